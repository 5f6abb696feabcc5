// What a calibration is to explain, from a table of sensors or from a whole case.
import { InputError } from '../../config/inputError';
import { suggest } from '../../config/suggestion';
import { formatNumber, plural } from '../../config/wording';
import { errorScale } from '../../data/errorMeasures';
import { isSteady } from '../../data/trajectory';
import { timeComplaint } from '../../messages/predictions';
import { intervalOf } from '../../numerics/resampling';
import { lastOf, maximum, mean, range } from '../../numerics/vector';
import { readingOf, type Output, type Reading } from '../../outputs/readOutputs';
import { hasCurve } from '../../outputs/recipeTypes';
import { leadOf } from '../../rom/forecast';
import type { Model } from '../../rom/model';
import { NO_OUTPUTS } from '../outputs/advice';
import type { ModelWithOutputs } from '../outputs/surrogate';

/** A logger may write far more often than the model can change. Its values are averaged over so many parts of the span, or more. */
const [LEAST_BINS, BINS_PER_SNAPSHOT] = [1000, 8];
/** A distance within this share of a profile's step of one of its places is that place's. */
const ON_PLACE = 1e-3;

/** One sensor's values, or one variable of a case. It reads the model's counterpart of `values`. */
export interface Series extends Reading {
  name: string;
  /** They rise. Those of a profile are distances along its line. */
  times: Float64Array;
  /** A profile's are the model's own distances. */
  distances?: number[];
  /** Of a curve or a profile: the same at other times or distances. */
  readingAt?(times: Float64Array): Reading;
  /** [times · width] for a curve. For an output that is a number, its repeated measurements. */
  values: Float64Array;
  width: number;
  isCurve: boolean;
  /** How many measured values each of `values` is the mean of, on average. */
  averaged: number;
  /** What a misfit is a fraction of, as for the scaled error. */
  scale: number;
  /** For a case: the part that no parameters can give, as it lies outside the model's basis. Both are squares, per value. */
  outside?: { square: number; noise: number };
}

export interface Measurements {
  series: Series[];
  /** Where the model's cases start from several states, that of the measured case. */
  initialState?: Float64Array;
  warnings: string[];
}

/** By the name of an output. A value that is not finite is a gap. A profile's `times` are distances along its line. */
export type Readings = Record<string, { times?: ArrayLike<number>; values: ArrayLike<number> }>;

export const isInSpan = (model: Model, time: number): boolean =>
  !timeComplaint(model, time) && leadOf(model, time) === 0;

export const describeSpan = ({ times }: Model): string =>
  `the model's times, ${formatNumber(times[0], 5)} to ${formatNumber(lastOf(times), 5)}`;

type Unscaled = Omit<Series, 'scale'> & { dimension: string };
type Curve = Pick<Series, 'times' | 'values' | 'averaged'>;

function curveOf(model: Model, pairs: { time: number; value: number }[]): Curve {
  const count = Math.max(LEAST_BINS, BINS_PER_SNAPSHOT * model.times.length);
  const step = (lastOf(model.times) - model.times[0]) / count;
  const bins: (typeof pairs)[] = [];
  for (const pair of pairs.toSorted((a, b) => a.time - b.time)) {
    const last = bins.at(-1);
    if (last && pairs.length > 2 * count && pair.time < last[0].time + step) last.push(pair);
    else bins.push([pair]);
  }
  const [times, values] = (['time', 'value'] as const).map((key) =>
    Float64Array.from(bins, (bin) => mean(bin.map((pair) => pair[key]))),
  );
  return { times, values, averaged: pairs.length / bins.length };
}

/** Sensors of one field share their scale, so that one where little happens does not count for more. */
function withScales(all: Unscaled[]): Series[] {
  const own = all.map(({ values, isCurve }) =>
    errorScale(
      values.map(Math.abs),
      isCurve && values.length > 2 ? values.map((value) => Math.abs(value - values[0])) : [0],
    ),
  );
  return all.map(({ dimension, ...series }) => ({
    ...series,
    scale: maximum(own.filter((_, k) => all[k].dimension === dimension)) || 1,
  }));
}

function outputNamed({ outputs }: ModelWithOutputs, name: string, source: string): Output {
  const output = outputs.find((one) => one.name === name);
  if (output) return output;
  const names = outputs.map((one) => one.name);
  throw InputError.at(
    source,
    names.length > 0 ? `there is no output "${name}". ${suggest(name, names)}` : NO_OUTPUTS,
  );
}

