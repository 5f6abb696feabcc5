import { valueComplaint } from '../config/categories';
import { quoteAll } from '../config/suggestion';
import { withMask, withoutMask } from '../data/mask';
import { snapshotShape } from '../data/stateLayout';
import { assess, describePredictionFinding, timeComplaint } from '../messages/predictions';
import { describeShortShape } from '../messages/shapes';
import { rowsOf, stack } from '../numerics/matrix';
import { lazy } from '../numerics/memoised';
import { makeResident } from '../numerics/residentMatrix';
import { sum } from '../numerics/vector';
import { aboutOutputs } from '../outputs/notes';
import { rangeReader } from '../outputs/outputRanges';
import type { Start } from '../outputs/probes';
import { byName, outputOf, outputReader, type Output } from '../outputs/readOutputs';
import { fixedTimesOf } from '../outputs/recipeTypes';
import { namesOutsideRange } from '../parameters/ranges';
import { builtInInitialState } from '../problems/builtIn/createBuiltIn';
import { sampledRanges, widenedEstimate } from '../rom/assess';
import { ofInputs } from '../rom/assessHistory';
import { timesUntil } from '../rom/forecast';
import { isDriven, takesStart, valueCount, type Model } from '../rom/model';
import { snapshotTimes, type Query } from '../rom/predict';
import { snapshotPredictor } from '../rom/snapshotPredictor';
import { withSoundShapes } from '../rom/shape';
import type { RunFolder } from '../runs/runFolder';
import { readRecipes, type OutputSource } from '../runs/runOutputs';
import { readModel } from '../runs/storedModels';
import { drivenModel, stepperOf, underInputs } from './histories';
import { NewMeshes, variablesOf } from './meshes';
import type { MixedPoint, PredictOptions, Rom, Stepper } from './types';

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

const withShape = (point: MixedPoint, { mesh }: PredictOptions): MixedPoint =>
  mesh ? { ...mesh.parameters, ...point } : point;

