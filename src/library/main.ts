// The entry point of the library. The engine is loaded when it is first needed, so that predicting does not wait for it.
import { join, resolve } from 'node:path';
import { InputError as BadInput } from '../config/inputError';
import { CONFIG_SUFFIX, loadConfig, parseConfig } from '../config/loadConfig';
import { quoteAll } from '../config/suggestion';
import type { Listener } from '../experiment/progress/events';
import { rowsOf } from '../numerics/matrix';
import { makeResident } from '../numerics/residentMatrix';
import { withMask, withoutMask } from '../rom/mask';
import { createPredictor } from '../rom/predict';
import { snapshotShape, variablePlaces } from '../rom/stateLayout';
import { RunFolder } from '../runs/runFolder';
import { readModel } from '../runs/storedModels';
import { adaptProblem } from './ownProblem';
import type { EvaluateOptions, Evaluation, Rom, TrainOptions, TrainResult, WorkOptions } from './types';

export type * from './types';

/** Modes up to this size are held twice, which makes the prediction of one instant several times faster. */
const MAX_RESIDENT_VALUES = 20_000_000;

const threadScript = join(__dirname, 'thread.js');

function listenerFor(options: WorkOptions): Listener {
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
export async function train(options: TrainOptions): Promise<TrainResult> {
  const { config: given, problem, out, resume, signal, backend = 'auto', backendPath } = options;
  const configPath = typeof given === 'string' ? given : `model${CONFIG_SUFFIX}`;
  const overrides = problem ? ['problem={"type":"library"}'] : [];
  const config =
    typeof given === 'string'
      ? loadConfig(given, overrides)
      : parseConfig(JSON.stringify(given, null, 2), 'config', overrides, '.');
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
  return { run: resolve(run.path), seconds, samples, estimatedMaxError, warning: diagnosis?.warning };
}

/** Measures a run's true error, and keeps it in the run. A run of your own `Problem` needs that again. */
export async function evaluate(run: string, options: EvaluateOptions = {}): Promise<Evaluation> {
  const { problem, config: configPath, points, signal } = options;
  const engine = await import('../analysis/evaluate');
  const wanted = { configPath, points, problem: problem && adaptProblem(problem) };
  return (
    await engine.evaluate([new RunFolder(run)], listenerFor(options), { signal, threadScript }, wanted)
  )[0];
}

function checkIndices(name: string, indices: number[] | undefined, count: number): void {
  if (
    indices &&
    !(indices.length > 0 && indices.every((index) => Number.isInteger(index) && index >= 0 && index < count))
  )
    throw new RangeError(`"${name}" must list whole numbers from 0 to ${count - 1}.`);
}

/** Opens the model of a finished run. It reads nothing outside the run, and runs nothing. */
export function load(run: string): Rom {
  const model = readModel(new RunFolder(run));
  const { modes } = model.basis;
  if (modes && modes.data.length <= MAX_RESIDENT_VALUES) makeResident(modes);
  const [names, predictAll] = [Object.keys(model.ranges), createPredictor(model)];
  let probe = { key: '', predict: predictAll };
  return {
    parameters: Object.fromEntries(
      Object.entries(model.ranges).map(([name, { min, max }]) => [name, { min, max }]),
    ),
    times: model.times.slice(),
    shape: snapshotShape(model.layout),
    variables: variablePlaces(model.layout).map(({ name, shape, start }) => ({ name, shape, start })),
    predict(point, { initial, snapshots, locations, into } = {}): Float64Array[] {
      if (Object.keys(point).length !== names.length || !names.every((name) => Number.isFinite(point[name])))
        throw new RangeError(`Give a number for exactly these parameters: ${quoteAll(names)}.`);
      if (initial && model.kind === 'pod')
        throw new RangeError('A pod model cannot start from a given state.');
      checkIndices('snapshots', snapshots, model.times.length);
      checkIndices('locations', locations, model.basis.mean.length);
      const size = (snapshots ?? model.times).length * (locations ?? model.basis.mean).length;
      if (into && into.length !== size) throw new RangeError(`"into" must hold ${size} values.`);
      // The same few locations are usually asked for again and again.
      if (locations && probe.key !== String(locations))
        probe = { key: String(locations), predict: createPredictor(model, locations) };
      const start = initial && (initial instanceof Float64Array ? initial : Float64Array.from(initial));
      const states = (locations ? probe.predict : predictAll)(
        point,
        start && withoutMask(model.layout, start),
        snapshots,
        into,
      );
      return rowsOf(withMask(model.layout, states, locations));
    },
  };
}
