import type { Matrix } from '../numerics/matrix';
import type { Dynamics } from './dynamics/kinds';
import type { ErrorModel } from './errorModel';
import type { ModelFrame } from './frame';
import type { Interpolant, SampleFactor } from './interpolant';
import type { Library } from './library';
import type { Network } from './network';

/**
 * Not in the paper. The prediction is odeWeight · (decoded ODE) + Σ Ψ_i(μ) values_i, where `values` hold what
 * the first term misses of each sample. training/selection/stacking.ts makes them.
 */
export interface Correction extends Interpolant {
  /** 1 only corrects what the ODE misses. Toward 0, the prediction approaches plain interpolation of the samples. */
  odeWeight: number;
  /** With a clock, the samples are compared in phase: the ODE's time, times each sample's rate. */
  clock?: SampleFactor;
  /** Those phases, or else the ODE's times. */
  times: Float64Array;
  /** For each sample, [times, coordinates]. */
  values: Matrix[];
}

/** How a model like this one fared past its end, when it was fitted to the first part of the span alone. */
export interface ForecastCheck {
  /** How far past the end, as a fraction of the span that it was fitted to. Increasing, from 0. */
  leads: number[];
  /** The worst sample's scaled error up to each lead. */
  errors: number[];
}

interface Estimated {
  /** A baseline, and a model in the making, have none. */
  errors?: ErrorModel;
  /** Whether training went on after it was stored. */
  isProvisional?: boolean;
  /** Where the solver failed, in unit coordinates. */
  failures?: number[][];
}

/** An autoencoder with a latent ODE: dz/dt = r(μ) Θ(z) Ξ(μ). */
export interface LatentModel extends ModelFrame, Estimated {
  kind: 'latent';
  encoder: Network;
  decoder: Network;
  library: Library;
  dynamics: Dynamics;
  /** The Ξ_k that `dynamics` combines, each [terms, latent]. */
  coefficients: Matrix[];
  /** The rate r of each sample. */
  clock?: SampleFactor;
  /** The ODE's times at which it was fitted by the trapezoid rule. Without them it is solved exactly, or by RK4. */
  trapezoidTimes?: Float64Array;
  /** [samples, latent]: where each sample's ODE starts. Interpolated for a prediction that is given no initial state. */
  starts: Matrix;
  startInterpolant: Interpolant;
  /**
   * A given initial state within this distance of the interpolated one, in the units of the coordinates, is
   * replaced by it. See `givenStart`.
   */
  startTolerance?: number;
  /** One unit of the ODE's time, in the data's units. */
  timeUnit: number;
  correction?: Correction;
  forecast?: ForecastCheck;
}

/** The baseline, POD with interpolation: each sample's coordinates at every time, interpolated over the parameters. */
export interface PodModel extends ModelFrame, Estimated, Interpolant {
  kind: 'pod';
  /** For each sample, [times, coordinates]. */
  coordinates: Matrix[];
}

export type Model = LatentModel | PodModel;