/** A run's model as the library offers it. */
export function romOf(run: RunFolder, source: OutputSource = {}): Rom {
  const stored = readModel(run);
  const { modes = [] } = stored.space.basis;
  if (sum(modes.map(({ data }) => data.length)) <= MAX_RESIDENT_VALUES)
    modes.filter(({ rows }) => rows > 0).forEach(makeResident);
  const predictAll = snapshotPredictor(stored);
  let probe = { key: '', model: stored, predict: predictAll };
  const meshes = new NewMeshes(stored);
  let ownState: ReturnType<typeof builtInInitialState>;

  // A loop must not flood the console, so each parameter and each input is warned of once.
  const [sampled, warned] = [sampledRanges(stored), new Set<string>()];
  const warnOnce = (key: string, message: () => string): void => {
    if (!warned.has(key)) process.emitWarning(message(), 'WglasdiWarning');
    warned.add(key);
  };
  const warnIfOutside = (point: MixedPoint, model?: Model): void => {
    for (const name of namesOutsideRange(sampled, point)) {
      const data = { name, value: point[name], min: sampled[name].min, max: sampled[name].max };
      warnOnce(name, () => describePredictionFinding({ code: 'outsideRange', severity: 'warning', data }));
    }
    for (const finding of model && isDriven(model) ? ofInputs(model).findings : [])
      warnOnce(`${finding.code} ${'name' in finding.data ? finding.data.name : ''}`, () =>
        describePredictionFinding(finding),
      );
  };

  /** With the model under the options' history. */
  const queryOf = (
    point: MixedPoint,
    options: PredictOptions,
  ): Query & { times: Float64Array; model: Model } => {
    const [{ initial, start }, model] = [options, underInputs(stored, options.inputs)];
    checkPoint(model, point);
    if (initial && start) throw new RangeError('Give only one of "initial" and "start".');
    if ((initial || start === 'own') && !takesStart(model))
      throw new RangeError('A pod model cannot start from a given state.');
    if (start === 'own' && !(ownState ??= builtInInitialState(run.readConfig())))
      throw new RangeError(
        'Only a built-in problem has its own initial state at hand. Pass yours as "initial".',
      );
    const given = initial && (initial instanceof Float64Array ? initial : Float64Array.from(initial));
    return {
      model,
      initialState: start === 'own' ? ownState?.(point) : given && withoutMask(model.layout, given),
      times: wantedTimes(model, options),
    };
  };
  // The config is read when an output is first asked for. The same times are usually asked for again and again.
  const outputs = lazy(() => readRecipes(run, stored, source).map((recipe) => outputOf(stored, recipe)));
  const byOutput = <T>(
    readerFor: (
      model: Model,
      outputs: Output[],
      times: Float64Array,
    ) => (point: MixedPoint, start: Start) => T[],
  ): ((point: MixedPoint, options?: PredictOptions) => Record<string, T>) => {
    let last: { model: Model; times: Float64Array; read: ReturnType<typeof readerFor> } | undefined;
    return (given, options = {}) => {
      const point = withShape(given, options);
      const { model, times, initialState } = queryOf(point, options);
      warnIfOutside(point, model);
      for (const output of isDriven(model) ? outputs() : [])
        for (const time of fixedTimesOf(output))
          checkedTime(model, `The time of output "${output.name}"`, time);
      if (
        last?.model !== model ||
        last.times.length !== times.length ||
        last.times.some((time, n) => time !== times[n])
      )
        last = { model, times, read: readerFor(model, outputs(), times) };
      return byName(outputs(), last.read(point, { initialState }));
    };
  };
  return {
    outputs: byOutput(outputReader),
    outputRanges: byOutput(rangeReader),
    aboutOutputs: () => aboutOutputs(outputs()),
    parameters: Object.fromEntries(
      Object.entries(stored.ranges).map(([name, { min, max, values }]) => [
        name,
        { min, max, ...(values && { values: [...values] }) },
      ]),
    ),
    inputs: Object.fromEntries(
      (isDriven(stored) ? stored.surrogate.inputs : []).map(({ name, min, max, units }) => [
        name,
        { min, max, ...(units && { units }) },
      ]),
    ),
    times: stored.times.slice(),
    shape: snapshotShape(stored.layout),
    variables: variablesOf(stored.layout),
    readMesh: (file) => meshes.read(file),
    timesUntil: (until) => wantedTimes(stored, { until }),
    timesUnder: (inputs) => underInputs(stored, inputs).times,
    assess(given, options = {}): ReturnType<Rom['assess']> {
      const point = withShape(given, options);
      const query = queryOf(point, options);
      const [own, unlike] = [
        assess(query.model, point, query),
        options.mesh && meshes.fit(options.mesh, point).unlike,
      ];
      return unlike
        ? {
            ...own,
            estimate: widenedEstimate(own.estimate, unlike.error),
            warnings: [...own.warnings, unlike.warning],
          }
        : own;
    },
    predict(given, options = {}): Float64Array[] {
      const point = withShape(given, options);
      const [query, { locations, into, mesh }] = [queryOf(point, options), options];
      const { model } = query;
      checkIndices('locations', locations, valueCount(model));
      warnIfOutside(point, model);
      if (mesh && (locations ?? into))
        throw new RangeError('"mesh" cannot be given with "locations" or "into".');
      const size = query.times.length * (locations?.length ?? valueCount(model));
      if (into && into.length !== size) throw new RangeError(`"into" must hold ${size} values.`);
      // The same few locations are usually asked for again and again.
      const [key, isPlain] = [String(locations), !locations && model === stored];
      if (!isPlain && (probe.key !== key || probe.model !== model))
        probe = { key, model, predict: snapshotPredictor(model, locations) };
      const pieces = (isPlain ? predictAll : probe.predict)(point, query, into);
      if (mesh) {
        const { carry, unlike } = meshes.fit(mesh, point);
        if (unlike) warnOnce('(unlike mesh)', () => unlike.warning);
        return rowsOf(carry(stack(pieces)));
      }
      return pieces.flatMap((states) => {
        if (!locations)
          withSoundShapes(stored, states, (share) =>
            warnOnce('(short shape)', () => describeShortShape(share)),
          );
        return rowsOf(withMask(model.layout, states, locations));
      });
    },
    stepper(point, options): Stepper {
      checkPoint(stored, point);
      warnIfOutside(point);
      return stepperOf(drivenModel(stored), point, options, outputs, warnOnce);
    },
  };
}