/** A profile counts as linear between its places. */
function profileSeries(
  model: Model,
  output: Output & { distances: number[] },
  pairs: { time: number; value: number }[],
  source: string,
): Omit<Series, 'scale'> {
  const [{ name, distances, terms = [] }, whole] = [output, readingOf(model, output, model.times)];
  const known = Float64Array.from(distances);
  const between = (values: ArrayLike<number>, distance: number): number => {
    const k = Math.min(intervalOf(known, distance), known.length - 2);
    const share = (distance - known[k]) / (known[k + 1] - known[k]);
    if (!(share > -ON_PLACE && share < 1 + ON_PLACE)) return NaN;
    if (share < ON_PLACE || share > 1 - ON_PLACE) return values[k + Math.round(share)];
    return values[k] + share * (values[k + 1] - values[k]);
  };
  const holes = terms.map((term) => ('expression' in term ? NaN : 0));
  const stray = pairs.find(({ time }) => Number.isNaN(between(holes, time)));
  if (stray)
    throw InputError.at(
      source,
      Number.isNaN(stray.time)
        ? `output "${name}" is a profile, so its values need their places, in a column "distance".`
        : `"${name}" has no value at the distance ${formatNumber(stray.time, 5)}. Its line is ${formatNumber(lastOf(known), 5)} long, and is read only within the field.`,
    );
  const readingAt = (wanted: Float64Array): Reading => ({
    probes: whole.probes,
    read(inputs, point): Float64Array {
      const values = whole.read(inputs, point);
      return wanted.map((distance) => between(values, distance));
    },
  });
  const sorted = pairs.toSorted((a, b) => a.time - b.time);
  const [times, values] = (['time', 'value'] as const).map((key) =>
    Float64Array.from(sorted, (pair) => pair[key]),
  );
  return {
    name,
    ...readingAt(times),
    readingAt,
    times,
    values,
    distances,
    width: 1,
    isCurve: true,
    averaged: 1,
  };
}

/** An output that is a number, but is measured at several times, is taken as its curve. `source` names the readings in messages. */
export function sensorMeasurements(
  surrogate: ModelWithOutputs,
  readings: Readings,
  source: string,
): Measurements {
  const [{ model }, warnings] = [surrogate, Array<string>()];
  const series = Object.entries(readings).flatMap(([name, { times, values }]): Unscaled | [] => {
    const output = outputNamed(surrogate, name, source);
    const dimension = typeof output.time === 'object' ? 'time' : output.dimension;
    if (times && times.length !== values.length)
      throw InputError.at(source, `"${name}" has ${times.length} times and ${values.length} values.`);
    const all = range(values.length)
      .filter((n) => Number.isFinite(values[n]))
      .map((n) => ({ time: times?.[n] ?? NaN, value: values[n] }));
    if (output.distances && all.length > 0)
      return { ...profileSeries(model, output, all, source), dimension };
    const isCurve =
      output.time === undefined ||
      (!isSteady(model) && hasCurve(output) && new Set(all.map(({ time }) => time)).size > 1);
    const pairs = isCurve ? all.filter(({ time }) => isInSpan(model, time)) : all;
    if (isCurve && !times)
      throw InputError.at(
        source,
        `output "${name}" is a curve, so its values need their times, in a column "time".`,
      );
    if (all.length === 0) warnings.push(`"${name}" has no values.`);
    else if (pairs.length === 0)
      throw InputError.at(source, `no value of "${name}" lies within ${describeSpan(model)}.`);
    else if (pairs.length < all.length)
      warnings.push(
        `"${name}" has ${plural(all.length - pairs.length, 'value')} outside ${describeSpan(model)}, left out.`,
      );
    if (pairs.length === 0) return [];
    if (isCurve && output.time !== undefined)
      warnings.push(
        `"${name}" is measured at several times, so its curve is fitted, and its "time" is not used.`,
      );
    const common = { name, dimension, isCurve, width: 1 };
    if (isCurve) {
      const readingAt = (own: Float64Array): Reading =>
        readingOf(model, { ...output, time: undefined }, model.times, own);
      const curve = curveOf(model, pairs);
      return { ...common, ...curve, ...readingAt(curve.times), readingAt };
    }
    const { probes, read } = readingOf(model, output, model.times);
    // A threshold that is not reached in the model's span misses by more than any that is.
    const never = typeof output.time === 'object' ? 2 * lastOf(model.times) - model.times[0] : Infinity;
    return {
      ...common,
      probes,
      times: model.times,
      values: Float64Array.from(pairs, ({ value }) => value),
      averaged: 1,
      read: (inputs, point) => new Float64Array(pairs.length).fill(Math.min(read(inputs, point)[0], never)),
    };
  });
  if (series.length === 0) throw InputError.at(source, 'there are no measured values.');
  return { series: withScales(series), warnings };
}
