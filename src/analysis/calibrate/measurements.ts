// What a calibration is to explain, from a table of sensors or from a whole case.
import { InputError } from '../../config/inputError';
import { suggest } from '../../config/suggestion';
import { formatNumber, plural } from '../../config/wording';
import { errorScale } from '../../data/errorMeasures';
import { isSteady } from '../../data/trajectory';
import { timeComplaint } from '../../messages/predictions';
import type { Matrix } from '../../numerics/matrix';
import { lastOf, maximum, mean, range } from '../../numerics/vector';
import type { Probe } from '../../outputs/probes';
import { timesFor, valueFrom, type Output } from '../../outputs/readOutputs';
import { leadOf } from '../../rom/forecast';
import type { Model } from '../../rom/model';
import { NO_OUTPUTS } from '../outputs/advice';
import type { ModelWithOutputs } from '../outputs/surrogate';

/** A logger may write far more often than the model can change. Its values are averaged over so many parts of the span, or more. */
const [LEAST_BINS, BINS_PER_SNAPSHOT] = [1000, 8];

/** One sensor's values, or one variable of a case. Its times rise. */
export interface Series extends Probe {
  name: string;
  /** [times · width] for a curve. For an output that is a number, its repeated measurements. */
  values: Float64Array;
  width: number;
  isCurve: boolean;
  /** How many measured values each of `values` is the mean of, on average. */
  averaged: number;
  /** What a misfit is a fraction of, as for the scaled error. */
  scale: number;
  /** The model's counterpart of `values`. */
  read(inputs: Matrix): Float64Array;
  /** For a case: the part that no parameters can give, as it lies outside the model's basis. Both are squares, per value. */
  outside?: { square: number; noise: number };
}

export interface Measurements {
  series: Series[];
  /** Where the model's cases start from several states, that of the measured case. */
  initialState?: Float64Array;
  warnings: string[];
}

/** By the name of an output. A value that is not finite is a gap. */
export type Readings = Record<string, { times?: ArrayLike<number>; values: ArrayLike<number> }>;

export const isInSpan = (model: Model, time: number): boolean =>
  !timeComplaint(model, time) && leadOf(model, time) === 0;

export const describeSpan = ({ times }: Model): string =>
  `the model's times, ${formatNumber(times[0], 5)} to ${formatNumber(lastOf(times), 5)}`;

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
function withScales(all: (Omit<Series, 'scale'> & { dimension: string })[]): Series[] {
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

/** An output that is a number, but is measured at several times, is taken as its curve. `source` names the readings in messages. */
export function sensorMeasurements(
  surrogate: ModelWithOutputs,
  readings: Readings,
  source: string,
): Measurements {
  const [{ model }, warnings] = [surrogate, Array<string>()];
  const series = Object.entries(readings).flatMap(([name, { times, values }]) => {
    const output = outputNamed(surrogate, name, source);
    const { gauge, dimension } = output;
    if (times && times.length !== values.length)
      throw InputError.at(source, `"${name}" has ${times.length} times and ${values.length} values.`);
    const all = range(values.length)
      .filter((n) => Number.isFinite(values[n]))
      .map((n) => ({ time: times?.[n] ?? NaN, value: values[n] }));
    const isCurve =
      output.time === undefined || (!isSteady(model) && new Set(all.map(({ time }) => time)).size > 1);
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
    const common = { name, gauge, dimension, isCurve, width: 1 };
    if (isCurve)
      return {
        ...common,
        ...curveOf(model, pairs),
        read: (inputs: Matrix): Float64Array => gauge.read(inputs),
      };
    const needed = timesFor(output, model.times);
    return {
      ...common,
      times: needed,
      values: Float64Array.from(pairs, ({ value }) => value),
      averaged: 1,
      read: (inputs: Matrix): Float64Array =>
        new Float64Array(pairs.length).fill(Number(valueFrom(output, needed, inputs))),
    };
  });
  if (series.length === 0) throw InputError.at(source, 'there are no measured values.');
  return { series: withScales(series), warnings };
}
