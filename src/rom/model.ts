import type { ParameterRanges } from '../config/schema';
import type { Matrix } from '../numerics/matrix';
import type { Basis } from './basis';
import type { Interpolation } from './interpolation';
import type { Library } from './library';
import type { Network } from './network';

/** What every kind of model knows about its training data. */
export interface ModelFrame {
  ranges: ParameterRanges;
  /** [samples, parameters], in unit coordinates. */
  samples: Matrix;
  /** [samples, coordinates]: each sample's denoised first snapshot, for predictions that are given no initial state. */
  starts: Matrix;
  /** The times of a prediction, in the data's units. */
  times: Float64Array;
  basis: Basis;
}

/** An autoencoder with a latent ODE for each sample. */
export interface LatentModel extends ModelFrame {
  kind: 'latent';
  encoder: Network;
  decoder: Network;
  library: Library;
  /** Ξ for each sample, [terms, latent]. */
  coefficients: Matrix[];
  interpolation: Interpolation;
  /** One unit of the ODE's time, in the data's units. */
  timeUnit: number;
}

/** The baseline: each sample's coordinates at every time, interpolated over the parameters. */
export interface PodModel extends ModelFrame {
  kind: 'pod';
  /** For each sample, [times, coordinates]. */
  coordinates: Matrix[];
}

export type Model = LatentModel | PodModel;
