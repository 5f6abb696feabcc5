import * as z from 'zod';

// The JSON files of a run folder. Reading checks them against these schemas, so damage is caught in one place.

export const RUN_FORMAT = 3;

/** Errors, losses and trajectories may have diverged, and z.number() takes finite values only. */
const real = z.lazy(() => z.custom<number>((value) => typeof value === 'number'));
const point = z.lazy(() => z.record(z.string(), z.union([z.number(), z.string()])));
const series = z.lazy(() => z.array(z.array(real)));

/** Inputs over time that a user gave the solver. `values` is [times][inputs]. */
const history = z.lazy(() => z.object({ times: z.array(z.number()), values: z.array(z.array(z.number())) }));

const owner = z.lazy(() =>
  z.object({ pid: z.int().positive(), host: z.string(), started: z.string().optional() }),
);

const sample = z.lazy(() =>
  z.object({
    parameters: point,
    origin: z.enum(['initial', 'greedy']),
    /** The indicator there when it was picked. */
    indicator: real.optional(),
    /** The case as its table names it, with its place in a stack. */
    case: z.string().optional(),
    /** In the measure that leads: the error here of a fold's model that had not seen it. */
    leftOutError: real.optional(),
    /** Whether it was a solve that the user added, and its history if that was the user's own. */
    isAdded: z.boolean().optional(),
    history: history.optional(),
  }),
);

const finding = z.lazy(() =>
  z.object({
    code: z.string(),
    severity: z.enum(['note', 'warning']),
    message: z.string(),
    /** Of one about a case: its file as the table names it, and its point. */
    case: z.string().optional(),
    parameters: point.optional(),
  }),
);

/** A point at which the solver gave nothing to train on. */
const failure = z.lazy(() =>
  z.object({
    parameters: point,
    /** It completes "The solve …". */
    cause: z.string(),
    /** The solver's log, relative to the run folder, with forward slashes. It lies outside the run. */
    log: z.string(),
    /** Its last lines. */
    logEnd: z.array(z.string()),
  }),
);

const progress = z.lazy(() =>
  z.object({
    stage: z.string(),
    fraction: z.number(),
    remainingSeconds: z.number().optional(),
  }),
);

export const runRecordSchema = z.lazy(() =>
  z.object({
    format: z.number(),
    id: z.string(),
    status: z.enum(['running', 'finished', 'interrupted', 'diverged', 'failed']),
    /** Why a run that is not finished ended. */
    message: z.string().optional(),
    /** The config that it was trained from, relative to the run folder, with forward slashes. */
    configFile: z.string(),
    created: z.iso.datetime(),
    /** Of WgLaSDI and of Node.js, when it was last trained. */
    versions: z.object({ wglasdi: z.string(), node: z.string() }).optional(),
    /** The name of the run whose samples it began with. */
    grownFrom: z.string().optional(),
    /** What ranks the candidates. */
    indicator: z.enum(['residual', 'uncertainty']),
    /** A digest of each data file or solver that it was trained on. */
    inputs: z.record(z.string(), z.string()),
    /** A digest of its table of cases as a whole, with the test cases. */
    table: z.string().optional(),
    /** The files of the rows that say "skip". */
    skipped: z.array(z.string()).optional(),
    /** The baseline needs none. */
    backend: z.string().optional(),
    seconds: z.number(),
    /** Until it first had a model that could be used. */
    firstModelSeconds: z.number().optional(),
    secondsByPhase: z.record(z.string(), z.number()),
    /** These two are of the whole process that last trained it, with its threads. */
    processorSeconds: z.number().optional(),
    peakMegabytes: z.number().optional(),
    /** The process that is training it. */
    owner: owner.optional(),
    progress: progress.optional(),
    /** While an unfinished run has a model: the samples that it has seen, and how many models the run has stored. */
    provisional: z.object({ samples: z.int(), version: z.int() }).optional(),
    samples: z.array(sample),
    failures: z.array(failure).optional(),
    /** With a target error: the factor by which the estimates had to be raised to hold at the latest picks. */
    margin: real.optional(),
    stoppedBy: z.enum(['samples', 'targetError']).optional(),
    /** The model that was chosen, in the words of the field. */
    model: z.string().optional(),
    findings: z.array(finding).optional(),
    /** The largest estimate of each field, in the measure that leads, where there are several. */
    estimatedByField: z.array(z.object({ name: z.string(), error: real })).optional(),
    /** The largest scaled error of each reported result that has a model of its own. */
    results: z.array(z.object({ name: z.string(), estimated: real, measured: real.optional() })).optional(),
    choices: z.array(
      z.object({
        setting: z.string(),
        value: z.union([z.string(), z.number(), z.boolean()]),
        reason: z.string(),
      }),
    ),
    /** The typical error that each stage adds. A poor model has a warning, and the stage that causes it. */
    diagnosis: z
      .object({
        errors: z.record(z.string(), real),
        cause: z.string().optional(),
        warning: z.string().optional(),
      })
      .optional(),
    /** With a mesh for each case: the scaled error of carrying a case to the model's mesh and back, and what remeshing alone changes. */
    shapeErrors: z.object({ morph: real, meshes: real.optional() }).optional(),
    /** For a model of given cases: the simulations that would improve it most, best first. */
    suggestions: z.array(point).optional(),
    /** The measure that leads. Where it is missing, that is the relative error. */
    measure: z.enum(['relative', 'scaled']).optional(),
    /** Whether every error counts each value by the size of its cell. */
    isWeighted: z.boolean().optional(),
    /** The largest errors over the candidates. A key that does not say "scaled" holds the relative error, here and below. */
    estimatedMaxError: real.optional(),
    measuredMaxError: real.optional(),
    estimatedMaxScaledError: real.optional(),
    measuredMaxScaledError: real.optional(),
  }),
);

