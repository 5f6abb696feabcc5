import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { closeSync } from 'node:fs';
import { openLogEnd, type CommandLog } from './commandLog';
import { killedBy, overTime, startFailure } from './failure';
import { guardAgainstOrphan } from './orphanGuard';
import { HAS_PROCESS_GROUPS, signalGroup, stopTree } from './processTree';
import type { SolverContext } from './settings';

/** A timer set for longer fires at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Ours, less the switch that makes VS Code's Electron act as Node, which would reach any Electron below it. */
export function userEnvironment(): NodeJS.ProcessEnv {
  const environment = { ...process.env };
  delete environment.ELECTRON_RUN_AS_NODE;
  return environment;
}

function start([program, ...args]: string[], log: CommandLog, folder: string): ChildProcess {
  const output = openLogEnd(log);
  try {
    return spawn(program, args, {
      cwd: folder,
      // Python would hold back its output, and lose it if it is killed. OpenFOAM finds its case by PWD.
      env: { PYTHONUNBUFFERED: '1', ...userEnvironment(), PWD: folder },
      stdio: ['ignore', output, output],
      detached: HAS_PROCESS_GROUPS,
      windowsHide: true,
    });
  } catch (error) {
    throw startFailure(program, folder, error as Error);
  } finally {
    closeSync(output);
  }
}

/** Runs a command on this machine, with no shell. Returns how it failed, if it did. Rejects if it is stopped. */
export async function runCommand(
  command: string[],
  log: CommandLog,
  timeLimit: number,
  { folder, signal }: SolverContext,
): Promise<string | undefined> {
  signal?.throwIfAborted();
  const child = start(command, log, folder);
  const leader = child.pid;
  if (leader === undefined) {
    const [error] = (await once(child, 'error')) as [Error];
    throw startFailure(command[0], folder, error);
  }

  const release = guardAgainstOrphan(leader);
  let stopping: Promise<void> | undefined;
  const stop = (): void => void (stopping ??= stopTree(leader));
  const timer = 1000 * timeLimit <= LONGEST_TIMER_MS ? setTimeout(stop, 1000 * timeLimit) : undefined;
  signal?.addEventListener('abort', stop);
  try {
    const [status, killer] = (await once(child, 'exit')) as [number | null, string | null];
    if (stopping) {
      signal?.throwIfAborted();
      return overTime(timeLimit);
    }
    if (killer) return killedBy(killer);
    return status === 0 ? undefined : `failed with exit status ${status}`;
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', stop);
    await stopping;
    // What it left running in the background could still write to its output.
    if (HAS_PROCESS_GROUPS && !stopping) signalGroup(leader, 'SIGKILL');
    release();
  }
}
