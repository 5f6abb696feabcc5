import { valueComplaint } from '../config/categories';
import { quoteAll } from '../config/suggestion';
import { withMask, withoutMask } from '../data/mask';
import { snapshotShape, variablePlaces } from '../data/stateLayout';
import { assess, describePredictionFinding, timeComplaint } from '../messages/predictions';
import { rowsOf } from '../numerics/matrix';
import { lazy } from '../numerics/memoised';
import { makeResident } from '../numerics/residentMatrix';
import { sum } from '../numerics/vector';
import { rangeReader } from '../outputs/outputRanges';
import type { Start } from '../outputs/probes';
import { byName, outputOf, outputReader, type Output } from '../outputs/readOutputs';
import { namesOutsideRange } from '../parameters/ranges';
import { builtInInitialState } from '../problems/builtIn/createBuiltIn';
import { sampledRanges } from '../rom/assess';
import { timesUntil } from '../rom/forecast';
import { hasOde, valueCount, type Model } from '../rom/model';
import { createPredictor, snapshotTimes, type Query } from '../rom/predict';
import type { RunFolder } from '../runs/runFolder';
import { readRecipes, type OutputSource } from '../runs/runOutputs';
import { readModel } from '../runs/storedModels';
import type { MixedPoint, PredictOptions, Rom } from './types';

/** Modes up to this size are held twice, which makes the prediction of one instant several times faster. */
const MAX_RESIDENT_VALUES = 20_000_000;

function checkIndices(name: string, indices: number[] | undefined, count: number): void {
  if (
    indices &&
    !(indices.length > 0 && indices.every((index) => Number.isInteger(index) && index >= 0 && index < count))
  )
    throw new RangeError(`"${name}" must list whole numbers from 0 to ${count - 1}.`);
}

function checkedTime(model: Model, name: string, time: number): number {
  const complaint = timeComplaint(model, time);
  if (complaint) throw new RangeError(`${name} ${complaint}`);
  return time;
}

function wantedTimes(model: Model, { snapshots, times, until }: PredictOptions): Float64Array {
  if ([snapshots, times, until].filter((one) => one !== undefined).length > 1)
    throw new RangeError('Give only one of "snapshots", "times" and "until".');
  if (times?.length === 0) throw new RangeError('"times" is empty.');
  checkIndices('snapshots', snapshots, model.times.length);
  if (until !== undefined) return timesUntil(model, checkedTime(model, '"until"', until));
  if (times) return Float64Array.from(times, (time) => checkedTime(model, 'Each of "times"', time));
  return snapshots ? snapshotTimes(model, snapshots) : model.times;
}

export function checkPoint({ ranges }: Model, point: MixedPoint): void {
  const names = Object.keys(ranges);
  const hasCategories = names.some((name) => ranges[name].values);
  if (
    Object.keys(point).length !== names.length ||
    !names.every((name) => typeof point[name] === 'string' || Number.isFinite(point[name]))
  )
    throw new RangeError(
      `Give a ${hasCategories ? 'value' : 'number'} for exactly these parameters: ${quoteAll(names)}.`,
    );
  const complaint = names.map((name) => valueComplaint(name, ranges[name], point[name])).find(Boolean);
  if (complaint) throw new RangeError(complaint);
}

/** A run's model as the library offers it. */
export function romOf(run: RunFolder, source: OutputSource = {}): Rom {
  const model = readModel(run);
  const { modes = [] } = model.space.basis;
  if (sum(modes.map(({ data }) => data.length)) <= MAX_RESIDENT_VALUES)
    modes.filter(({ rows }) => rows > 0).forEach(makeResident);
  const predictAll = createPredictor(model);
  let probe = { key: '', predict: predictAll };
  let ownState: ReturnType<typeof builtInInitialState>;

  // A loop must not flood the console, so each parameter is warned of once.
  const [sampled, warned] = [sampledRanges(model), new Set<string>()];
  const warnIfOutside = (point: MixedPoint): void => {
    for (const name of namesOutsideRange(sampled, point).filter((one) => !warned.has(one))) {
      warned.add(name);
      const data = { name, value: point[name], min: sampled[name].min, max: sampled[name].max };
      process.emitWarning(
        describePredictionFinding({ code: 'outsideRange', severity: 'warning', data }),
        'WglasdiWarning',
      );
    }
  };

  const queryOf = (point: MixedPoint, options: PredictOptions): Query & { times: Float64Array } => {
    const { initial, start } = options;
    checkPoint(model, point);
    if (initial && start) throw new RangeError('Give only one of "initial" and "start".');
    if ((initial || start === 'own') && !hasOde(model))
      throw new RangeError('A pod model cannot start from a given state.');
    if (start === 'own' && !(ownState ??= builtInInitialState(run.readConfig())))
      throw new RangeError(
        'Only a built-in problem has its own initial state at hand. Pass yours as "initial".',
      );
    const given = initial && (initial instanceof Float64Array ? initial : Float64Array.from(initial));
    return {
      initialState: start === 'own' ? ownState?.(point) : given && withoutMask(model.layout, given),
      times: wantedTimes(model, options),
    };
  };
  // The config is read when an output is first asked for. The same times are usually asked for again and again.
  const outputs = lazy(() => readRecipes(run, model, source).map((recipe) => outputOf(model, recipe)));
  const byOutput = <T>(
    readerFor: (
      model: Model,
      outputs: Output[],
      times: Float64Array,
    ) => (point: MixedPoint, start: Start) => T[],
  ): ((point: MixedPoint, options?: PredictOptions) => Record<string, T>) => {
    let last: { times: Float64Array; read: ReturnType<typeof readerFor> } | undefined;
    return (point, options = {}) => {
      const { times, initialState } = queryOf(point, options);
      warnIfOutside(point);
      if (last?.times.length !== times.length || last.times.some((time, n) => time !== times[n]))
        last = { times, read: readerFor(model, outputs(), times) };
      return byName(outputs(), last.read(point, { initialState }));
    };
  };
  return {
    outputs: byOutput(outputReader),
    outputRanges: byOutput(rangeReader),
    parameters: Object.fromEntries(
      Object.entries(model.ranges).map(([name, { min, max, values }]) => [
        name,
        { min, max, ...(values && { values: [...values] }) },
      ]),
    ),
    times: model.times.slice(),
    shape: snapshotShape(model.layout),
    variables: variablePlaces(model.layout).map(({ name, shape, start }) => ({ name, shape, start })),
    timesUntil: (until) => wantedTimes(model, { until }),
    assess: (point, options = {}) => assess(model, point, queryOf(point, options)),
    predict(point, options = {}): Float64Array[] {
      const [query, { locations, into }] = [queryOf(point, options), options];
      checkIndices('locations', locations, valueCount(model));
      warnIfOutside(point);
      const size = query.times.length * (locations?.length ?? valueCount(model));
      if (into && into.length !== size) throw new RangeError(`"into" must hold ${size} values.`);
      // The same few locations are usually asked for again and again.
      if (locations && probe.key !== String(locations))
        probe = { key: String(locations), predict: createPredictor(model, locations) };
      return rowsOf(
        withMask(model.layout, (locations ? probe.predict : predictAll)(point, query, into), locations),
      );
    },
  };
}
