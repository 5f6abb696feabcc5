import type { Config } from '../../config/schema';
import { addToDiagonal } from '../../numerics/linearSystems';
import { type Matrix } from '../../numerics/matrix';
import { bandedMultiply } from '../../numerics/bands';
import { norm, sum } from '../../numerics/vector';
import {
  stepOperators,
  strongOperators,
  weakOperators,
  type DerivativeOperators,
} from '../../numerics/weakForm';
import type { SampleSet } from '../../preprocess/sampleSet';
import { rateFactors } from '../../rom/latentOde';
import { withMemory } from '../../rom/library';
import { ratesOf } from '../interpolation/phaseTable';
import type { Hyperparameters } from '../latentFit';
import { withScaledTerms, weakEquations, type NormalEquations } from './coefficientFit';

/**
 * What a derivative loss is divided by. If `relative`, the summed squares of the derivative itself, so that β1
 * and β2 do not depend on the units. Otherwise the number of terms, which gives the means of equations (18) and
 * (23).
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

/** P and D for these test functions. gLaSDI alone uses the strong form. */
export function operatorsFor(
  { method }: Config,
  { times }: SampleSet,
  { tests, support }: Hyperparameters,
): DerivativeOperators {
  if (method === 'glasdi') return strongOperators(times);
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
  { library, clock }: Hyperparameters,
  latents: Matrix[],
  set: SampleSet,
  operators: DerivativeOperators,
  { loss, refinements }: Config,
): NormalEquations[] {
  const rates = ratesOf(clock, set);
  const penalty =
    loss.beta1 > 0 && loss.beta3 > 0
      ? (loss.beta3 / loss.beta1) * derivativeScale(latents, operators, refinements.normalisation)
      : 0;
  return latents.map((latent, i) => {
    const own = weakEquations(library, withMemory(library, latent, set.times), operators);
    const { gram, moments } = clock ? withScaledTerms(own, rateFactors(library, rates[i])) : own;
    return { gram: penalty > 0 ? addToDiagonal(gram, penalty) : gram, moments };
  });
}

/** Whether the coefficients are ever solved for directly, rather than found by Adam alone. */
export function solvesCoefficients({ method, refinements }: Config): boolean {
  return refinements.leastSquares || method === 'wlasdi';
}
