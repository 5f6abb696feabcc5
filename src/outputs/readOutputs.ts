// The outputs of a prediction.
import { foldExpression } from '../config/expression';
import { inputsAt } from '../data/history';
import type { Trajectory } from '../data/trajectory';
import { rowsOf, type Matrix } from '../numerics/matrix';
import { resample } from '../numerics/resampling';
import { allFinite } from '../numerics/vector';
import { placeOf, type Point } from '../parameters/ranges';
import { isDriven, type Model } from '../rom/model';
import { historyOf } from '../rom/underHistory';
import { gaugeOf, type Gauge } from './gauge';
import { OPERATORS } from './operators';
import { overTime, timesFor } from './overTime';
import { inputPredictor, inputsOf, type Probe, type Start } from './probes';
import { isGiven, withLeaves, type FieldRecipe, type Formula, type Given, type Recipe } from './recipeTypes';
import { reportedGauge, reportedIn } from './reported';
import { valueIn } from './valueIn';

type Gauged = FieldRecipe & { gauge: Gauge };
export type Output = Recipe<Gauged>;

/** A number, a curve with a value for each time, or a profile with one for each place. A diverged prediction gives NaN. */
export type OutputValue = number | number[];

export function outputOf({ space }: Model, recipe: Recipe): Output {
  return withLeaves<FieldRecipe, Gauged>(recipe, (leaf) => ({
    ...leaf,
    gauge: leaf.reported ? reportedGauge(leaf.reported) : gaugeOf(space, leaf),
  }));
}

/** Gives an output's values from whatever its fields are read off. A number is one value. */
type Read<Source> = (source: Source, point: Point) => Float64Array;

/** A formula at one time, from each of its terms. */
function compiled({
  expression,
  operator: whole,
}: Formula<unknown>): (terms: Float64Array[], n: number) => number {
  const at = (term: Float64Array, n: number): number => term[term.length > 1 ? n : 0];
  if (whole) return (terms, n) => whole[0](...terms.map((term) => at(term, n)));
  return foldExpression<number, (terms: Float64Array[], n: number) => number>(expression, {
    number: (value) => () => value,
    name: (k) => (terms, n) => at(terms[k], n),
    apply: (operator, operands) => (terms, n) =>
      OPERATORS[operator][0](...operands.map((one) => one(terms, n))),
  });
}

function givenReader(model: Model, term: Given, times: Float64Array): Read<unknown> {
  if (term.given === 'parameter')
    return (_, point) => Float64Array.of(placeOf(model.ranges[term.name], point[term.name]));
  const history = term.given === 'input' && isDriven(model) ? { ...term, of: historyOf(model) } : undefined;
  const curve = history ? times.map((time) => inputsAt(history.of, time)[history.index]) : times;
  return () => curve;
}

/** `leafReader` reads a field at some times, and takes what its "time" asks for. A curve is given at the times `wanted`. */
function readerOf<Leaf, Source>(
  model: Model,
  whole: Recipe<Leaf>,
  [wanted, asked]: [Float64Array, Float64Array],
  leafReader: (leaf: Leaf & FieldRecipe, times: Float64Array) => Read<Source>,
): Read<Source> {
  const { time } = whole;
  const times = time === undefined ? wanted : timesFor(time, asked);
  if (!whole.terms) return leafReader(whole, times);
  const readers = [...whole.terms].map((term) =>
    isGiven(term) ? givenReader(model, term, times) : readerOf(model, term, [times, asked], leafReader),
  );
  if (whole.distances) return (source, point) => Float64Array.from(readers, (read) => read(source, point)[0]);
  const [valueAt, { lead }] = [compiled(whole), whole];
  return (source, point) => {
    const terms = readers.map((read) => read(source, point));
    const curve = times.map((_, n) => valueAt(terms, n));
    return time === undefined
      ? curve
      : Float64Array.of(overTime(time, times, curve, lead === undefined ? curve : terms[lead]));
  };
}

const reducedOver = ({ time }: FieldRecipe, times: Float64Array, curve: Float64Array): Float64Array =>
  time === undefined ? curve : Float64Array.of(overTime(time, times, curve));

/** How to read an output: the probes that it needs, and the way from their inputs to its values. */
export interface Reading {
  probes: Probe[];
  read: Read<Matrix[]>;
  /** One for each probe that has a `misfit`: the same, with that added to what the probe gives. */
  shifted?: Read<Matrix[]>[];
}

