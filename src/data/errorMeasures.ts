import { row, rowsOf, squaredDistances, type Matrix } from '../numerics/matrix';
import { distance, maximum, type Vector } from '../numerics/vector';
import { stateSize, type StateLayout } from './stateLayout';
import { valueWeights } from './valueWeights';

// The two measures of error. Both take norms at each time, so they serve whole states, single fields and coordinates alike.

/** A change below this fraction of a field's size is round-off in a single-precision file, or little more. */
export const LEAST_CHANGE = 1e-5;

export type Measure = 'relative' | 'scaled';

/** An estimated error, and the range that should hold the true one nine times in ten. All are fractions. */
export interface ErrorRange {
  error: number;
  low: number;
  high: number;
}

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

/**
 * The `errorScale` of some degrees of freedom. A steady field's change is its departure from its own mean.
 * `unity` is the state that is 1 everywhere, weighted as `truth` is, and 0 where it is masked.
 */
export function scaleOver(indices: Int32Array, truth: Matrix, unity: Float64Array): number {
  const [first, sizes] = [row(truth, 0), normsOver(indices, truth)];
  if (truth.rows > 1) return errorScale(sizes, normsOver(indices, truth, first));
  let [total, count] = [0, 0];
  for (const j of indices) {
    total += first[j] * unity[j];
    count += unity[j] * unity[j];
  }
  return errorScale(
    sizes,
    normsOver(
      indices,
      truth,
      unity.map((one) => (one * total) / count || 0),
    ),
  );
}

/** The factor on each value that makes a plain norm the layout's own: the root of its weight, and 0 where it is masked. */
export function normFactors(layout: StateLayout): Float64Array {
  const factors = valueWeights(layout)?.map(Math.sqrt) ?? new Float64Array(stateSize(layout)).fill(1);
  layout.mask?.forEach((index) => (factors[index] = 0));
  return factors;
}

/** Relative to a state near zero, as in a start from rest, any error is huge. So a size counts as at least this fraction of the largest. */
const SMALLEST_SIZE = 0.05;

export function flooredSizes(sizes: Vector): Float64Array {
  const floor = SMALLEST_SIZE * maximum(sizes);
  return Float64Array.from(sizes, (size) => Math.max(size, floor));
}
