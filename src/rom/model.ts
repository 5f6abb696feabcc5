import type { ParameterRanges } from '../config/schema';
import type { Matrix } from '../numerics/matrix';
import type { Basis } from './basis';
import type { Interpolation, SmoothInterpolation } from './interpolation';
import type { Library } from './library';
import type { Network } from './network';
import type { StateLayout } from './stateLayout';

/** What every kind of model knows about its training data. */
export interface ModelFrame {
  ranges: ParameterRanges;
  /** [samples, parameters], in unit coordinates. */
  samples: Matrix;
  /** The times of a prediction, in the data's units. */
  times: Float64Array;
  layout: StateLayout;
  basis: Basis;
}

/** What the decoded ODE, times its weight, leaves of each sample. That is interpolated over the parameters and added. */
export interface Correction {
  interpolation: SmoothInterpolation;
  /** 1 only mends what the ODE misses. Toward 0, the prediction approaches plain interpolation of the samples. */
  odeWeight: number;
  /** In the ODE's time. */
  times: Float64Array;
  /** For each sample, [times, coordinates]. */
  values: Matrix[];
}

/** An autoencoder with a latent ODE for each sample. */
export interface LatentModel extends ModelFrame {
  kind: 'latent';
  encoder: Network;
  decoder: Network;
  library: Library;
  /** Ξ for each sample, [terms, latent]. */
  coefficients: Matrix[];
  /** [samples, latent]: where each sample's ODE starts. Interpolated for a prediction that is given no initial state. */
  starts: Matrix;
  interpolation: Interpolation;
  /** One unit of the ODE's time, in the data's units. */
  timeUnit: number;
  correction?: Correction;
}

/** The baseline: each sample's coordinates at every time, interpolated over the parameters. */
export interface PodModel extends ModelFrame {
  kind: 'pod';
  /** For each sample, [times, coordinates]. */
  coordinates: Matrix[];
}

export type Model = LatentModel | PodModel;
