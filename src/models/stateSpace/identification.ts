import type { SampleSet } from '../../data/sampleSet';
import { bandedMultiply } from '../../numerics/bands';
import { addToDiagonal } from '../../numerics/linearSystems';
import type { Matrix } from '../../numerics/matrix';
import { norm, sum } from '../../numerics/vector';
import {
  stepOperators,
  strongOperators,
  weakOperators,
  type DerivativeOperators,
} from '../../numerics/weakForm';
import { factorsIn } from '../../regress/factors';
import type { OdeSettings } from '../settings';
import { rateFactors } from './integrate';
import { encodeAll, type Hyperparameters, type LatentFit } from './latentFit';
import { nonlinearTerms, withMemory } from './library';
import { solveSparseCoefficients, withNonlinearRidge } from './pooledFit';
import { weakEquations, withScaledTerms, type NormalEquations } from './weakEquations';
import { reweightCoefficients } from './wendy';

/**
 * What a derivative loss is divided by. If `relative`, the summed squares of the derivative itself, so that β1
 * and β2 do not depend on the units. Otherwise the number of terms, which gives the means of equations (18) and (23).
 */
export function derivativeScale(
  trajectories: Matrix[],
  { derivatives }: DerivativeOperators,
  relative: boolean,
): number {
  if (!relative) return trajectories.length * derivatives.rows;
  return sum(trajectories.map((x) => norm(bandedMultiply(derivatives, x).data) ** 2)) || 1;
}

const knownOperators = new WeakMap<Float64Array, Map<string, DerivativeOperators>>();

/** P and D for these test functions, or for the strong form. */
export function operatorsFor(
  { form }: OdeSettings,
  { times }: SampleSet,
  { tests, support }: Hyperparameters,
): DerivativeOperators {
  if (form === 'strong') return strongOperators(times);
  const [made, key] = [
    knownOperators.get(times) ?? new Map<string, DerivativeOperators>(),
    `${tests} ${support}`,
  ];
  const operators = made.get(key) ?? (tests === 'steps' ? stepOperators : weakOperators)(times, support);
  knownOperators.set(times, made.set(key, operators));
  return operators;
}

/**
 * Each sample's normal equations for its Ξ with the networks fixed. They minimise the β1 and β3 terms of
 * equation (24), with L_ż of Type II, and with the terms multiplied by the sample's rate if there is a clock.
 */
export function coefficientEquations(
  hyperparameters: Hyperparameters,
  latents: Matrix[],
  set: SampleSet,
  settings: OdeSettings,
): NormalEquations[] {
  const [{ library, clock }, operators] = [hyperparameters, operatorsFor(settings, set, hyperparameters)];
  const rates = factorsIn(clock, set);
  const penalty =
    settings.sizePenalty &&
    settings.sizePenalty * derivativeScale(latents, operators, settings.hasRelativeLosses);
  return latents.map((latent, i) => {
    const own = weakEquations(library, withMemory(library, latent, set.times), operators);
    const { gram, moments } = clock ? withScaledTerms(own, rateFactors(library, rates[i])) : own;
    return { gram: penalty > 0 ? addToDiagonal(gram, penalty) : gram, moments };
  });
}

/** Each sample's own coefficients as they ship: thresholded for sparse equations, and reweighted if the solver is WENDy. */
export function finalCoefficients(fit: LatentFit, set: SampleSet, settings: OdeSettings): Matrix[] {
  const { threshold, solver } = settings;
  if (threshold === 0 && solver !== 'wendy') return fit.coefficients;
  const latents = encodeAll(fit, set);
  const equations = withNonlinearRidge(
    coefficientEquations(fit, latents, set, settings),
    nonlinearTerms(fit.library),
  );
  const ordinary =
    threshold > 0 ? solveSparseCoefficients(equations, fit.ridge, threshold) : fit.coefficients;
  return solver === 'wendy'
    ? reweightCoefficients(fit.library, ordinary, latents, operatorsFor(settings, set, fit), fit.ridge)
    : ordinary;
}
