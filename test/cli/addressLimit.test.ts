import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { memoryBytes, threadsThatFit } from '../../src/numerics/addressSpace';
import { CLI } from '../support/cli';
import { scratchFolder } from '../support/helpers';

const scratch = scratchFolder();
const LIMITED = ['-c', 'ulimit -v 4000000 && exec "$0" "$@"', process.execPath];
const limited = (...args) => spawnSync('sh', [...LIMITED, ...args], { encoding: 'utf8' });

it('the threads and their memories fit the limit, however many cores there are', () => {
  expect([1e9, 4e9, 16e9, Infinity].map((limit) => threadsThatFit(limit, false))).toEqual([
    0,
    2,
    11,
    Infinity,
  ]);
  expect([4e9, 16e9, 400e9].map((limit) => threadsThatFit(limit, true))).toEqual([0, 0, 3]);
  expect([4e9, 64e9, Infinity].map((limit) => memoryBytes(limit))).toEqual([0.25e9, 1e9, 2 ** 32]);
});

describe.runIf(process.platform === 'linux')('under 4 GB of address space', () => {
  const SOLVER = `
    echo "$MALLOC_ARENA_MAX$WGLASDI_USER_ARENA_MAX$NODE_OPTIONS." > environment
    echo $PPID > parent
    [ -e stall ] && exec sleep 60
    awk -v k=$1 'BEGIN { for (n = 0; n < 12; n++) print exp(-k * n / 9) "," sin(k + n / 9) "," k * n }' > $2`;
  const problem = {
    type: 'command',
    solve: ['sh', 'solver.sh', '{k}', '{out}'],
    format: 'csv',
    time: { start: 0, end: 1 },
  };
  const config = scratch('x.wglasdi.json');
  writeFileSync(scratch('solver.sh'), SOLVER);
  writeFileSync(
    config,
    JSON.stringify({
      problem,
      parameters: { k: { min: 1, max: 2 } },
      sampling: { type: 'grid', samples: 4 },
    }),
  );

  it("trains the same model, and leaves the solver's environment as the user had it", () => {
    const { status, stderr } = limited(CLI, 'train', config, '--out', scratch('limited'));
    expect(status, stderr).toBe(0);
    const { MALLOC_ARENA_MAX = '', NODE_OPTIONS = '' } = process.env;
    expect(readFileSync(scratch('environment'), 'utf8')).toBe(`${MALLOC_ARENA_MAX}${NODE_OPTIONS}.\n`);
    spawnSync(process.execPath, [CLI, 'train', config, '--out', scratch('free')]);
    expect(readFileSync(scratch('limited', 'model.npz'))).toEqual(readFileSync(scratch('free', 'model.npz')));
  });

  it('passes on the exit status', () => {
    expect(limited(CLI, 'train', scratch('none.wglasdi.json'))).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^error: .*no such file.*\n$/),
    });
  });

  it('takes a Ctrl-C that reaches both of its processes for one', async () => {
    writeFileSync(scratch('stall'), '');
    const args = [CLI, 'train', config, '--out', scratch('stopped'), '--set', 'parameters.k.max=3'];
    const before = readFileSync(scratch('parent'), 'utf8');
    const child: any = spawn('sh', [...LIMITED, ...args], { detached: true, stdio: 'ignore' });
    await vi.waitUntil(() => readFileSync(scratch('parent'), 'utf8') !== before, 60_000);
    process.kill(-child.pid, 'SIGINT');
    expect(await once(child, 'exit')).toEqual([130, null]);
    expect(JSON.parse(readFileSync(scratch('stopped', 'run.json'), 'utf8')).status).toBe('interrupted');
  });

  it('the library names the flag that it needs, and works with it', () => {
    const script = `const { load } = require(${JSON.stringify(resolve('dist/library.js'))});
      try { load(${JSON.stringify(scratch('limited'))}).predict({ k: 1.5 }); } catch (error) { console.log(error.message); }`;
    expect(limited('-e', script).stdout).toMatch(/ulimit -v.*Start Node with --disable-wasm-trap-handler/);
    expect(limited('--disable-wasm-trap-handler', '-e', script)).toMatchObject({ status: 0, stdout: '' });
  });
});
