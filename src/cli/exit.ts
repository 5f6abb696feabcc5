import { join } from 'node:path';
import type { Runtime } from '../experiment/workers/workerPool';
import { onStopRequest } from './restart';

export const EXIT = { done: 0, failed: 1, badInput: 2, interrupted: 130 };

export const interruption = new AbortController();

/** From here on, the first Ctrl-C asks the work to stop in good order, and a second one ends the process at once. */
export function interruptibleRuntime(): Runtime {
  onStopRequest((count) => (count > 1 ? process.exit(EXIT.interrupted) : interruption.abort()));
  return { signal: interruption.signal, threadScript: join(__dirname, 'thread.js') };
}
