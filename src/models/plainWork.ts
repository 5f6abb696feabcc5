// Work that needs no fit's samples, only its own input, so that any thread can do it.
import { shareOut } from '../numerics/sharing';
import { chunks } from '../numerics/vector';
import { MAX_COPIED_VALUES, type FitThreads } from './fitting';

/** Its input and output are plain data. */
export interface PlainJob<Input, Output> {
  /** By which a thread finds it. */
  name: string;
  run(input: Input): Output;
}

/** A job on fewer values is done before another thread has compiled it. */
const LEAST_SHARED_VALUES = 10_000;

export class PlainWork {
  /** `onStep` is awaited before each job on this thread. It stops the work by throwing. */
  constructor(
    private readonly onStep: () => void | Promise<void> = (): void => undefined,
    private readonly threads?: FitThreads,
  ) {}

  /**
   * Gives each item with its output, in order. A job has about `values` in its input or output, besides those that all have
   * in `common`. Only as many inputs are made at once as may be copied to the other threads.
   */
  async *outputs<Item, Input, Output>(
    job: PlainJob<Input, Output>,
    items: Item[],
    inputOf: (item: Item) => Input,
    values: number,
    common: number = 0,
  ): AsyncGenerator<[Item, Output]> {
    const helpers = values < LEAST_SHARED_VALUES ? 0 : (this.threads?.count ?? 0);
    const atOnce = helpers > 0 ? Math.max(Math.floor((MAX_COPIED_VALUES - common) / values), 1) : 1;
    const here = async (input: Input): Promise<Output> => {
      await this.onStep();
      return job.run(input);
    };
    for (const some of chunks(items, atOnce)) {
      const made = await shareOut(some.map(inputOf), here, helpers, (shared, keep) =>
        (this.threads as FitThreads).help({ ...shared, name: job.name }, ({ index, output }) =>
          keep(index, output as Output),
        ),
      );
      yield* some.map((item, k): [Item, Output] => [item, made[k]]);
    }
  }
}
