import * as ml from 'ml-matrix';
import { at, copy, tabulate, transpose, zeros, type Matrix } from './matrix';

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

/** Solves for four right-hand sides at a time, which keeps their sums in registers. */
function substitute({ rows: size, data: triangle }: Matrix, b: Matrix, direction: 'down' | 'up'): Matrix {
  const sides = transpose(b);
  const x = new Float64Array(4 * Math.ceil(sides.rows / 4) * size);
  x.set(sides.data);
  for (let x0 = 0; x0 < x.length; x0 += 4 * size) {
    // prettier-ignore
    const x1 = x0 + size, x2 = x1 + size, x3 = x2 + size;
    for (let step = 0; step < size; step++) {
      const i = direction === 'down' ? step : size - 1 - step;
      const first = direction === 'down' ? 0 : i + 1;
      // prettier-ignore
      let s0 = x[x0 + i], s1 = x[x1 + i], s2 = x[x2 + i], s3 = x[x3 + i];
      for (let k = first; k < first + step; k++) {
        const factor = triangle[i * size + k];
        s0 -= factor * x[x0 + k];
        s1 -= factor * x[x1 + k];
        s2 -= factor * x[x2 + k];
        s3 -= factor * x[x3 + k];
      }
      const pivot = triangle[i * size + i];
      x[x0 + i] = s0 / pivot;
      x[x1 + i] = s1 / pivot;
      x[x2 + i] = s2 / pivot;
      x[x3 + i] = s3 / pivot;
    }
  }
  return transpose({ ...sides, data: x });
}

/** L⁻¹ B for a lower triangular L. */
export function solveLower(lower: Matrix, b: Matrix): Matrix {
  return substitute(lower, b, 'down');
}

/** A⁻¹ B for a symmetric positive semidefinite A. */
export function solveSymmetric(a: Matrix, b: Matrix): Matrix {
  const lower = cholesky(a);
  return substitute(transpose(lower), solveLower(lower, b), 'up');
}
