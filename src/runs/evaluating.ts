// An evaluation announces itself in its run, as a training does, so that any window can show it and stop it.
import { statSync } from 'node:fs';
import { unlessBusy } from '../formats/busyFiles';
import { HEARTBEAT_MS, isAlive, thisProcess, type ProcessIdentity } from './processIdentity';
import type { Progress } from './records';
import { unlessReadOnly, type RunFolder } from './runFolder';
import { watchForStop } from './stopRequest';

const FILE = 'evaluating.json';
/** Each report rewrites the file, so they are at least this far apart. */
const PROGRESS_INTERVAL_MS = 500;

export interface Evaluating {
  owner: ProcessIdentity;
  progress: Progress;
}

/** The evaluation that is under way, if any. */
export function readEvaluating(run: RunFolder): Evaluating | undefined {
  try {
    const found = run.read('evaluating');
    return found && isAlive(found.owner, statSync(run.file(FILE)).mtimeMs) ? found : undefined;
  } catch {
    // It has ended just now.
    return undefined;
  }
}

/** Does `work` with its progress kept in the run. Its signal fires when a stop is requested there. */
export async function whileEvaluating<T>(
  run: RunFolder,
  work: (report: (progress: Progress) => void, stopped: AbortSignal) => Promise<T>,
): Promise<T> {
  const [stop, owner] = [new AbortController(), thisProcess()];
  let [progress, writtenMs]: [Progress, number] = [{ stage: 'starting', fraction: 0 }, 0];
  const write = (): void => {
    writtenMs = Date.now();
    unlessReadOnly(() => unlessBusy(() => run.write('evaluating', { owner, progress })));
  };
  const report = (next: Progress): void => {
    const isDue = next.stage !== progress.stage || Date.now() - writtenMs > PROGRESS_INTERVAL_MS;
    progress = next;
    if (isDue) write();
  };
  write();
  const heartbeat = setInterval(() => run.exists() && write(), HEARTBEAT_MS).unref();
  let stopWatching: (() => void) | undefined;
  unlessReadOnly(() => (stopWatching = watchForStop(run, () => stop.abort(new Error('It was stopped.')))));
  try {
    return await work(report, stop.signal);
  } finally {
    clearInterval(heartbeat);
    stopWatching?.();
    unlessReadOnly(() => run.remove(FILE));
  }
}
