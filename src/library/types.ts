// The types of the library. This file imports nothing, so that its declarations stand alone.

/** A value for each parameter, by name. */
export type Point = Record<string, number>;

/** The same where some parameters have `values`: those take a name. Pass your own such type to `Problem`, `train` and `evaluate`. */
export type MixedPoint = Record<string, number | string>;

/** One simulation. */
export interface Solution {
  /** Increasing, and at least eight. */
  times: ArrayLike<number>;
  /** One state for each time. */
  states: ArrayLike<number>[];
}

/** Your own simulation. It runs on the calling thread. */
export interface Problem<P extends MixedPoint = Point> {
  solve(point: P): Solution | Promise<Solution>;
  /** Without it, initial states are interpolated between the samples. */
  initialState?(point: P): ArrayLike<number>;
  /** Zero for two consecutive states of the solver's own. Without it, samples are picked by uncertainty. */
  residual?(
    point: P,
    previous: Float64Array,
    current: Float64Array,
    times: [before: number, after: number],
  ): ArrayLike<number>;
  /** The grid of one field, slowest axis first. A state may hold several such fields, one after another. */
  shape?: number[];
}

/** The keys of a config file. With a `Problem` of your own, "problem" is left out. */
export interface Config<P extends MixedPoint = Point> {
  problem?: { type: string; [key: string]: unknown };
  parameters?: Record<
    string,
    | { min: number; max: number; points?: number; scale?: 'auto' | 'linear' | 'log' }
    | (P extends Point ? never : { values: string[] })
  >;
  noise?: { level: number };
  method?: 'wglasdi' | 'glasdi' | 'wlasdi' | 'pod';
  sampling?: { type?: 'greedy' | 'grid'; samples?: number; targetError?: number; [key: string]: unknown };
  probes?: P[];
  seed?: number;
  [section: string]: unknown;
}

export interface Progress {
  stage: string;
  /** From 0 to 1. */
  fraction: number;
}

export interface WorkOptions<P extends MixedPoint = Point> {
  problem?: Problem<P>;
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
  /** Hears the lines that go into the run's log. */
  onNote?(message: string): void;
}

export interface TrainOptions<P extends MixedPoint = Point> extends WorkOptions<P> {
  /** The path of a config file, or its contents, whose paths are then relative to the working folder. */
  config: string | Config<NoInfer<P>>;
  /** The run folder. By default, the next one beside the config. */
  out?: string;
  resume?: boolean;
  backend?: 'auto' | 'wasm' | 'cpu' | 'gpu';
  /** A folder in which a native TensorFlow package is installed. */
  backendPath?: string;
}

/** The paper's relative error leads for a built-in problem, and the scaled error for your own. */
export type Measure = 'relative' | 'scaled';

export interface TrainResult<P extends MixedPoint = Point> {
  run: string;
  seconds: number;
  /** In the order added. */
  samples: { parameters: P; origin: 'initial' | 'greedy' }[];
  /** The largest estimated relative error. */
  estimatedMaxError: number;
  /** The largest errors in the measure that leads. The estimated one is never below that measured on the test cases. */
  errors: { measure: Measure; estimated?: number; measured?: number };
  /** Why the model is poor, if it is. */
  warning?: string;
}

export interface EvaluateOptions<P extends MixedPoint = Point> extends WorkOptions<P> {
  /** A config file with the run's problem, for a run that you did not train. */
  config?: string;
  /** Measure at this many random candidates, rather than at all. */
  points?: number;
}

/** Errors are fractions. A key that does not say "scaled" holds the relative error. */
export interface Evaluation<P extends MixedPoint = Point> {
  maxError: number;
  meanError: number;
  maxScaledError?: number;
  against: 'solver' | 'test cases' | 'training cases';
  points: { parameters: P; error: number; baselineError: number; scaledError?: number }[];
  baseline: { maxError: number; meanError: number; maxScaledError?: number };
}

export interface PredictOptions {
  /** A flat state to start from. Without it, the initial state is interpolated between the samples'. */
  initial?: ArrayLike<number>;
  /** "own" is a built-in problem's own initial state, which the command line takes by default. */
  start?: 'own' | 'interpolated';
  /** Indices into the model's `times`. The default is all. */
  snapshots?: number[];
  /** In place of `snapshots`: any times, between them or past the last. */
  times?: ArrayLike<number>;
  /** In place of `snapshots`: the times that `timesUntil` gives. */
  until?: number;
  /** Indices into a flat state. The default is all. */
  locations?: number[];
  /** An array of the result's size, which the states are then views of. In a loop this saves allocating each time. */
  into?: Float64Array;
}

/** What can be said of a prediction without solving. */
export interface Assessment {
  /** The true error should lie between `low` and `high` nine times in ten. All are fractions. */
  estimate: { error: number; low: number; high: number; measure: Measure };
  warnings: string[];
}

/** A trained reduced-order model. */
export interface Rom {
  /** Where a parameter has `values`, it takes one of those names, and `min` and `max` only count them. */
  readonly parameters: Record<string, { min: number; max: number; values?: string[] }>;
  /** A steady model has one, which is 0. */
  readonly times: Float64Array;
  /** Of one state. It is flat where the variables differ in shape. */
  readonly shape: number[];
  /** The arrays that a flat state holds, each row-major from its `start`. Imaginary parts are half a state further on. */
  readonly variables: { name: string; shape: number[]; start: number }[];
  /** One flat state for each time, in the data's units. */
  predict(point: MixedPoint, options?: PredictOptions): Float64Array[];
  /** The estimated error of that same prediction, and its warnings. */
  assess(point: MixedPoint, options?: PredictOptions): Assessment;
  /** The snapshots' times up to `end`, continued at their last step. */
  timesUntil(end: number): Float64Array;
}
