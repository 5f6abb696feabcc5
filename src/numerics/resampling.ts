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

/** Rows known at the times `from`, at the times `to`: each from the cubic through its four nearest. */
export function resample(values: Matrix, from: Vector, to: Vector): Matrix {
  if (isSameGrid(from, to)) return values;
  const { columns, data } = values;
  const result = zeros(to.length, columns);
  for (let n = 0; n < to.length; n++) {
    const first = clamp(intervalOf(from, to[n]) - 1, 0, from.length - 4);
    for (let k = first; k < first + 4; k++) {
      let weight = 1;
      for (let m = first; m < first + 4; m++) if (m !== k) weight *= (to[n] - from[m]) / (from[k] - from[m]);
      for (let j = 0; j < columns; j++) result.data[n * columns + j] += weight * data[k * columns + j];
    }
  }
  return result;
}
