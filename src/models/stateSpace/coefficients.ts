import type { Vector } from '../../numerics/vector';
import type { Design, ParameterRanges } from '../../parameters/ranges';
import { weightFunction, type Interpolation } from '../../regress/interpolation';
import { featureNames, featuresAt, type SharedDynamics } from './features';

/** How the ODE's coefficients depend on the parameters. In each way, Ξ(μ) = Σ w_k(μ) Ξ_k. */
export type Dynamics = PerSampleDynamics | SharedDynamics;

/** The paper's, equation (25): each sample has coefficients of its own, and they are interpolated. */
export interface PerSampleDynamics {
  kind: 'perSample';
  interpolation: Interpolation;
}

/** The w_k at a position in unit coordinates. */
export function mixingAt(dynamics: Dynamics, { ranges, samples }: Design, position: Vector): Float64Array {
  return dynamics.kind === 'shared'
    ? featuresAt(dynamics.powers, ranges, position)
    : weightFunction(dynamics.interpolation, samples)(position);
}

/** What tells the w_k from others of their kind: an interpolation rule, or a list of features. */
export function formName(dynamics: Dynamics, ranges: ParameterRanges): string {
  return dynamics.kind === 'shared'
    ? featureNames(dynamics.powers, ranges).join(', ')
    : dynamics.interpolation.type;
}
