import { bandedMultiply } from '../../numerics/bands';
import { addToDiagonal, cholesky, diagonal, solveLower } from '../../numerics/linearSystems';
import { at, rowsOf, selectRows, tabulate, transpose, zeros, type Matrix } from '../../numerics/matrix';
import { rowProducts } from '../../numerics/products';
import { distance, mean, norm, range, spreadIndices } from '../../numerics/vector';
import { inWorkspace } from '../../numerics/workspace';
import type { DerivativeOperators } from '../../numerics/weakForm';
import { latentRate } from './integrate';
import { evaluateLibrary, type Library } from './library';
import { solveCoefficients, withNonlinearRidge } from './pooledFit';
import { normalEquations, type NormalEquations } from './weakEquations';

/** Heavily overlapping test functions make the covariance singular and add nothing. */
const MAX_TESTS = 48;
/** The share of the identity added to the covariance, which keeps its Cholesky factor finite. */
const RELAXATION = 1e-6;
/** Each iteration factorises a covariance for every sample. They end sooner once Ξ changes by less than the fraction `TOLERANCE`. */
const [MAX_ITERATIONS, TOLERANCE] = [8, 1e-3];

/** At each time, [latent, latent]: entry (m, j) is ∂f_j/∂z_m of f = Θ(z) Ξ, by central differences. */
function rateJacobians(library: Library, coefficients: Matrix, latent: Matrix): Matrix[] {
  return inWorkspace(() => {
    const rateOf = latentRate(library, coefficients);
    const rateAt = (z: Float64Array, m: number, shift: number): Float64Array => {
      const rate = new Float64Array(library.size);
      rateOf(z.with(m, z[m] + shift), rate);
      return rate;
    };
    return rowsOf(latent).map((z) => {
      // The step of a central difference: near the cube root of the machine's precision.
      const h = 1e-5 * (1 + norm(z));
      const sides = range(library.size).map((m) => [rateAt(z, m, h), rateAt(z, m, -h)]);
      return tabulate(library.size, library.size, (m, j) => (sides[m][0][j] - sides[m][1][j]) / (2 * h));
    });
  });
}

/**
 * The weak equations of one sample for its `unknowns` (flat indices into Ξ), whitened by the covariance L Lᵀ of
 * their residual. To first order, white noise ε in z gives the residual L ε = D ε - P (∂f/∂z) ε.
 */
function whitenedEquations(
  library: Library,
  coefficients: Matrix,
  latent: Matrix,
  P: Matrix,
  D: Matrix,
  unknowns: number[],
): NormalEquations {
  const [tests, times, size] = [P.rows, P.columns, library.size];
  const jacobians = rateJacobians(library, coefficients, latent);
  const L = tabulate(size * tests, size * times, (equation, input) => {
    const [j, k, m, n] = [
      Math.floor(equation / tests),
      equation % tests,
      Math.floor(input / times),
      input % times,
    ];
    return (j === m ? at(D, k, n) : 0) - at(P, k, n) * at(jacobians[n], m, j);
  });
  const covariance = rowProducts(L, L);
  const factor = cholesky(addToDiagonal(covariance, RELAXATION * mean(diagonal(covariance))));

  const terms = bandedMultiply(P, evaluateLibrary(library, latent));
  const design = tabulate(size * tests, unknowns.length, (equation, u) =>
    unknowns[u] % size === Math.floor(equation / tests)
      ? at(terms, equation % tests, Math.floor(unknowns[u] / size))
      : 0,
  );
  const targets = { ...transpose(bandedMultiply(D, latent)), rows: size * tests, columns: 1 };
  return normalEquations(solveLower(factor, design), solveLower(factor, targets));
}

/** WENDy (Bortz, Messenger and Dukic, 2023): improves ordinary least-squares coefficients by iteratively reweighted least squares. Zeros stay zero. */
export function reweightCoefficients(
  library: Library,
  start: Matrix[],
  latents: Matrix[],
  operators: DerivativeOperators,
  ridge: number,
): Matrix[] {
  const kept = spreadIndices(0, operators.centres.length - 1, MAX_TESTS);
  const [P, D] = [selectRows(operators.values, kept), selectRows(operators.derivatives, kept)];
  const unknowns = range(start[0].data.length).filter((u) => start.some(({ data }) => data[u] !== 0));
  const isNonlinear = (u: number): boolean => Math.floor(unknowns[u] / library.size) > library.size;

  let current = start;
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const previous = current;
    const equations = latents.map((latent, i) =>
      whitenedEquations(library, previous[i], latent, P, D, unknowns),
    );
    current = solveCoefficients(withNonlinearRidge(equations, isNonlinear), ridge).map(({ data }) => {
      const coefficients = zeros(start[0].rows, library.size);
      unknowns.forEach((index, u) => (coefficients.data[index] = data[u]));
      return coefficients;
    });
    if (current.every(({ data }, i) => distance(data, previous[i].data) <= TOLERANCE * norm(data))) break;
  }
  return current;
}
