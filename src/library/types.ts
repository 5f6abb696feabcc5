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

/** A number, a curve or a profile that is taken from a prediction. Give a `field` with `space`, `at` or `along`, or an `expression`. */
export interface Output {
  field?: string;
  space?: 'max' | 'min' | 'mean' | 'integral' | 'sum' | 'flux' | 'force';
  /** A patch, region, zone, block or set of the mesh, or several. */
  on?: string | string[];
  /** The coordinates of a place. */
  at?: number[];
  /** The ends of a line, and any corners between. It is read at so many evenly spaced `points`, by default 50. */
  along?: number[][];
  points?: number;
  /** Counted from 0, or named. Without it, a vector gives its magnitude. A tensor needs one. */
  component?:
    | number
    | 'magnitude'
    | 'vonMises'
    | 'tresca'
    | `${'max' | 'mid' | 'min'}Principal`
    | `${'x' | 'y' | 'z'}${'' | 'x' | 'y' | 'z'}`;
  /** With `space` max or min: gives this coordinate of the place where that is. */
  position?: 'x' | 'y' | 'z';
  /** For a force: the variable with the wall's shear stress, or false to leave it out. */
  shear?: string | false;
  /** Arithmetic on other outputs, parameters and inputs. */
  expression?: string;
  /** Without it, the output is a curve. A threshold gives the first time that it is reached, or Infinity. */
  time?: 'final' | 'max' | 'min' | 'mean' | number | { above?: number; below?: number };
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
  method?: 'auto' | 'wglasdi' | 'glasdi' | 'wlasdi' | 'pod';
  sampling?: { type?: 'greedy' | 'grid'; samples?: number; targetError?: number; [key: string]: unknown };
  probes?: P[];
  outputs?: Record<string, Output>;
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
  /** The model that was chosen, in words. */
  model?: string;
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

/** Inputs that vary in time. They are linear between the times, and two rows at one time are a jump. */
export interface History {
  times: ArrayLike<number>;
  /** By the name of the input, a value for each time. */
  values: Record<string, ArrayLike<number>>;
}

/** A new design's mesh, as `Rom.readMesh` gives it. */
export interface NewMesh {
  /** The parameters that describe the shape, fitted to this mesh. */
  readonly parameters: MixedPoint;
  /** The arrays that a flat state holds on this mesh. */
  readonly variables: Rom['variables'];
}

export interface PredictOptions {
  /** Gives the fields on this mesh, in its order. The point may then lack the parameters that describe the shape. */
  mesh?: NewMesh;
  /** A model with inputs needs this. Its times are then those of `timesUnder`. */
  inputs?: History;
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
  estimate: {
    error: number;
    low: number;
    high: number;
    measure: Measure;
    /** The same for each variable, by name. */
    fields: Record<string, { error: number; low: number; high: number }>;
  };
  warnings: string[];
}

export interface StepperOptions {
  /** The value of each input at the start. */
  inputs: Record<string, number>;
  /** The default is 0. */
  time?: number;
  /** A flat state to start from. The default is where the training cases do. */
  initial?: ArrayLike<number>;
}

/** A model with inputs at one point, to be taken through time step by step. */
export interface Stepper {
  readonly time: number;
  /** The inputs are held for `dt`, which may be any time, or go linearly to those of `until`. */
  step(dt: number, inputs: Record<string, number>, until?: Record<string, number>): void;
  /** The flat state now, or its values at some indices. */
  state(locations?: number[]): Float64Array;
  /** What each output reads now, whatever its "time". Profiles are left out. */
  outputs(): Record<string, number>;
  /** All that it remembers, as plain numbers. Any stepper of this model at this point can go on from them. */
  save(): number[];
  restore(saved: number[]): void;
}

/** A trained reduced-order model. */
export interface Rom {
  /** Where a parameter has `values`, it takes one of those names, and `min` and `max` only count them. */
  readonly parameters: Record<string, { min: number; max: number; values?: string[] }>;
  /** The inputs that vary in time, with their trained ranges. Most models have none. */
  readonly inputs: Record<string, { min: number; max: number; units?: string }>;
  /** A steady model has one, which is 0. One with inputs has those of its first case. */
  readonly times: Float64Array;
  /** Of one state. It is flat where the variables differ in shape. */
  readonly shape: number[];
  /** The arrays that a flat state holds, each row-major from its `start`. Imaginary parts are half a state further on. */
  readonly variables: { name: string; shape: number[]; start: number }[];
  /** Reads a mesh to predict on. It rejects one of another topology. */
  readMesh(file: string): Promise<NewMesh>;
  /** One flat state for each time, in the data's units. */
  predict(point: MixedPoint, options?: PredictOptions): Float64Array[];
  /** The estimated error of that same prediction, and its warnings. */
  assess(point: MixedPoint, options?: PredictOptions): Assessment;
  /** The outputs of that same prediction, by name. A curve has a value for each time. */
  outputs(point: MixedPoint, options?: PredictOptions): Record<string, OutputValue>;
  /** What to know about some outputs, such as what a force leaves out, and how far along its line each value of a profile lies. */
  aboutOutputs(): { outputNotes?: Record<string, string>; outputDistances?: Record<string, number[]> };
  /** The true outputs should lie within these nine times in ten. */
  outputRanges(point: MixedPoint, options?: PredictOptions): Record<string, OutputRange>;
  /** The snapshots' times up to `end`, continued at their last step. */
  timesUntil(end: number): Float64Array;
  /** The times of a prediction under a history: the training's step, over the history's span. */
  timesUnder(inputs: History): Float64Array;
  stepper(point: MixedPoint, options: StepperOptions): Stepper;
}

export type OutputValue = number | number[];

export interface OutputRange {
  low: OutputValue;
  high: OutputValue;
}

/** By default, the outputs are those of the config that the run was trained from, as it is now. */
export interface OutputOptions {
  /** Another config file to take them from. */
  config?: string;
  /** Or the outputs themselves. */
  outputs?: Record<string, Output>;
}

export type QuestionOptions = OutputOptions &
  Pick<WorkOptions, 'signal' | 'onProgress'> & {
    /** A model with inputs needs their history, or the path of a table of it. */
    inputs?: History | string;
  };

export interface SweepOptions<P extends MixedPoint = Point> extends QuestionOptions {
  /** How many points to spread over the ranges. The default is 2048. */
  samples?: number;
  /** In place of the ranges. */
  points?: NoInfer<P>[];
  /** By parameter, each like "normal(100, 5%)" or one value. One that is left out is even over its range. */
  distributions?: Record<string, string | number>;
  /** Each like "peak<=900", for the chance that it is broken. */
  limits?: string[];
  /** Past 4096 points, a checked polynomial stands in for the model, unless this is set. */
  exact?: boolean;
}

export interface SweptOutput {
  mean: number;
  deviation: number;
  min: number;
  /** Nine points in ten lie from `low` to `high`. */
  low: number;
  median: number;
  high: number;
  max: number;
  histogram: { edges: number[]; counts: number[] };
  /** The model's own error: the half width of the output's range, at a typical point. */
  error: number;
  /** Sobol indices, by parameter. */
  first: Record<string, number>;
  total: Record<string, number>;
}

export interface Limit {
  name: string;
  relation: '<=' | '>=';
  value: number;
}

export interface Sweep<P extends MixedPoint = Point> {
  outputs: Record<string, SweptOutput>;
  /** For each limit, and with several for any of them: the chance from 0 to 1 that it is broken, and that chance's range. */
  chances: { limits: Limit[]; chance: number; low: number; high: number }[];
  warnings: string[];
  /** The points, and by name each output's value at them. */
  table: { points: P[]; values: Record<string, number[]> };
}

/** Give `minimise` or `maximise`. Wherever an output is named, a numeric parameter may be. */
export interface OptimiseOptions<P extends MixedPoint = Point> extends QuestionOptions {
  minimise?: string;
  maximise?: string;
  /** Each like "peak<=900". */
  limits?: string[];
  /** Solve once at the optimum. A run of your own `Problem` needs that again. */
  check?: boolean;
  problem?: Problem<P>;
}

/** Values on a grid of two parameters, or of the only one. The last axis varies fastest. */
export interface Plane<P extends MixedPoint = Point> {
  axes: { parameter: string; places: P[keyof P][] }[];
  values: Record<string, number[]>;
}

export interface Optimum<P extends MixedPoint = Point> extends Assessment {
  parameters: P;
  outputs: Record<string, OutputValue>;
  outputRanges: Record<string, OutputRange>;
  /** With `check`: the outputs in the solver's own solution. */
  solved?: Record<string, OutputValue>;
  /** With `check`: the field's true error, and whether the solve refutes the optimum. A warning then says how. */
  measuredError?: number;
  isRefuted?: boolean;
  limits: Limit[];
  /** What is optimised and what is limited, through the optimum. */
  plane: Plane<P>;
}

export type TradeOffOptions = QuestionOptions & { limits?: string[] } & (
    { minimise: string; maximise: string } | { minimise: [string, string] } | { maximise: [string, string] }
  );

export interface ParetoFront<P extends MixedPoint = Point> {
  objectives: { name: string; sense: 'least' | 'greatest' }[];
  limits: Limit[];
  /** From the best in the first objective to the best in the second. It has one point if they do not conflict. */
  front: {
    parameters: P;
    /** Of the two objectives. */
    values: number[];
    outputs: Record<string, number>;
    outputRanges: Record<string, { low: number; high: number }>;
  }[];
  /** The index of the point that is nearest to the best of both. */
  knee: number;
  /** The objectives at points across the ranges that keep the limits. */
  others: number[][];
  warnings: string[];
}

export interface CalibrateOptions extends QuestionOptions {
  /** Files, each a case or a table of sensors. Or else the readings by output, in which NaN is a gap. */
  data: string | string[] | Record<string, { times?: ArrayLike<number>; values: ArrayLike<number> }>;
  /** The deviation of the noise, such as 0.5 or "2%": for all, or by output. The default is what the data show. */
  noise?: number | string | Record<string, number | string>;
}

export interface Calibration<P extends MixedPoint = Point> extends Assessment {
  /** The truth should lie from `low` to `high` nine times in ten. A category has all that are `plausible` instead. */
  parameters: { [Name in keyof P]: { value: P[Name]; low: P[Name]; high: P[Name]; plausible?: string[] } };
  /** What the fit leaves of the measurements, and how much of that noise and the model's error account for. Both are fractions. */
  misfit: number;
  /** Absent where the values are too few to show their noise, and it is not stated. */
  expectedMisfit?: number;
  /** Groups of parameters that the data cannot tell apart. */
  confounded: string[][];
  /** For each measured output, or each variable of a case. */
  fits: {
    name: string;
    kind: 'curve' | 'profile' | 'number' | 'first mode';
    measured: { times: number[]; values: number[] };
    fitted: { times: number[]; values: number[] };
  }[];
}

export interface AcrossOptions<P extends MixedPoint = Point> extends QuestionOptions {
  /** A parameter that is left out is in the middle of its range. */
  through?: Partial<NoInfer<P>>;
  /** The parameters of the plane. The default is the first two. */
  axes?: string[];
}

export interface OutputAcross<P extends MixedPoint = Point> {
  output: string;
  through: P;
  /** Along each parameter, with the output's error range. */
  profiles: { parameter: string; places: P[keyof P][]; values: number[]; low: number[]; high: number[] }[];
  plane: Plane<P>;
}
