import * as ml from 'ml-matrix';
import { at, copy, rowRange, rowsOf, tabulate, zeros, type Matrix } from './matrix';
import { columnProducts, multiply } from './products';
import { addScaled } from './vector';

export function toMlMatrix(a: Matrix): ml.Matrix {
  return ml.Matrix.from1DArray(a.rows, a.columns, a.data);
}

export function fromMlMatrix(a: ml.Matrix): Matrix {
  return tabulate(a.rows, a.columns, (i, j) => a.get(i, j));
}

/** The Moore-Penrose inverse. Singular values below 1e-11 of the largest count as zero. */
export function pseudoInverse(a: Matrix): Matrix {
  const svd = new ml.SingularValueDecomposition(toMlMatrix(a), { autoTranspose: true });
  const inverses = svd.diagonal.map((value) => (value > 1e-11 * svd.diagonal[0] ? 1 / value : 0));
  return fromMlMatrix(
    svd.rightSingularVectors.mmul(ml.Matrix.diag(inverses)).mmul(svd.leftSingularVectors.transpose()),
  );
}

/** A + diag(values). */
export function addToDiagonal(a: Matrix, values: number | ArrayLike<number>): Matrix {
  const result = copy(a);
  for (let i = 0; i < a.rows; i++)
    result.data[i * (a.columns + 1)] += typeof values === 'number' ? values : values[i];
  return result;
}

export function diagonal(a: Matrix): Float64Array {
  return Float64Array.from({ length: a.rows }, (_, i) => at(a, i, i));
}

/**
 * The lower triangular L with L Lᵀ = A, for a symmetric positive semidefinite A. A direction that A
 * does not determine gets an infinite pivot, so that the solves below return zero for it. (The
 * library's factorisation throws there, and normal equations of one short trajectory often are singular.)
 */
export function cholesky(a: Matrix): Matrix {
  const size = a.rows;
  const lower = zeros(size, size);
  const { data } = lower;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const entry = a.data[i * size + j];
      let remainder = entry;
      for (let p = i * size, q = j * size, end = q + j; q < end; p++, q++) remainder -= data[p] * data[q];
      if (j < i) data[i * size + j] = remainder / data[j * size + j];
      else data[i * size + i] = remainder <= 1e-13 * entry ? Infinity : Math.sqrt(remainder);
    }
  }
  return lower;
}

/** A copy of the block whose first entry is at (top, left). */
function blockOf(a: Matrix, top: number, left: number, rows: number, columns: number): Matrix {
  const block = zeros(rows, columns);
  for (let i = 0, from = top * a.columns + left; i < rows; i++, from += a.columns)
    block.data.set(a.data.subarray(from, from + columns), i * columns);
  return block;
}

/** Rows solved one by one, between the products that bring in all the rows solved before. */
const PANEL = 12;

/** `substitute` for a single column, which panels would only slow down. */
function substituteOne({ rows: size, data: lower }: Matrix, x: Matrix, direction: 'down' | 'up'): Matrix {
  const { data } = x;
  for (let step = 0; step < size; step++) {
    const i = direction === 'down' ? step : size - 1 - step;
    if (direction === 'down') for (let j = 0; j < i; j++) data[i] -= lower[i * size + j] * data[j];
    data[i] /= lower[i * size + i];
    if (direction === 'up') for (let j = 0; j < i; j++) data[j] -= lower[i * size + j] * data[i];
  }
  return x;
}

/** Overwrites X with L⁻¹ X, or with L⁻ᵀ X going up. */
function substitute(lower: Matrix, x: Matrix, direction: 'down' | 'up'): Matrix {
  if (x.columns === 1) return substituteOne(lower, x, direction);
  const size = lower.rows;
  const lines = rowsOf(x);
  for (let done = 0; done < size; done += PANEL) {
    const count = Math.min(PANEL, size - done);
    const first = direction === 'down' ? done : size - done - count;
    if (done > 0) {
      const known =
        direction === 'down'
          ? multiply(blockOf(lower, first, 0, count, done), rowRange(x, 0, done))
          : columnProducts(blockOf(lower, size - done, first, done, count), rowRange(x, size - done, size));
      addScaled(rowRange(x, first, first + count).data, -1, known.data);
    }
    for (let step = 0; step < count; step++) {
      const i = direction === 'down' ? first + step : first + count - 1 - step;
      for (let k = 1; k <= step; k++) {
        if (direction === 'down') addScaled(lines[i], -at(lower, i, i - k), lines[i - k]);
        else addScaled(lines[i], -at(lower, i + k, i), lines[i + k]);
      }
      const [line, inverse] = [lines[i], 1 / at(lower, i, i)];
      for (let j = 0; j < line.length; j++) line[j] *= inverse;
    }
  }
  return x;
}

/** L⁻¹ B for a lower triangular L. */
export function solveLower(lower: Matrix, b: Matrix): Matrix {
  return substitute(lower, copy(b), 'down');
}

/** L⁻ᵀ B for a lower triangular L. */
export function solveUpper(lower: Matrix, b: Matrix): Matrix {
  return substitute(lower, copy(b), 'up');
}

/** A⁻¹ B for a symmetric positive semidefinite A. */
export function solveSymmetric(a: Matrix, b: Matrix): Matrix {
  const lower = cholesky(a);
  return substitute(lower, solveLower(lower, b), 'up');
}

/**
 * Factorises a square A by elimination with row swaps, and gives the function that overwrites b with A⁻¹ b.
 * (The library's allocates at every solve, which is too slow for one in each time step.)
 */
export function linearSolver(a: Matrix): (b: Float64Array) => void {
  const [size, lu] = [a.rows, a.data.slice()];
  const pivots = new Int32Array(size);
  for (let k = 0; k < size; k++) {
    let pivot = k;
    for (let i = k + 1; i < size; i++)
      if (Math.abs(lu[i * size + k]) > Math.abs(lu[pivot * size + k])) pivot = i;
    pivots[k] = pivot;
    if (pivot !== k) {
      const line = lu.slice(pivot * size, (pivot + 1) * size);
      lu.copyWithin(pivot * size, k * size, (k + 1) * size).set(line, k * size);
    }
    for (let i = k + 1; i < size; i++) {
      const factor = (lu[i * size + k] /= lu[k * size + k]);
      for (let j = k + 1; j < size; j++) lu[i * size + j] -= factor * lu[k * size + j];
    }
  }
  return (b) => {
    for (let i = 0; i < size; i++) {
      let value = b[pivots[i]];
      b[pivots[i]] = b[i];
      for (let j = 0; j < i; j++) value -= lu[i * size + j] * b[j];
      b[i] = value;
    }
    for (let i = size - 1; i >= 0; i--) {
      let value = b[i];
      for (let j = i + 1; j < size; j++) value -= lu[i * size + j] * b[j];
      b[i] = value / lu[i * size + i];
    }
  };
}
