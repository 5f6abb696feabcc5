import type { ModelFrame } from '../frame';
import type { DynamicsKind } from './dynamicsKind';
import { perSample, type PerSampleDynamics } from './perSample';
import { shared, type SharedDynamics } from './shared';

export type Dynamics = PerSampleDynamics | SharedDynamics;

/** Every kind of dynamics. How each is fitted is in the table of training/dynamics/fitters.ts. */
export const DYNAMICS_KINDS: { [Kind in Dynamics['kind']]: DynamicsKind<Dynamics & { kind: Kind }> } = {
  perSample,
  shared,
};

export function kindOf(dynamics: Dynamics): DynamicsKind<Dynamics> {
  return DYNAMICS_KINDS[dynamics.kind];
}

/** The weight of each coefficient matrix at a position in unit coordinates. */
export function mixingAt(dynamics: Dynamics, frame: ModelFrame, position: ArrayLike<number>): Float64Array {
  return kindOf(dynamics).weights(dynamics, frame, position);
}
