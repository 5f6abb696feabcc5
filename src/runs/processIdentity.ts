import { readFileSync } from 'node:fs';
import { hostname } from 'node:os';

/** A process. Ids are reused, so where the system tells it, the moment at which it started is part of it. */
export interface ProcessIdentity {
  pid: number;
  host: string;
  started?: string;
}

/** A trainer touches its lock and its record this often, even while it only waits for a solver. */
export const HEARTBEAT_MS = 30_000;
/**
 * Where a trainer's process cannot be told for certain, a silence this long counts as death: on another machine, and off
 * Linux, where another process may have its id by now. It allows for a long step of a fit, which holds the heartbeat up.
 */
const SILENCE_LIMIT_MS = 600_000;

/** On Linux: fields 3 and 22 of /proc/PID/stat, which follow the command's name in parentheses. */
function linuxStatus(pid: number): { hasEnded: boolean; started: string } | undefined {
  try {
    const text = readFileSync(`/proc/${pid}/stat`, 'latin1');
    const fields = text.slice(text.lastIndexOf(')') + 2).split(' ');
    return { hasEnded: fields[0] === 'Z', started: fields[19] };
  } catch {
    return undefined;
  }
}

export function thisProcess(): ProcessIdentity {
  return { pid: process.pid, host: hostname(), started: linuxStatus(process.pid)?.started };
}

export function isAlive({ pid, host, started }: ProcessIdentity, lastHeardMs: number): boolean {
  const isHeard = Date.now() - lastHeardMs < SILENCE_LIMIT_MS;
  if (host !== hostname()) return isHeard;
  const status = linuxStatus(pid);
  if (status) return !status.hasEnded && (started === undefined || started === status.started);
  if (!isHeard) return false;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