/** A curve is given at the times `wanted`. The numbers are those of the `asked` ones. */
export function readingOf(
  model: Model,
  output: Output,
  asked: Float64Array,
  wanted: Float64Array = asked,
): Reading {
  const [probes, misfits]: [Probe[], number[]] = [[], []];
  const read = readerOf<Gauged, { inputs: Matrix[]; shifted?: number }>(
    model,
    output,
    [wanted, asked],
    (leaf, times) => {
      const { gauge, space, time, misfit = 0 } = leaf;
      const k = probes.push({ gauge, times }) - 1;
      if (misfit > 0) misfits.push(k);
      return ({ inputs, shifted }, point): Float64Array => {
        if (!allFinite(inputs[k].data))
          return new Float64Array(time === undefined ? times.length : 1).fill(NaN);
        if (gauge.readExtreme && time === space) return Float64Array.of(gauge.readExtreme(inputs[k]));
        const curve = gauge.read(inputs[k], point);
        return reducedOver(leaf, times, shifted === k ? curve.map((value) => value + misfit) : curve);
      };
    },
  );
  const [plain, ...shifted] = [undefined, ...misfits].map(
    (k): Reading['read'] =>
      (inputs, point) =>
        read({ inputs, shifted: k }, point),
  );
  return { probes, read: plain, shifted };
}

/** A list with an entry for each probe of several readings, as one list for each reading. */
export function byReading<T>(readings: Pick<Reading, 'probes'>[], all: T[]): T[][] {
  let end = 0;
  return readings.map(({ probes }) => all.slice(end, (end += probes.length)));
}

/** Gives the inputs of each reading's probes, from one prediction. */
export function readingPredictor(
  model: Model,
  readings: Pick<Reading, 'probes'>[],
): (point: Point, start?: Start) => Matrix[][] {
  const predict = inputPredictor(
    model,
    readings.flatMap(({ probes }) => probes),
  );
  return (point, start) => byReading(readings, predict(point, start));
}

export const asOutputValue = ({ time }: Recipe, values: ArrayLike<number>): OutputValue =>
  time === undefined ? Array.from(values) : values[0];

/** Gives the value of each output at a point. Only the times that they need are predicted. */
export function outputReader(
  model: Model,
  outputs: Output[],
  asked: Float64Array = model.times,
): (point: Point, start?: Start) => OutputValue[] {
  const readings = outputs.map((output) => readingOf(model, output, asked));
  const inputsFor = readingPredictor(model, readings);
  return (point, start) =>
    inputsFor(point, start).map((inputs, k) => asOutputValue(outputs[k], readings[k].read(inputs, point)));
}

/** The output in the snapshots at a point that are known in full, such as a solver's, over the model's times. */
export function valueInStates(model: Model, recipe: Recipe, states: Trajectory, point: Point): OutputValue {
  const read = readerOf<FieldRecipe, undefined>(
    model,
    recipe,
    [model.times, model.times],
    (leaf, times) => (): Float64Array => {
      if (leaf.reported?.isApart) return reducedOver(leaf, times, reportedIn(states, leaf.reported, times));
      const wanted = rowsOf(resample(states, states.times, times));
      return reducedOver(
        leaf,
        times,
        Float64Array.from(wanted, (state) => valueIn(leaf, state, point)),
      );
    },
  );
  return asOutputValue(recipe, read(undefined, point));
}

/** What an output that is no profile reads at one instant, whatever its "time". `coordinates` is one row. */
export function valueNow(
  output: Output,
  now: { coordinates: Matrix; point: Point; time: number; inputs: Record<string, number> },
): number {
  if (!output.terms) return output.gauge.read(inputsOf(output.gauge, now.coordinates), now.point)[0];
  if (output.distances) return NaN;
  const terms = output.terms.map((term) => {
    if (!isGiven(term)) return valueNow(term, now);
    return term.given === 'time'
      ? now.time
      : Number((term.given === 'input' ? now.inputs : now.point)[term.name]);
  });
  return compiled(output)(
    terms.map((value) => Float64Array.of(value)),
    0,
  );
}

/** One value for each output, as an object. */
export function byName<T>(outputs: { name: string }[], values: T[]): Record<string, T> {
  return Object.fromEntries(outputs.map(({ name }, k) => [name, values[k]]));
}
