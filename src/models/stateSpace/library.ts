import { adjoin, ones, row, zeros, type Matrix } from '../../numerics/matrix';
import { remembered } from '../../numerics/memoised';
import { range, type Vector } from '../../numerics/vector';
import { runningIntegrals } from '../../numerics/weakForm';

/** The widest latent space that a model may have. */
export const MAX_LATENT = 64;

/** The candidate terms Θ(z) of the latent ODE, equation (7): monomials by rising degree, then sines, then cosines, then the memory. */
export interface Library {
  /** Number of latent variables. */
  size: number;
  degree: number;
  trigonometric: boolean;
  /**
   * Not in the paper. Adds t and ∫z dt since the start. That is a second-order ODE, integrated once, and so it
   * suits data that are no full state, such as a displacement without its velocity.
   */
  memory?: boolean;
}

/** The number of memory terms: t, ∫z1, ∫z2 and so on. The state of the ODE is z followed by these. */
export function memorySize({ size, memory }: Library): number {
  return memory ? size + 1 : 0;
}

export function isLinear({ degree, trigonometric }: Library): boolean {
  return degree === 1 && !trigonometric;
}

/** Whether the term with this index is neither constant, linear nor memory. */
export function nonlinearTerms(library: Library): (term: number) => boolean {
  const end = termCount(library) - memorySize(library);
  return (term) => term > library.size && term < end;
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
  // The monomials number (size + degree) choose degree.
  let count = 1;
  for (let d = 1; d <= library.degree; d++) count = (count * (library.size + d)) / d;
  return count + (library.trigonometric ? 2 * library.size : 0) + memorySize(library);
}

/** Returns a function that writes Θ into `terms`, from a state: z and its memory. */
export const termEvaluator = remembered(
  (library: Library): ((z: Float64Array, terms: Float64Array) => void) => {
    const products = monomials(library);
    // Each but the constant is an earlier one times its last factor.
    const places = new Map(products.map((factors, k) => [String(factors), k]));
    const earlier = Int32Array.from(products, (factors) => places.get(String(factors.slice(0, -1))) ?? 0);
    const last = Int32Array.from(products, (factors) => factors.at(-1) ?? 0);
    return (z, terms) => {
      terms[0] = 1;
      for (let k = 1; k < last.length; k++) terms[k] = terms[earlier[k]] * z[last[k]];
      for (let k = library.size; k < z.length; k++) terms[terms.length - z.length + k] = z[k];
      if (!library.trigonometric) return;
      for (let i = 0; i < library.size; i++) {
        terms[products.length + i] = Math.sin(z[i]);
        terms[products.length + library.size + i] = Math.cos(z[i]);
      }
    };
  },
);

/** Θ: [times, state] to [times, terms]. */
export function evaluateLibrary(library: Library, states: Matrix): Matrix {
  if (isLinear(library)) return adjoin([ones(states.rows), states]);
  const evaluate = termEvaluator(library);
  const terms = zeros(states.rows, termCount(library));
  for (let n = 0; n < states.rows; n++) evaluate(row(states, n), row(terms, n));
  return terms;
}

/** The ODE's states along a latent trajectory [times, latent]. */
export function withMemory({ memory }: Library, latent: Matrix, times: Vector): Matrix {
  if (!memory) return latent;
  return adjoin([latent, runningIntegrals(adjoin([ones(latent.rows), latent]), times)]);
}
