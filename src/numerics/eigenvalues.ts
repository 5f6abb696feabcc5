import { EigenvalueDecomposition, inverse } from 'ml-matrix';
import { fromMlMatrix, toMlMatrix } from './linearSystems';
import { zeros, type Matrix } from './matrix';
import { multiply } from './products';
import { allFinite, maximum } from './vector';

export type Complex = [real: number, imaginary: number];

export function quotient([a, b]: Complex, [c, d]: Complex): Complex {
  const square = c * c + d * d;
  return [(a * c + b * d) / square, (b * c - a * d) / square];
}

/** The largest real part of an eigenvalue: the rate at which solutions of dx/dt = x A grow in the long run. */
export function spectralAbscissa(a: Matrix): number {
  return allFinite(a.data) ? maximum(new EigenvalueDecomposition(toMlMatrix(a)).realEigenvalues) : Infinity;
}

/** Gives f(A), for any f that takes conjugates to conjugates. It is NaN if A has too few eigenvectors. */
export function functionsOf(a: Matrix): (f: (eigenvalue: Complex) => Complex) => Matrix {
  const failed = (): Matrix => ({ ...a, data: a.data.map(() => NaN) });
  if (!allFinite(a.data)) return failed;
  const { realEigenvalues, imaginaryEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
    toMlMatrix(a),
  );
  let back: Matrix;
  try {
    back = fromMlMatrix(inverse(eigenvectorMatrix));
  } catch {
    return failed;
  }
  return (f) => {
    // A pair x ± iy is the real block [x, y; -y, x].
    const blocks = zeros(a.rows, a.rows);
    realEigenvalues.forEach((real, k) => {
      const [x, y] = f([real, imaginaryEigenvalues[k]]);
      blocks.data[k * (a.rows + 1) + Math.sign(imaginaryEigenvalues[k])] = y;
      blocks.data[k * (a.rows + 1)] = x;
    });
    return multiply(multiply(fromMlMatrix(eigenvectorMatrix), blocks), back);
  };
}
