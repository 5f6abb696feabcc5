import type { Matrix } from './matrix';
import { emptyBands, multiplyBands } from './bands';
import { clamp, type Vector } from './vector';

/** The last index whose value is at most `value`, among sorted values; 0 if there is none. */
export function intervalOf(sorted: Vector, value: number): number {
  let [low, high] = [0, sorted.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (sorted[middle] <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The fractional index of a value among two or more rising levels, held at their ends. Within `tolerance` of a level it is that level's. */
export function indexAmong(levels: Float64Array, value: number, tolerance: number = 0): number {
  const below = Math.min(intervalOf(levels, value), levels.length - 2);
  const [past, short] = [value - levels[below], levels[below + 1] - value];
  return past <= tolerance ? below : short <= tolerance ? below + 1 : below + past / (past + short);
}

/** The value at a fractional index, on the line between its neighbours. Beyond an end, the value at that end. */
export function valueAtIndex(values: Vector, index: number): number {
  const position = clamp(index, 0, values.length - 1);
  const below = values[Math.floor(position)];
  return below + (position % 1) * (values[Math.ceil(position)] - below);
}

/** Whether two increasing grids agree to about single precision, in which files often hold them. */
export function isSameGrid(a: Vector, b: Vector): boolean {
  const tolerance = 1e-6 * (a[a.length - 1] - a[0]);
  if (a.length !== b.length) return false;
  for (let n = 0; n < a.length; n++) if (!(Math.abs(a[n] - b[n]) <= tolerance)) return false;
  return true;
}

/**
 * The most nodes on each side of a time that its polynomial goes through. A higher degree follows coarse
 * oscillations better, and rings further from a kink.
 */
export const RESAMPLING_REACH = 4;

/**
 * Rows known at the times `from`, at the times `to`. Each comes from the polynomial through up to `reach` nodes on
 * each side. Near an end it stays centred by taking fewer, down to a cubic: a one-sided one of high degree would ring.
 */
export function resample(values: Matrix, from: Vector, to: Vector, reach: number = RESAMPLING_REACH): Matrix {
  if (isSameGrid(from, to)) return values;
  // Keeps the products of differences from underflowing.
  const unit = from.length / (from[from.length - 1] - from[0]);
  const bands = emptyBands(to.length, 2 * reach);
  const { firsts, counts, weights } = bands;
  // Lagrange's denominators, for the nodes that were used last.
  const denominators = new Float64Array(2 * reach);
  for (let n = 0, below = 0, knownFirst = -1, knownCount = 0; n < to.length; n++) {
    const time = to[n];
    // Rising times mostly lie in the same interval as the last, or in the next.
    if (below + 1 < from.length && from[below + 1] <= time) below++;
    if (!(from[below] <= time && below + 1 < from.length && time < from[below + 1]))
      below = intervalOf(from, time);
    const start = n * bands.pitch;
    if (time === from[below]) {
      firsts[n] = below;
      counts[n] = weights[start] = 1;
      continue;
    }
    const count = (counts[n] = 2 * clamp(Math.min(below + 1, from.length - 1 - below), 2, reach));
    const first = (firsts[n] = clamp(below + 1 - count / 2, 0, from.length - count));
    if (first !== knownFirst || count !== knownCount) {
      knownFirst = first;
      knownCount = count;
      denominators.fill(1);
      for (let k = 1; k < count; k++)
        for (let m = 0; m < k; m++) {
          const gap = (from[first + k] - from[first + m]) * unit;
          denominators[k] *= gap;
          denominators[m] *= -gap;
        }
    }
    let all = 1;
    for (let k = 0; k < count; k++) all *= (time - from[first + k]) * unit;
    for (let k = 0; k < count; k++)
      weights[start + k] = all / ((time - from[first + k]) * unit * denominators[k]);
  }
  return multiplyBands(bands, values);
}

/** The times, continued at their last step until they reach `end`, and then for `spare` steps more. */
export function continuedTimes(times: Float64Array, end: number, spare: number = 0): Float64Array {
  const last = times.length - 1;
  const step = times[last] - times[last - 1];
  const more = Math.max(Math.ceil((end - times[last]) / step - 1e-6) + spare, 0);
  // A steady model has no step, which makes that NaN.
  if (!(more > 0)) return times;
  const all = new Float64Array(times.length + more);
  all.set(times);
  for (let n = 1; n <= more; n++) all[last + n] = times[last] + n * step;
  return all;
}
