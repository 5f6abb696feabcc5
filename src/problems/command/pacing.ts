import { setTimeout as sleep } from 'node:timers/promises';

/** Short at first, for quick solves. The pauses then grow, which spares a shared file system during long ones. */
const FIRST_PAUSE_MS = 200;
const PAUSE_GROWTH = 1.2;

/** Rejects with the signal's own reason if it is stopped. */
export async function pause(ms: number, signal?: AbortSignal): Promise<void> {
  await sleep(ms, undefined, { signal }).catch(() => signal?.throwIfAborted());
}

/** Looks until `isOver` says so: quickly at first, for short jobs, and then ever more rarely. */
export async function pollUntil(
  isOver: () => Promise<boolean>,
  longestPauseMs: number,
  signal?: AbortSignal,
): Promise<void> {
  for (let ms = FIRST_PAUSE_MS; ; ms = Math.min(PAUSE_GROWTH * ms, longestPauseMs)) {
    signal?.throwIfAborted();
    if (await isOver()) return;
    await pause(ms, signal);
  }
}