export const lossRecordSchema = z.lazy(() =>
  z.object({
    /** Counted over the charted steps of the whole run. */
    epoch: z.number(),
    samples: z.number(),
    terms: z.record(z.string(), real),
  }),
);

export const roundSchema = z.lazy(() =>
  z.object({
    /** How many samples the scored model was trained on. */
    samples: z.number(),
    /** The candidates scored, as indices into the list of candidates, and the indicator at each. */
    candidates: z.array(z.int()),
    indicators: z.array(real),
    estimatedMaxError: real,
  }),
);

/** Each series is [latent variable][time], for the leading variables. There is an equation for every variable. */
const trajectories = z.lazy(() =>
  z.object({
    encoder: series.optional(),
    encoderRate: series.optional(),
    identified: series,
    identifiedRate: series,
    equations: z.array(z.string()),
  }),
);

export const latentSchema = z.lazy(() =>
  z.object({
    description: z.string().optional(),
    times: z.array(z.number()),
    samples: z.array(trajectories),
  }),
);

/** Of a driven model: free runs of cases by systems that had not seen them, worst first, and its equations. */
export const freeRunsSchema = z.lazy(() =>
  z.object({
    description: z.string(),
    equations: z.array(z.string()),
    runs: z.array(
      z.object({
        sample: z.int(),
        error: real,
        times: z.array(z.number()),
        curves: z.array(z.object({ name: z.string(), data: z.array(real), predicted: z.array(real) })),
      }),
    ),
  }),
);

const estimate = z.lazy(() =>
  z.object({
    parameters: point,
    indicator: real,
    error: real,
    low: real,
    high: real,
    scaled: z.object({ error: real, low: real, high: real }).optional(),
  }),
);

export const estimatesSchema = z.lazy(() =>
  z.object({
    points: z.array(estimate),
    probes: z.array(estimate),
    /** The out-of-sample measurements that the estimates rest on, each with its remoteness as the indicator. */
    calibration: z.array(
      z.object({
        source: z.enum(['greedy', 'left out']),
        indicator: real,
        error: real,
        scaledError: real.optional(),
      }),
    ),
  }),
);

const measurement = z.lazy(() =>
  z.object({
    parameters: point,
    error: real,
    baselineError: real,
    scaledError: real.optional(),
    baselineScaledError: real.optional(),
    /** The scaled error of each variable, where there are several. */
    variables: z.array(real).optional(),
    /** What it was made for, unless that was to measure this one point. */
    purpose: z.enum(['optimum', 'evaluation', 'test case']).optional(),
    /** How it refuted the optimum that it checked. */
    refutation: z.string().optional(),
    history: history.optional(),
  }),
);

const summary = z.lazy(() =>
  z.object({
    maxError: real,
    meanError: real,
    maxScaledError: real.optional(),
    meanScaledError: real.optional(),
  }),
);

export const evaluationSchema = z.lazy(() =>
  z.object({
    ...summary.unwrap().shape,
    against: z.enum(['solver', 'test cases', 'training cases']),
    /** The noise that was found in that reference and taken out, as a fraction of its RMS. */
    noise: z.number().optional(),
    /** Where there are several. */
    fields: z.array(z.object({ name: z.string(), maxError: real })).optional(),
    variables: z.array(z.object({ name: z.string(), maxScaledError: real })).optional(),
    points: z.array(measurement),
    probes: z.array(measurement),
    baseline: summary,
    /** How the indicator and the estimates fared against the measured errors. */
    estimates: z.object({ rankCorrelation: real, coverage: real, medianTopRatio: real }),
  }),
);

export const measurementsSchema = z.lazy(() => z.array(measurement));

/** An evaluation that is under way. */
export const evaluatingSchema = z.lazy(() => z.object({ owner, progress }));

export type RunRecord = z.infer<typeof runRecordSchema>;
export type Sample = z.infer<typeof sample>;
export type RecordedFinding = z.infer<typeof finding>;
export type Failure = z.infer<typeof failure>;
export type Progress = z.infer<typeof progress>;
export type LossRecord = z.infer<typeof lossRecordSchema>;
export type RoundRecord = z.infer<typeof roundSchema>;
export type LatentCurves = z.infer<typeof trajectories>;
export type LatentRecord = z.infer<typeof latentSchema>;
export type FreeRuns = z.infer<typeof freeRunsSchema>;
export type Estimate = z.infer<typeof estimate>;
export type Estimates = z.infer<typeof estimatesSchema>;
export type Measurement = z.infer<typeof measurement>;
export type Evaluation = z.infer<typeof evaluationSchema>;

/** Whether the run has a model that can be used, be it only a provisional one. */
export function hasModel(record: RunRecord | undefined): boolean {
  return record?.status === 'finished' || !!record?.provisional;
}
