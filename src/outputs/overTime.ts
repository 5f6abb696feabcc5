// From a curve to the number that an output's "time" asks for.
import type { OutputConfig } from '../config/outputSchema';
import { dot, lastOf, maximum, sum } from '../numerics/vector';
import { trapezoidWeights } from './places';

type Time = OutputConfig['time'];
type Threshold = Extract<Time, object>;

/** The times at which an output must be known, when some `asked` ones are. A curve keeps their order. */
export function timesFor(time: Time, asked: Float64Array): Float64Array {
  if (time === undefined) return asked;
  if (typeof time === 'number') return Float64Array.of(time);
  return time === 'final' ? Float64Array.of(maximum(asked)) : asked.toSorted();
}

/** The threshold is reached where sign · (value - level) is 0 or more. */
export const levelOf = ({ above, below }: Threshold): { sign: number; level: number } =>
  above === undefined ? { sign: -1, level: below ?? NaN } : { sign: 1, level: above };

/** The curve counts as linear between its values. Infinity if it never gets there. */
export function firstCrossing(threshold: Threshold, times: Float64Array, curve: ArrayLike<number>): number {
  const { sign, level } = levelOf(threshold);
  const n = times.findIndex((_, k) => !(sign * (curve[k] - level) < 0));
  if (n < 0) return Infinity;
  if (n === 0) return Number.isNaN(curve[0]) ? NaN : times[0];
  return times[n - 1] + ((times[n] - times[n - 1]) * (level - curve[n - 1])) / (curve[n] - curve[n - 1]);
}

/** From the curve at the times that `timesFor` gave. With a `lead`, an extreme is taken where that curve has it. */
export function overTime(
  time: NonNullable<Time>,
  times: Float64Array,
  curve: Float64Array,
  lead: Float64Array = curve,
): number {
  if (typeof time === 'object') return firstCrossing(time, times, curve);
  if (time === 'max' || time === 'min') {
    const scores = time === 'max' ? lead : lead.map((value) => -value);
    return curve[scores.lastIndexOf(maximum(scores))] ?? NaN;
  }
  if (time !== 'mean' || times[0] === lastOf(times)) return curve[0];
  const weights = trapezoidWeights(times);
  return dot(weights, curve) / sum(weights);
}
