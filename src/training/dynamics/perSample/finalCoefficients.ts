import type { Config } from '../../../config/schema';
import type { Matrix } from '../../../numerics/matrix';
import type { SampleSet } from '../../../preprocess/sampleSet';
import { nonlinearTerms } from '../../../rom/library';
import { encodeAll, type LatentFit } from '../../latentFit';
import { coefficientEquations, operatorsFor } from '../identification';
import { withNonlinearRidge, solveSparseCoefficients } from './pooledFit';
import { reweightCoefficients } from './wendy';

/** The coefficients to ship: thresholded if the config asks for sparse equations, and reweighted for WLaSDI. */
export function finalCoefficients(fit: LatentFit, set: SampleSet, config: Config): Matrix[] {
  const { threshold } = config.dynamics;
  if (threshold === 0 && config.method !== 'wlasdi') return fit.coefficients;
  const [operators, latents] = [operatorsFor(config, set, fit), encodeAll(fit, set)];
  const equations = withNonlinearRidge(
    coefficientEquations(fit, latents, set, operators, config),
    nonlinearTerms(fit.library),
  );
  const ordinary =
    threshold > 0 ? solveSparseCoefficients(equations, fit.ridge, threshold) : fit.coefficients;
  return config.method === 'wlasdi'
    ? reweightCoefficients(fit.library, ordinary, latents, operators, fit.ridge)
    : ordinary;
}
