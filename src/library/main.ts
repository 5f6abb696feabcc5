// The entry point of the library. The engine is loaded when it is first needed, so that predicting does not wait for it.
import { join, resolve } from 'node:path';
import { InputError as BadInput } from '../config/inputError';
import { CONFIG_SUFFIX, loadConfig, parseConfig } from '../config/loadConfig';
import type { Listener } from '../experiment/progress/events';
import { isLimited, settleWithinLimit } from '../numerics/addressSpace';
import { newMemory } from '../numerics/webAssembly';
import { headlineOf } from '../runs/headline';
import { RunFolder } from '../runs/runFolder';
import { adaptProblem } from './ownProblem';
import { romOf } from './rom';
import type {
  AcrossOptions,
  CalibrateOptions,
  Calibration,
  EvaluateOptions,
  Evaluation,
  MixedPoint,
  OptimiseOptions,
  Optimum,
  OutputAcross,
  OutputOptions,
  ParetoFront,
  Point,
  Rom,
  Sweep,
  SweepOptions,
  TradeOffOptions,
  TrainOptions,
  TrainResult,
  WorkOptions,
} from './types';

export type * from './types';

const threadScript = join(__dirname, 'thread.js');
/** The WebAssembly memories of the least training. */
const TRAINING_MEMORIES = 4;

settleWithinLimit();

function listenerFor(options: Pick<WorkOptions, 'onProgress' | 'onNote'>): Listener {
  return (event) => {
    if (event.type === 'progress') options.onProgress?.({ stage: event.stage, fraction: event.fraction });
    else if (event.type === 'note') options.onNote?.(event.message);
  };
}

/** Whether an error is a mistake in a config or a data file, as opposed to a failure. */
export function isInputError(error: unknown): boolean {
  return error instanceof BadInput;
}

/** Trains a model into a run folder. It rejects if the run does not finish; one that was stopped can be resumed. */
export async function train<P extends MixedPoint = Point>(options: TrainOptions<P>): Promise<TrainResult<P>> {
  const { config: given, problem, out, resume, signal, backend = 'auto', backendPath } = options;
  const configPath = typeof given === 'string' ? given : `model${CONFIG_SUFFIX}`;
  const overrides = problem ? ['problem={"type":"library"}'] : [];
  const config =
    typeof given === 'string'
      ? loadConfig(given, overrides)
      : parseConfig(JSON.stringify(given, null, 2), 'config', overrides, '.');
  // TensorFlow.js would not say why it fails, and by then the solves may have taken hours.
  if (isLimited()) Array.from({ length: TRAINING_MEMORIES }, () => newMemory(1, 1));
  const engine = await import('../experiment/train');
  const { run, record } = await engine.train(
    { config, configPath, out, resume, problem: problem && adaptProblem(problem) },
    listenerFor(options),
    {
      signal,
      threadScript,
      backend: { choice: backend, path: backendPath },
    },
  );
  const { status, message, seconds, samples, estimatedMaxError = NaN, diagnosis } = record;
  if (status === 'interrupted') signal?.throwIfAborted();
  if (status !== 'finished') throw new Error(`${run.path}: ${message}`);
  return {
    run: resolve(run.path),
    seconds,
    samples: samples as TrainResult<P>['samples'],
    estimatedMaxError,
    errors: headlineOf(record),
    warning: diagnosis?.warning,
  };
}

/** Measures a run's true error, and keeps it in the run. A run of your own `Problem` needs that again. */
export async function evaluate<P extends MixedPoint = Point>(
  run: string,
  options: EvaluateOptions<P> = {},
): Promise<Evaluation<P>> {
  const { problem, config: configPath, points, signal } = options;
  const engine = await import('../analysis/evaluate');
  const wanted = { configPath, points, problem: problem && adaptProblem(problem) };
  return (
    await engine.evaluate([new RunFolder(run)], listenerFor(options), { signal, threadScript }, wanted)
  )[0] as unknown as Evaluation<P>;
}

/** Opens a run's model, even a provisional one. It runs nothing, and reads nothing outside the run but the config's outputs, once they are asked for. */
export function load(run: string, options: OutputOptions = {}): Rom {
  return romOf(new RunFolder(run), options);
}

/** The statistics and Sobol indices of every output that is a number. */
export async function sweep<P extends MixedPoint = Point>(
  run: string,
  options: SweepOptions<P> = {},
): Promise<Sweep<P>> {
  return (await import('./questions')).sweepRun(run, options) as Promise<Sweep<P>>;
}

/** With two goals: the designs at which neither can be bettered without worsening the other. */
export function optimise<P extends MixedPoint = Point>(
  run: string,
  options: TradeOffOptions,
): Promise<ParetoFront<P>>;
/** The parameters at which an output is least or greatest. It rejects if the limits cannot be met. */
export function optimise<P extends MixedPoint = Point>(
  run: string,
  options: OptimiseOptions<P>,
): Promise<Optimum<P>>;
export async function optimise(
  run: string,
  options: OptimiseOptions<MixedPoint> | TradeOffOptions,
): Promise<unknown> {
  return (await import('./questions')).optimiseRun(run, options);
}

/** The parameters that best explain some measurements, with their 90 % ranges. */
export async function calibrate<P extends MixedPoint = Point>(
  run: string,
  options: CalibrateOptions,
): Promise<Calibration<P>> {
  return (await import('./questions')).calibrateRun(run, options) as Promise<Calibration<P>>;
}

/** An output along each parameter, and on the plane of two, for a chart. */
export async function outputAcross<P extends MixedPoint = Point>(
  run: string,
  name: string,
  options: AcrossOptions<P> = {},
): Promise<OutputAcross<P>> {
  const across: unknown = await (await import('./questions')).outputAcrossRun(run, name, options);
  return across as OutputAcross<P>;
}
