import { existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { installAdvice } from '../src/experiment/backend/nativeBackend';
import { removeAll } from '../src/formats/remove';
import { controllerPauseMs } from '../src/problems/command/slurmQueue';
import { isAlive } from '../src/runs/processIdentity';
import { scratchFolder } from './support/helpers';

// As on macOS and Windows, where nothing tells when a process started.
vi.mock('node:fs', async (original) => {
  const fs: any = await original();
  const readFileSync = (path, ...rest) =>
    fs.readFileSync(String(path).startsWith('/proc/') ? '/no such file' : path, ...rest);
  return { ...fs, readFileSync };
});

const scratch = scratchFolder();

it('without /proc, a trainer counts as dead after a long silence, even if its id is in use', () => {
  const owner = { pid: process.pid, host: hostname() };
  expect(isAlive(owner, Date.now() - 60_000)).toBe(true);
  expect(isAlive(owner, Date.now() - 3_600_000)).toBe(false);
});

it('a folder is removed with all in it, whatever its name, but not what a link leads to', () => {
  const [folder, kept] = [scratch('結果 é'), scratch('kept')];
  mkdirSync(join(folder, 'inner'), { recursive: true });
  mkdirSync(kept);
  for (const place of [join(folder, 'inner'), kept]) writeFileSync(join(place, 'ก.txt'), '', { mode: 0o444 });
  symlinkSync(kept, join(folder, 'link'), 'junction');
  removeAll(folder);
  removeAll(folder);
  expect([existsSync(folder), existsSync(join(kept, 'ก.txt'))]).toEqual([false, true]);
});

it('the advice for a native back end suits the system', () => {
  expect(installAdvice('gpu', 'here', 'linux')).toMatch(/npm install.*CUDA 11\.2 and cuDNN 8\.1/);
  expect(installAdvice('cpu', 'here', 'win32')).toMatch(/Visual Studio/);
  expect(installAdvice('gpu', 'here', 'darwin')).not.toMatch(/npm install/);
});

it("Slurm's controller is called ever more rarely, down to once in two minutes", () => {
  expect([0, 1, 2, 3, 50].map((calls) => controllerPauseMs(calls) / 1000)).toEqual([15, 30, 60, 120, 120]);
});
