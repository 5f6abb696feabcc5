import { fork } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { ExternalSolver } from '../../../src/problems/command/externalSolver';
import { cleanUps, sharedScratch } from '../../support/sharedScratch';

export const SOLVE = [process.execPath, 'solver.cjs', '{a}', '{out}'];
export const AWKWARD_ARGUMENTS = [
  `it's "so"`,
  '$HOME `id` $(id); *',
  '%a %PATH% é\\',
  'two\nlines',
  '',
  '{other}',
];
const DEFAULTS = {
  solve: SOLVE,
  format: 'npy',
  launcher: 'local',
  timeLimit: 120,
  slurmOptions: [],
  dependsOn: [],
  varying: ['a'],
  fixed: {},
};

const scratch = sharedScratch();
const hosts = [];
let count = 0;
cleanUps.push(() => hosts.splice(0).forEach((host) => host.kill('SIGKILL')));

export const at = (...values) => values.map((a) => ({ a }));
export const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));
export const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 25 });
export const errorOf = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );

/** A process that has ended but that nobody has reaped does not count. */
export function isRunning(pid) {
  try {
    process.kill(pid, 0);
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** A user's folder, with an awkward name and the fake solver, which follows `plan`. */
export function project(plan = {}) {
  const folder = scratch(`it's 100%a $x ${count++}`);
  const path = (...parts) => join(folder, ...parts);
  const write = (name, contents) => writeFileSync(path(name), contents);
  const lines = (name) => (existsSync(path(name)) ? readFileSync(path(name), 'utf8').trim().split('\n') : []);
  const notes: string[] = [];
  mkdirSync(folder);
  copyFileSync(join(__dirname, 'fakeSolver.cjs'), path('solver.cjs'));
  write('plan.json', JSON.stringify(plan));

  const check = async (file) => {
    try {
      readJson(file);
    } catch {
      throw new Error(`${file}: cut short.`);
    }
  };
  return {
    folder,
    path,
    write,
    lines,
    notes,
    solver: (settings = {}, context = {}) =>
      new ExternalSolver({ ...DEFAULTS, ...settings } as any, {
        folder,
        note: (message) => notes.push(message),
        check,
        ...context,
      }),
    /** Solves in a process of its own. */
    host(settings, points) {
      const args = [folder, JSON.stringify({ ...DEFAULTS, ...settings }), JSON.stringify(points)];
      const child = fork(join(__dirname, 'host.ts'), args, { execArgv: ['--import', 'tsx'] });
      hosts.push(child);
      return child;
    },
    treeStarted: () => eventually(() => expect(lines('pids')).toHaveLength(2)),
    treeEnded: () =>
      vi.waitFor(() => expect(lines('pids').map(Number).filter(isRunning)).toEqual([]), { timeout: 30_000 }),
  };
}
