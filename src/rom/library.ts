import { row, zeros, type Matrix } from '../numerics/matrix';
import { range } from '../numerics/vector';

/** The candidate terms Θ(z) of the latent ODE: monomials by rising degree, then sines, then cosines. */
export interface Library {
  /** Number of latent variables. */
  size: number;
  degree: number;
  trigonometric: boolean;
}

/** Each monomial as the indices of its factors: [] is 1, [0] is z1, [0, 0, 2] is z1² z3. */
export function monomials({ size, degree }: Library): number[][] {
  const byDegree: number[][][] = [[[]]];
  for (let d = 0; d < degree; d++) {
    byDegree.push(
      byDegree[d].flatMap((factors) =>
        range(size)
          .slice(factors.at(-1))
          .map((i) => [...factors, i]),
      ),
    );
  }
  return byDegree.flat();
}

export function termCount(library: Library): number {
  return monomials(library).length + (library.trigonometric ? 2 * library.size : 0);
}

/** Returns a function that writes Θ(z) into `terms`. */
export function termEvaluator(library: Library): (z: Float64Array, terms: Float64Array) => void {
  const products = monomials(library);
  return (z, terms) => {
    for (let k = 0; k < products.length; k++) {
      let value = 1;
      for (const i of products[k]) value *= z[i];
      terms[k] = value;
    }
    if (!library.trigonometric) return;
    for (let i = 0; i < library.size; i++) {
      terms[products.length + i] = Math.sin(z[i]);
      terms[products.length + library.size + i] = Math.cos(z[i]);
    }
  };
}

/** Θ(Z): [times, latent] to [times, terms]. */
export function evaluateLibrary(library: Library, latent: Matrix): Matrix {
  const evaluate = termEvaluator(library);
  const terms = zeros(latent.rows, termCount(library));
  for (let n = 0; n < latent.rows; n++) evaluate(row(latent, n), row(terms, n));
  return terms;
}
