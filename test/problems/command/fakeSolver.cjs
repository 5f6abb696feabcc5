/* eslint-disable @typescript-eslint/no-require-imports */
// A solver for tests: fakeSolver.cjs A OUT [MORE…]. The file plan.json in its folder says what to do at each A.
const { spawn } = require('node:child_process');
const fs = require('node:fs');

const [a, out, ...more] = process.argv.slice(2);
const plan = JSON.parse(fs.readFileSync('plan.json', 'utf8'));
const record = (file, line) => fs.appendFileSync(file, `${line}\n`);
const lines = (file) => fs.readFileSync(file, 'utf8').trim().split('\n');
const when = (isTime, act) => (isTime() ? act() : setTimeout(when, 10, isTime, act));

function succeed() {
  const { ELECTRON_RUN_AS_NODE, SLURM_CPUS_PER_TASK } = process.env;
  const result = { a, more, input: fs.readFileSync(0, 'utf8'), ELECTRON_RUN_AS_NODE, SLURM_CPUS_PER_TASK };
  console.log(`solved ${a}`);
  fs.writeFileSync(out, JSON.stringify(result));
  record('events', 'end');
}

/** Starts a grandchild that ignores SIGTERM, and then does `next`. Both would end by themselves in a minute. */
function withGrandchild(detached, next) {
  const script = 'process.on("SIGTERM", () => {}); console.log(); setTimeout(() => {}, 60000)';
  const child = spawn(process.execPath, ['-e', script], { detached, stdio: ['ignore', 'pipe', 'ignore'] });
  child.stdout.once('data', () => {
    record('pids', `${process.pid}\n${child.pid}`);
    next();
  });
}

const behaviours = {
  succeed,
  fail() {
    fs.writeFileSync(out, '{}');
    console.log('chatter\n'.repeat(5000));
    console.error('\x1b[31mmatrix is\x07 singular\x1b[0m');
    process.exitCode = 3;
  },
  crash: () => process.kill(process.pid, 'SIGKILL'),
  silent: () => undefined,
  garbage: () => fs.writeFileSync(out, '{"a":'),
  sleep: () => setTimeout(() => undefined, 60_000),
  hang: () => withGrandchild(false, () => fs.writeFileSync(out, '{}')),
  hangDetached: () => withGrandchild(true, () => undefined),
  abandon: () => withGrandchild(false, () => process.exit(succeed())),
  meet: () => when(() => lines('calls').length >= 2, succeed),
  wait: () => when(() => fs.existsSync(`go-${a}`), succeed),
};

setTimeout(() => process.exit(9), 60_000).unref();
record('events', 'start');
record('calls', a);
behaviours[plan[a] ?? 'succeed']();
