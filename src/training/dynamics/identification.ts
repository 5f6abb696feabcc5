import type { Config } from '../../config/schema';
import { type Matrix } from '../../numerics/matrix';
import { sparseMultiply } from '../../numerics/products';
import { norm, sum } from '../../numerics/vector';
import { strongOperators, weakOperators, type DerivativeOperators } from '../../numerics/weakForm';
import {
  damped,
  solveCoefficients,
  solveSparseCoefficients,
  weakEquations,
  type NormalEquations,
} from './coefficientFit';
import type { Dataset } from '../../preprocess/dataset';
import { encodeAll, type LatentFit } from '../latentFit';
import { reweightCoefficients } from './wendy';

/** What a derivative loss is divided by: the summed squares of the derivative itself, or else the number of tests. */
export function derivativeScale(
  trajectories: Matrix[],
  { derivatives }: DerivativeOperators,
  relative: boolean,
): number {
  if (!relative) return trajectories.length * derivatives.rows;
  return sum(trajectories.map((x) => norm(sparseMultiply(derivatives, x).data) ** 2)) || 1;
}

/** The operators of the configured method: gLaSDI alone uses the strong form. */
export function operatorsFor({ method }: Config, { times }: Dataset, support: number): DerivativeOperators {
  return method === 'glasdi' ? strongOperators(times) : weakOperators(times, support);
}

/** Each sample's least-squares problem for its coefficients, with the encoder as it stands and the β3 penalty included. */
export function coefficientEquations(
  fit: LatentFit,
  dataset: Dataset,
  operators: DerivativeOperators,
  { loss, refinements }: Config,
): NormalEquations[] {
  const latents = encodeAll(fit, dataset);
  const equations = latents.map((latent) => weakEquations(fit.library, latent, operators));
  const penalty =
    loss.beta1 > 0
      ? (loss.beta3 / loss.beta1) * derivativeScale(latents, operators, refinements.normalisation)
      : 0;
  return damped(equations, (k) => k > fit.library.size, penalty);
}

/** Whether the coefficients are ever solved for directly, rather than found by Adam alone. */
export function solvesCoefficients({ method, refinements }: Config): boolean {
  return refinements.leastSquares || method === 'wlasdi';
}

/** The coefficients to ship: thresholded if the config asks for sparse equations, and reweighted for WLaSDI. */
export function finalCoefficients(fit: LatentFit, dataset: Dataset, config: Config): Matrix[] {
  const { threshold } = config.dynamics;
  if (threshold === 0 && config.method !== 'wlasdi') return fit.coefficients;
  const operators = operatorsFor(config, dataset, fit.support);
  const equations = coefficientEquations(fit, dataset, operators, config);
  const ordinary =
    threshold > 0
      ? solveSparseCoefficients(equations, fit.ridge, threshold)
      : solveCoefficients(equations, fit.ridge);
  return config.method === 'wlasdi'
    ? reweightCoefficients(fit.library, ordinary, encodeAll(fit, dataset), operators, fit.ridge)
    : ordinary;
}
