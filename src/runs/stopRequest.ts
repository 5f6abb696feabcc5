import { existsSync } from 'node:fs';
import { writeAtomically } from '../formats/atomicWrite';
import type { RunFolder } from './runFolder';

// A trainer may belong to a terminal, another machine or a window that has closed. A file in its run reaches all of them.

const STOP_FILE = 'stop';
const POLL_MS = 500;

/** Asks whoever trains the run to stop, as Ctrl-C would. */
export function requestStop(run: RunFolder): void {
  writeAtomically(run.file(STOP_FILE), '');
}

export function isStopRequested(run: RunFolder): boolean {
  return existsSync(run.file(STOP_FILE));
}

/** For the run's trainer: calls `stop` on a request, until the returned function is called. */
export function watchForStop(run: RunFolder, stop: () => void): () => void {
  run.remove(STOP_FILE);
  const poll = setInterval(() => isStopRequested(run) && stop(), POLL_MS).unref();
  return () => {
    clearInterval(poll);
    if (isStopRequested(run)) run.remove(STOP_FILE);
  };
}
