import { setImmediate } from 'node:timers/promises';

/** How a caller follows and stops a piece of work. Work that is stopped rejects with the signal's reason. */
export interface Work {
  signal?: AbortSignal;
  /** `fraction` is of the whole work, and never falls. */
  onProgress?: (progress: { stage: string; fraction: number }) => void;
}

/** For a piece of some work, which runs from `start` to `end` as fractions of the whole. */
export function partOf({ signal, onProgress }: Work, start: number, end: number): Work {
  return {
    signal,
    onProgress: ({ stage, fraction }) => onProgress?.({ stage, fraction: start + fraction * (end - start) }),
  };
}

/** A cancellation is heard only in a pause, and this still feels immediate. */
const PAUSE_EVERY_MS = 100;

/** Lets a long computation on this thread report its progress, and hear a signal to stop. */
export class Pacer {
  private stage = { name: '', start: 0, end: 0, done: 0 };
  private lastPause = -Infinity;

  constructor(private readonly work: Work) {}

  /** A stage runs from the end of the last one to `end`, as a fraction of the whole. */
  begin(name: string, end: number): void {
    this.stage = { name, start: this.stage.end, end, done: 0 };
  }

  /** To be awaited often. `done` is the fraction of the stage, where that is known. */
  async tick(done: number = 0): Promise<void> {
    const { stage, work } = this;
    stage.done = Math.max(stage.done, done);
    if (performance.now() - this.lastPause < PAUSE_EVERY_MS) return;
    work.onProgress?.({ stage: stage.name, fraction: stage.start + stage.done * (stage.end - stage.start) });
    await setImmediate();
    work.signal?.throwIfAborted();
    this.lastPause = performance.now();
  }

  /** Does a whole stage, one item at a time. */
  async map<A, B>(items: readonly A[], compute: (item: A) => B | Promise<B>): Promise<B[]> {
    const results: B[] = [];
    for (const item of items) {
      await this.tick(results.length / items.length);
      results.push(await compute(item));
    }
    return results;
  }
}
