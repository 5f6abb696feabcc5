// What a healthy one-node cluster never does, played by stand-ins for Slurm's commands.
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { InputError } from '../../../src/config/inputError';
import { at, errorOf, eventually, project, readJson } from './project';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

/** Only the stand-ins are on PATH. Each records its arguments, and then runs the script named after it. */
function fakeCluster() {
  const user = project();
  mkdirSync(user.path('bin'));
  vi.stubEnv('PATH', user.path('bin'));
  vi.stubEnv('WGLASDI_SQUEUE_SECONDS', '0.01');
  vi.stubEnv('FAKE_CLUSTER', user.folder);
  // In one step, since a call that is under way would run a half-written script.
  const act = (program, script) => {
    user.write('next.sh', script);
    renameSync(user.path('next.sh'), user.path(`${program}.sh`));
  };
  for (const program of ['sbatch', 'squeue', 'scancel']) {
    const script = `#!/bin/sh\ncd "$FAKE_CLUSTER"\necho "$SQUEUE_PARTITION$*" >>${program}.calls\n. ./${program}.sh\n`;
    writeFileSync(user.path('bin', program), script, { mode: 0o755 });
    act(program, program === 'sbatch' ? 'echo Welcome; echo "7;far"' : '');
  }
  const stop = new AbortController();
  const solver = user.solver({ launcher: 'slurm' }, { signal: stop.signal });
  const out = (a) => readJson(join(dirname(solver.resultFile({ a })), 'request.json')).out;
  return {
    ...user,
    act,
    stop,
    solver,
    writeOutput: (text, a = 1) => writeFileSync(out(a), text),
    writeReport: (text, a = 1) => writeFileSync(out(a).replace(/npy$/, 'status'), text),
    /** Waits until one whole look at the queue has been made from now on. */
    async look() {
      const before = user.lines('squeue.calls').length;
      await eventually(() => expect(user.lines('squeue.calls').length).toBeGreaterThan(before + 1));
    },
  };
}

function skipMinutes(minutes) {
  const now = performance.now.bind(performance);
  vi.spyOn(performance, 'now').mockImplementation(() => now() + minutes * 60_000);
}

describe.skipIf(process.platform === 'win32')('the Slurm launcher', () => {
  it('bears with a failing squeue, and with files that come late', async () => {
    vi.stubEnv('SQUEUE_PARTITION', 'filter');
    const cluster = fakeCluster();
    cluster.act('squeue', 'echo "Socket timed out" >&2; exit 1');
    const solving = cluster.solver.ensureSolved(at(1));
    await cluster.look();
    cluster.act('squeue', '');
    await cluster.look();
    cluster.writeOutput('1');
    cluster.writeReport('0 1 2\n');
    await cluster.look();
    expect(cluster.solver.isSolved({ a: 1 })).toBe(false);
    cluster.writeOutput('12');
    await solving;
    expect(cluster.notes).toEqual([
      expect.stringContaining('job 7'),
      expect.stringContaining('Socket timed out'),
    ]);
    expect(cluster.lines('squeue.calls')[0]).toMatch(/^--name=.*--clusters=far/);
    expect(cluster.lines('sbatch.calls')).toEqual([expect.stringMatching(/^--time=2 --array=0-0 /)]);
  });

  it('says that a task is held after it was requeued', async () => {
    const cluster = fakeCluster();
    cluster.act('squeue', 'echo "0|REQUEUE_HOLD|JobHeldUser"');
    const solving = cluster.solver.ensureSolved(at(1));
    await cluster.look();
    await cluster.look();
    cluster.writeOutput('1');
    cluster.writeReport('0 1 1\n');
    await solving;
    expect(cluster.notes.filter((note) => note.includes('REQUEUE_HOLD (JobHeldUser)'))).toHaveLength(1);
  });

  it('waits for a task that failed and was requeued', async () => {
    const cluster = fakeCluster();
    cluster.act('squeue', 'echo "0|PENDING|BeginTime"');
    const solving = cluster.solver.ensureSolved(at(1));
    await cluster.look();
    cluster.writeReport('143 1 -1\n');
    await cluster.look();
    cluster.writeOutput('1');
    cluster.writeReport('0 1 1\n');
    await solving;
  });

  it.each([
    ['', /left the queue without a trace/],
    ['exit 1', /queue still cannot be read/],
  ])('gives up in the end (%#)', async (squeue, cause) => {
    const cluster = fakeCluster();
    cluster.act('squeue', squeue);
    const outcome = errorOf(cluster.solver.ensureSolved(at(1)));
    await cluster.look();
    skipMinutes(60);
    expect((await outcome).message).toMatch(cause);
    expect(cluster.lines('scancel.calls')).toEqual([]);
  });

  it('finds a job whose sbatch never answered, and says so if it cannot cancel it', async () => {
    const cluster = fakeCluster();
    cluster.act('sbatch', 'echo "Socket timed out" >&2; exit 1');
    await expect(cluster.solver.ensureSolved(at(1))).rejects.toThrow(/Socket timed out/);
    cluster.act('squeue', 'echo "0|RUNNING|None"');
    cluster.act('scancel', 'exit 1');
    const outcome = errorOf(cluster.solver.ensureSolved(at(1)));
    await cluster.look();
    cluster.stop.abort();
    expect(await outcome).toBe(cluster.stop.signal.reason);
    expect(cluster.lines('sbatch.calls')).toHaveLength(1);
    expect(cluster.notes.at(-1)).toMatch(/could not be cancelled/);
  });

  it("waits for room in the queue, and submits no more at once than the site's limit", async () => {
    const cluster = fakeCluster();
    const refuse = 'echo "sbatch: error: AssocMaxSubmitJobLimit" >&2; exit 1';
    cluster.act('sbatch', refuse);
    const solving = cluster.solver.ensureSolved(at(1, 2, 3));
    await eventually(() => expect(cluster.notes).toEqual([expect.stringMatching(/^Waiting for room/)]));
    cluster.act('sbatch', `case "$*" in *--array=0-2*) ${refuse};; esac; echo 7`);
    for (const [k, batch] of [[1, 2], [3]].entries()) {
      await eventually(() => expect(cluster.notes[k + 1]).toMatch(`Submitted ${batch.length}`));
      for (const a of batch) {
        cluster.writeOutput('1', a);
        cluster.writeReport('0 1 1\n', a);
      }
    }
    await solving;
  });

  it('learns of a finished task from its report, and leaves the controller in peace', async () => {
    const cluster = fakeCluster();
    vi.stubEnv('WGLASDI_SQUEUE_SECONDS', '');
    let now = 0;
    vi.spyOn(performance, 'now').mockImplementation(() => now);
    cluster.act('squeue', 'echo "0|RUNNING|None"');
    const solving = cluster.solver.ensureSolved(at(1));
    await eventually(() => expect(cluster.notes).toHaveLength(1));
    now = 16_000;
    await eventually(() => expect(cluster.lines('squeue.calls')).toHaveLength(1));
    now = 40_000;
    cluster.writeOutput('1');
    cluster.writeReport('0 1 1\n');
    await solving;
    expect(cluster.lines('squeue.calls')).toHaveLength(1);
  });

  it('is bad input where there is no Slurm', async () => {
    const user = project();
    vi.stubEnv('PATH', user.folder);
    const error = await errorOf(user.solver({ launcher: 'slurm' }).ensureSolved(at(1)));
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain('"sbatch" was not found');
  });
});
