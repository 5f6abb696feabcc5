import type { Vector } from '../../numerics/vector';
import type { ModelFrame } from '../frame';

/** One way for the ODE's coefficients to depend on the parameters. In each, Ξ(μ) = Σ w_k(μ) Ξ_k. */
export interface DynamicsKind<Settings> {
  /** The w_k at a position in unit coordinates. */
  weights(settings: Settings, frame: ModelFrame, position: Vector): Float64Array;
  /** What tells these settings from others of the kind, in a word or a short list. */
  formName(settings: Settings, frame: ModelFrame): string;
  /** How Ξ depends on μ, for people. */
  describe(settings: Settings, frame: ModelFrame): string;
}
