import { weightFunction, type Interpolation } from '../interpolation';
import type { DynamicsKind } from './dynamicsKind';

/** The paper's dynamics, equation (25): each sample has coefficients of its own, and they are interpolated. */
export interface PerSampleDynamics {
  kind: 'perSample';
  interpolation: Interpolation;
}

export const perSample: DynamicsKind<PerSampleDynamics> = {
  weights: ({ interpolation }, { samples }, position) => weightFunction(interpolation, samples)(position),
  formName: ({ interpolation }) => interpolation.type,
  describe: ({ interpolation }) => `each sample's own, interpolated by ${interpolation.type}`,
};
