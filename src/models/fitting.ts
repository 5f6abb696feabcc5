import { setImmediate } from 'node:timers/promises';
import type { DrivenSet } from '../data/drivenSet';
import type { SampleSet } from '../data/sampleSet';
import { range } from '../numerics/vector';
import { foldsForChoices, foldsOf, type Fold } from '../validate/folds';
import type { ProgressCounter } from './progress';
import type { FitSettings } from './settings';

/**
 * A piece of a fit that any thread can do. Its input and output are plain data, and its output depends on nothing but
 * the input, the samples and the settings. So the model is the same on any number of cores.
 */
export interface Job<Input, Output, Fit = Fitting> {
  /** By which a thread finds it. */
  name: string;
  /** Whether it must stay on the calling thread just now. */
  isLocal?(): boolean;
  run(fitting: Fit, input: Input): Output | Promise<Output>;
}

/** A job as it is sent to a thread. */
export interface JobRequest {
  /** Tells one fit from the next, so that a thread can keep what it has worked out. */
  fit: number;
  set: SampleSet | DrivenSet;
  settings: FitSettings;
  name: string;
  input: unknown;
}

export interface JobReply {
  output: unknown;
  /** The work that it took, as `ProgressCounter` counts it. */
  steps: number;
}

/** The threads that help the calling one. */
export interface FitThreads {
  count: number;
  /** Starts them, if they are not running yet. It never fails: a thread that cannot start shows when it is given a job. */
  started(): Promise<void>;
  run(request: JobRequest): Promise<JobReply>;
}

/** Each thread has its own copy of the samples. Those with more values than this, as on a whole mesh, stay on one. */
const MAX_COPIED_VALUES = 4_000_000;

let fits = 0;

/** `make`, with its result kept for as long as the fit lives. */
export function perFitting<T>(make: (fitting: Fitting) => T): (fitting: Fitting) => T {
  const known = new WeakMap<Fitting, T>();
  return (fitting) => {
    if (!known.has(fitting)) known.set(fitting, make(fitting));
    return known.get(fitting) as T;
  };
}

/** One fit as one thread sees it: the samples, and the threads that share the work. */
export abstract class SharedFit<Set extends JobRequest['set']> {
  private readonly id = ++fits;

  constructor(
    readonly set: Set,
    readonly settings: FitSettings,
    public progress: ProgressCounter,
    private readonly threads?: FitThreads,
  ) {}

  /** How many numbers the samples hold. */
  protected abstract get size(): number;

  /** The job's output for each input. The calling thread takes the first, and then each thread the next when it is free. */
  async spread<Input, Output>(job: Job<Input, Output, this>, inputs: Input[]): Promise<Output[]> {
    const outputs: Output[] = [];
    let next = 0;
    const work = async (run: (input: Input) => Output | Promise<Output>): Promise<void> => {
      try {
        while (next < inputs.length) {
          const k = next++;
          outputs[k] = await run(inputs[k]);
        }
      } finally {
        // After a failure or a stop, nobody takes another.
        next = inputs.length;
      }
    };
    const here = work(async (input) => {
      // A turn of the event loop lets the other threads hand in their outputs, and be given their inputs.
      await setImmediate();
      return job.run(this, input);
    });
    // A thread that is still starting takes no input, so that nothing waits for it.
    const helpers = inputs.length > 1 ? this.helpersFor(job) : 0;
    if (helpers > 0) await Promise.race([here, this.threads?.started()]);
    const elsewhere = range(helpers).map(() => work((input) => this.onThread(job, input)));
    await Promise.all([here, ...elsewhere]);
    return outputs;
  }

  private helpersFor(job: Pick<Job<never, unknown>, 'isLocal'>): number {
    return job.isLocal?.() || this.size > MAX_COPIED_VALUES ? 0 : (this.threads?.count ?? 0);
  }

  private async onThread<Input, Output>({ name }: Job<Input, Output, this>, input: Input): Promise<Output> {
    const request = { fit: this.id, set: this.set, settings: this.settings, name, input };
    const { output, steps } = await (this.threads as FitThreads).run(request);
    this.progress.advance(steps);
    return output as Output;
  }
}

/** A fit to samples with common times, and their folds. */
export class Fitting extends SharedFit<SampleSet> {
  readonly folds: Fold[] = foldsOf(this.set);
  /** Those by which a model in time is searched for. Its estimates rest on all. */
  readonly choosingFolds: Fold[] = foldsForChoices(this.folds);

  protected get size(): number {
    return this.set.coordinates.length * this.set.coordinates[0].data.length;
  }
}
