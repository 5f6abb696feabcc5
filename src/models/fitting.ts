import type { DrivenSet } from '../data/drivenSet';
import type { SampleSet } from '../data/sampleSet';
import { shareOut, type Shared } from '../numerics/sharing';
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

/** A job as it is sent to each helping thread. */
export interface JobRequest extends Shared<unknown> {
  name: string;
  /** A plain job has none. Its `id` tells one fit from the next, so that a thread can keep what it has worked out. */
  fit?: { id: number; set: SampleSet | DrivenSet; settings: FitSettings };
}

export interface JobReply {
  /** Of the input. */
  index: number;
  output: unknown;
  /** The work that it took, as `ProgressCounter` counts it. */
  steps: number;
}

/** The threads that help the calling one. */
export interface FitThreads {
  count: number;
  /** Has one of them take inputs for as long as there are any. */
  help(request: JobRequest, onReply: (reply: JobReply) => void): Promise<void>;
}

/** Each thread has its own copy of the samples. Those with more values than this, as on a whole mesh, stay on one. */
export const MAX_COPIED_VALUES = 4_000_000;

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
export abstract class SharedFit<Set extends SampleSet | DrivenSet> {
  private readonly id = ++fits;

  constructor(
    readonly set: Set,
    readonly settings: FitSettings,
    public progress: ProgressCounter,
    private readonly threads?: FitThreads,
  ) {}

  /** How many numbers the samples hold. */
  protected abstract get size(): number;

  /** The job's output for each input. */
  spread<Input, Output>(job: Job<Input, Output, this>, inputs: Input[]): Promise<Output[]> {
    const fit = { id: this.id, set: this.set, settings: this.settings };
    return shareOut(
      inputs,
      (input) => job.run(this, input),
      this.helpersFor(job),
      (shared, keep) =>
        (this.threads as FitThreads).help({ ...shared, fit, name: job.name }, ({ index, output, steps }) => {
          this.progress.advance(steps);
          keep(index, output as Output);
        }),
    );
  }

  private helpersFor(job: Pick<Job<never, unknown>, 'isLocal'>): number {
    return job.isLocal?.() || this.size > MAX_COPIED_VALUES ? 0 : (this.threads?.count ?? 0);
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
