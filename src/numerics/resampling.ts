import { zeros, type Matrix } from './matrix';
import { clamp, range, type Vector } from './vector';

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

/** The value at a fractional index, on the line between its neighbours. Beyond an end, the value at that end. */
export function valueAtIndex(values: Vector, index: number): number {
  const position = clamp(index, 0, values.length - 1);
  const below = values[Math.floor(position)];
  return below + (position % 1) * (values[Math.ceil(position)] - below);
}

/** Whether two increasing grids agree to about single precision, in which files often hold them. */
export function isSameGrid(a: Vector, b: Vector): boolean {
  const tolerance = 1e-6 * (a[a.length - 1] - a[0]);
  return a.length === b.length && range(a.length).every((n) => Math.abs(a[n] - b[n]) <= tolerance);
}

/** The most nodes on each side of a time that its polynomial goes through. */
export const RESAMPLING_REACH = 4;

/**
 * Rows known at the times `from`, at the times `to`. Each comes from the polynomial through up to `reach` nodes on
 * each side. Near an end it stays centred by taking fewer, down to a cubic: a one-sided one of high degree would ring.
 */
export function resample(values: Matrix, from: Vector, to: Vector, reach: number = RESAMPLING_REACH): Matrix {
  if (isSameGrid(from, to)) return values;
  const { columns, data } = values;
  const result = zeros(to.length, columns);
  const out = result.data;
  for (let n = 0; n < to.length; n++) {
    const below = intervalOf(from, to[n]);
    const half = clamp(Math.min(below + 1, from.length - 1 - below), 2, reach);
    const isNode = to[n] === from[below];
    const first = isNode ? below : clamp(below + 1 - half, 0, from.length - 2 * half);
    const end = first + (isNode ? 1 : 2 * half);
    for (let k = first; k < end; k++) {
      let weight = 1;
      for (let m = first; m < end; m++) if (m !== k) weight *= (to[n] - from[m]) / (from[k] - from[m]);
      for (let j = n * columns, source = k * columns, stop = j + columns; j < stop; j++, source++)
        out[j] += weight * data[source];
    }
  }
  return result;
}

/** The times, continued at their last step until they reach `end`, and then for `spare` steps more. */
export function continuedTimes(times: Float64Array, end: number, spare: number = 0): Float64Array {
  const last = times.length - 1;
  const step = times[last] - times[last - 1];
  const more = Math.max(Math.ceil((end - times[last]) / step - 1e-6) + spare, 0);
  if (more === 0) return times;
  return Float64Array.from({ length: times.length + more }, (_, n) =>
    n <= last ? times[n] : times[last] + (n - last) * step,
  );
}
