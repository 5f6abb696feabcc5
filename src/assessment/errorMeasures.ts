import { row, rowsOf, squaredDistances, type Matrix } from '../numerics/matrix';
import { distance, maximum, type Vector } from '../numerics/vector';
import type { Measure } from '../rom/measure';

// The two measures of error. Both take norms at each time, so they serve whole states, single fields and coordinates alike.

/** A change below this fraction of a field's size is round-off in a single-precision file, or little more. */
const LEAST_CHANGE = 1e-5;

/** A figure in each measure. */
export type Errors = Record<Measure, number>;

const worst = (values: Vector): number => (Number.isNaN(maximum(values)) ? Infinity : maximum(values));

/** ‖u - û‖ at each time. */
export function missesOf(truth: Matrix, prediction: Matrix): number[] {
  return squaredDistances(truth, prediction).map(Math.sqrt);
}

/** ‖u - u(start)‖ at each time. */
export function changesOf(truth: Matrix): number[] {
  return rowsOf(truth).map((state) => distance(state, row(truth, 0)));
}

/**
 * The paper's error, equation (28): the largest ‖u - û‖ / ‖u‖ over time. A snapshot that is zero to round-off
 * is measured against the largest one. Infinite if the prediction diverged.
 */
export function relativeError(misses: number[], sizes: Vector): number {
  const largest = maximum(sizes);
  return worst(misses.map((miss, n) => miss / (sizes[n] > 1e-12 * largest ? sizes[n] : largest || 1)));
}

/**
 * What the scaled error divides by: the lesser of a field's largest size and its largest change. An offset such as 300 K
 * then hides nothing, and a start from rest magnifies nothing. A field that barely changes is measured against its size.
 */
export function errorScale(sizes: Vector, changes: Vector): number {
  const [size, change] = [maximum(sizes), maximum(changes)];
  return change > LEAST_CHANGE * size ? Math.min(size, change) : size;
}

/**
 * The scaled error, which is not in the paper: the largest ‖u - û‖ over time, over the `errorScale`. Infinite
 * if the prediction diverged.
 */
export function scaledError(misses: Vector, scale: number): number {
  return worst(misses) / (scale || 1);
}

/** ‖a - b‖ at each time over some degrees of freedom, where b is other states, one fixed state, or zero. */
export function normsOver(indices: Int32Array, a: Matrix, b?: Matrix | Float64Array): number[] {
  return rowsOf(a).map((state, n) => {
    const other = b instanceof Float64Array ? b : b && row(b, n);
    let total = 0;
    for (let k = 0; k < indices.length; k++)
      total += (state[indices[k]] - (other ? other[indices[k]] : 0)) ** 2;
    return Math.sqrt(total);
  });
}

/** The `errorScale` of some degrees of freedom. */
export function scaleOver(indices: Int32Array, truth: Matrix): number {
  return errorScale(normsOver(indices, truth), normsOver(indices, truth, row(truth, 0)));
}
