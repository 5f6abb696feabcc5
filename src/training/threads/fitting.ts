import { foldsOf, type Fold } from '../../assessment/folds';
import type { Config } from '../../config/schema';
import { zeros } from '../../numerics/matrix';
import { range } from '../../numerics/vector';
import { subset, type SampleSet } from '../../preprocess/sampleSet';
import { runsOnWebAssembly } from '../backend/tensorBackend';
import type { ProgressCounter } from '../monitor';
import { Validator } from '../selection/validator';

/**
 * A piece of a fit that any thread can do. Its input and output are plain data, and its output depends on nothing but
 * the input, the samples and the config. So the model is the same on any number of cores.
 */
export interface Job<Input, Output> {
  /** By which `jobs.ts` finds it. */
  name: string;
  trainsNetworks?: boolean;
  run(fitting: Fitting, input: Input): Output | Promise<Output>;
}

/** A job as it is sent to a thread. */
export interface JobRequest {
  /** Tells one fit from the next, so that a thread can keep what it has worked out. */
  fit: number;
  set: SampleSet;
  config: Config;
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
  run(request: JobRequest): Promise<JobReply>;
}

/** Each thread has its own copy of the samples. Those with more values than this, as on a whole mesh, stay on one. */
const MAX_COPIED_VALUES = 4_000_000;

let fits = 0;

/** The set without its mesh and modes, which are large, and of no use in reduced coordinates. */
function withoutStates(set: SampleSet): SampleSet {
  const { frame, ...rest } = subset(set, range(set.points.length));
  const [{ modes }, none] = [frame.basis, new Float64Array(0)];
  const basis = { mean: none, scale: none, ...(modes && { modes: zeros(modes.rows, 0) }) };
  return { ...rest, frame: { ...frame, basis, layout: { fields: [], axes: [] } } };
}

/** One fit as one thread sees it: the samples, their folds, and the threads that share the work. */
export class Fitting {
  readonly folds: Fold[];
  readonly validator: Validator;
  /** Networks are first tried on this one alone. */
  readonly firstFoldValidator: Validator;
  private readonly id = ++fits;

  constructor(
    readonly set: SampleSet,
    readonly config: Config,
    public progress: ProgressCounter,
    private readonly threads?: FitThreads,
  ) {
    this.folds = foldsOf(set);
    this.validator = new Validator(this.folds, config);
    this.firstFoldValidator = new Validator(this.folds.slice(0, 1), config);
  }

  /** The job's output for each input. The calling thread takes the first, and then each thread the next when it is free. */
  async spread<Input, Output>(job: Job<Input, Output>, inputs: Input[]): Promise<Output[]> {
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
      // This lets the other threads be given their inputs first.
      await Promise.resolve();
      return job.run(this, input);
    });
    const elsewhere = range(this.helpersFor(job)).map(() => work((input) => this.onThread(job, input)));
    await Promise.all([here, ...elsewhere]);
    return outputs;
  }

  private helpersFor({ trainsNetworks }: { trainsNetworks?: boolean }): number {
    const { coordinates } = this.set;
    // A native back end uses the cores by itself, and rounds differently from a thread's.
    if (trainsNetworks && !runsOnWebAssembly()) return 0;
    return coordinates.length * coordinates[0].data.length > MAX_COPIED_VALUES
      ? 0
      : (this.threads?.count ?? 0);
  }

  private async onThread<Input, Output>({ name }: Job<Input, Output>, input: Input): Promise<Output> {
    const request = { fit: this.id, set: withoutStates(this.set), config: this.config, name, input };
    const { output, steps } = await (this.threads as FitThreads).run(request);
    this.progress.advance(steps);
    return output as Output;
  }
}
