import { addToDiagonal, solveSymmetric } from '../../numerics/linearSystems';
import {
  at,
  average,
  combine,
  identity,
  selectColumns,
  selectRows,
  withScaledRows,
  zeros,
  type Matrix,
} from '../../numerics/matrix';
import { columnProducts, multiply } from '../../numerics/products';
import { mean, range } from '../../numerics/vector';
import { termEnergies, type NormalEquations } from './weakEquations';

/** Keeps directions that no sample determines at zero, relative to each term's energy. */
const CONDITIONING = 1e-9;

/**
 * Latent trajectories fill only a thin surface, on which many combinations of nonlinear terms nearly cancel.
 * Left free, those grow huge and the ODE blows up just off the surface. This ridge, relative to each term's energy, holds them.
 */
const NONLINEAR_RIDGE = 1e-4;

/** The equations with that ridge on the nonlinear terms' unknowns. */
export function withNonlinearRidge(
  equations: NormalEquations[],
  isNonlinear: (unknown: number) => boolean,
): NormalEquations[] {
  const ridges = termEnergies(equations).map((energy, k) => (isNonlinear(k) ? NONLINEAR_RIDGE * energy : 0));
  return equations.map(({ gram, moments }) => ({ gram: addToDiagonal(gram, ridges), moments }));
}

/**
 * Ridge regression toward the mean (partial pooling), which is not in the paper: one short trajectory does not
 * determine its own Ξ. With G_i = P Θ(z_i) and b_i = D z_i, it minimises Σ_i ‖G_i Ξ_i - b_i‖² + (Ξ_i - Ξ̄)ᵀ R
 * (Ξ_i - Ξ̄), where Ξ̄ is the mean and R = ridge · diag(term energies).
 * With A_i = G_iᵀG_i and M_i = (A_i + R)⁻¹, each Ξ_i = M_i (G_iᵀb_i + R Ξ̄), and Ξ̄ solves Σ R M_i A_i Ξ̄ = Σ R
 * M_i G_iᵀb_i.
 */
export function solveCoefficients(equations: NormalEquations[], ridge: number): Matrix[] {
  const energies = termEnergies(equations);
  const grams = equations.map(({ gram }) =>
    addToDiagonal(
      gram,
      energies.map((energy) => CONDITIONING * energy),
    ),
  );
  if (ridge === 0) return equations.map(({ moments }, i) => solveSymmetric(grams[i], moments));

  const shrinkage = energies.map((energy) => ridge * energy);
  const timesShrinkage = (x: Matrix): Matrix => withScaledRows(x, shrinkage);
  const inverses = grams.map((gram) => solveSymmetric(addToDiagonal(gram, shrinkage), identity(gram.rows)));
  const shared = solveSymmetric(
    timesShrinkage(average(inverses.map((inverse, i) => multiply(inverse, grams[i])))),
    timesShrinkage(average(inverses.map((inverse, i) => multiply(inverse, equations[i].moments)))),
  );
  return inverses.map((inverse, i) =>
    multiply(inverse, combine([1, 1], [equations[i].moments, timesShrinkage(shared)])),
  );
}

/**
 * Sequentially thresholded least squares, as in SINDy. In each equation, terms whose RMS contribution is below `threshold` times that of
 * the whole right-hand side are dropped for all samples and the rest fitted again, until none is dropped.
 */
export function solveSparseCoefficients(
  equations: NormalEquations[],
  ridge: number,
  threshold: number,
): Matrix[] {
  const { rows: terms, columns: size } = equations[0].moments;
  const result = equations.map(() => zeros(terms, size));
  for (const j of range(size)) {
    for (let active = range(terms); active.length > 0;) {
      const kept = active;
      const reduced = equations.map(({ gram, moments }) => ({
        gram: selectColumns(selectRows(gram, kept), kept),
        moments: selectColumns(selectRows(moments, kept), [j]),
      }));
      const solutions = solveCoefficients(reduced, ridge);
      const whole = mean(solutions.map((x, i) => columnProducts(x, multiply(reduced[i].gram, x)).data[0]));
      active = kept.filter(
        (_, k) =>
          mean(solutions.map((x, i) => x.data[k] ** 2 * at(reduced[i].gram, k, k))) >= threshold ** 2 * whole,
      );
      if (active.length < kept.length) continue;
      solutions.forEach((x, i) => kept.forEach((term, k) => (result[i].data[term * size + j] = x.data[k])));
      break;
    }
  }
  return result;
}
