import * as ml from 'ml-matrix';
import { copy, copyRows, tabulate, zeros, type Matrix } from './matrix';
import { factorised, placed, substitute, type Triangle } from './triangles';
import { addRows, inWorkspace, reserve, stripWidth, workspace } from './workspace';

export function toMlMatrix(a: Matrix): ml.Matrix {
  return ml.Matrix.from1DArray(a.rows, a.columns, a.data);
}

export function fromMlMatrix(a: ml.Matrix): Matrix {
  return tabulate(a.rows, a.columns, (i, j) => a.get(i, j));
}

/** Singular values below this share of the largest count as zero, since round-off leaves them few digits. */
export const LEAST_SINGULAR_SHARE = 1e-11;

/** The Moore-Penrose inverse. */
export function pseudoInverse(a: Matrix): Matrix {
  const svd = new ml.SingularValueDecomposition(toMlMatrix(a), { autoTranspose: true });
  const inverses = svd.diagonal.map((value) =>
    value > LEAST_SINGULAR_SHARE * svd.diagonal[0] ? 1 / value : 0,
  );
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
  const values = new Float64Array(a.rows);
  for (let i = 0; i < a.rows; i++) values[i] = a.data[i * (a.columns + 1)];
  return values;
}

/**
 * The lower triangular L with L Lᵀ = A, for a symmetric positive semidefinite A. A direction that A
 * does not determine gets an infinite pivot, so that the solves below return zero for it. (The
 * library's factorisation throws there, and normal equations of one short trajectory often are singular.)
 */
export function cholesky(a: Matrix): Matrix {
  return inWorkspace(() => {
    const { size, start } = factorised(a);
    const [lower, space] = [zeros(size, size), workspace()];
    for (let i = 0; i < size; i++)
      for (let k = 0; k <= i; k++) lower.data[i * size + k] = space[start + k * size + i];
    return lower;
  });
}

/** L with ‖x L‖ = ‖x B‖ for every x, from B Bᵀ. A row of B that those before it span adds no column. */
export function gramRoot(gram: Matrix): Matrix {
  return { ...gram, data: cholesky(gram).data.map((value) => (value === Infinity ? 0 : value)) };
}

function solved(lower: Triangle, b: Matrix, directions: ('down' | 'up')[]): Matrix {
  const { rows, columns } = b;
  const [result, strip] = [zeros(rows, columns), stripWidth(rows, columns)];
  const x = reserve(rows * strip);
  for (let left = 0; left < columns; left += strip) {
    const width = Math.min(strip, columns - left);
    copyRows([b.data, left, columns], [workspace(), x, width], rows, width);
    for (const direction of directions) substitute(lower, x, width, direction === 'up');
    copyRows([workspace(), x, width], [result.data, left, columns], rows, width);
  }
  return result;
}

/** L⁻¹ B for a lower triangular L. */
export function solveLower(lower: Matrix, b: Matrix): Matrix {
  return inWorkspace(() => solved(placed(lower), b, ['down']));
}

/** L⁻ᵀ B for a lower triangular L. */
export function solveUpper(lower: Matrix, b: Matrix): Matrix {
  return inWorkspace(() => solved(placed(lower), b, ['up']));
}

/** A⁻¹ B for a symmetric positive semidefinite A, of which only the lower triangle is read. */
export function solveSymmetric(a: Matrix, b: Matrix): Matrix {
  return inWorkspace(() => solved(factorised(a), b, ['down', 'up']));
}

/** Overwrites the square matrix at `start` in the workspace with its inverse: Gauss-Jordan elimination with row swaps. */
export function invertInPlace(start: number, size: number): void {
  const space = workspace();
  const swap = (a: number, b: number, step: number): void => {
    for (let j = 0; a !== b && j < size * step; j += step) {
      const value = space[a + j];
      space[a + j] = space[b + j];
      space[b + j] = value;
    }
  };
  const pivots: number[] = [];
  for (let k = 0; k < size; k++) {
    let pivot = k;
    for (let i = k + 1; i < size; i++)
      if (Math.abs(space[start + i * size + k]) > Math.abs(space[start + pivot * size + k])) pivot = i;
    pivots.push(pivot);
    const line = start + k * size;
    swap(line, start + pivot * size, 1);
    const inverse = 1 / space[line + k];
    for (let j = 0; j < size; j++) space[line + j] *= inverse;
    // With a 1 in the pivot's place, the kernel can take that entry as its weight.
    space[line + k] = 1;
    for (let other = start; other < start + size * size; other += size) {
      if (other === line) continue;
      const factor = space[other + k];
      addRows(other, size, -factor, line + k, 0, line, 0, 1);
      space[other + k] = -factor * inverse;
    }
    space[line + k] = inverse;
  }
  for (let k = size - 1; k >= 0; k--) swap(start + k, start + pivots[k], size);
}
