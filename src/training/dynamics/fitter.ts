import type { Config } from '../../config/schema';
import type { Matrix } from '../../numerics/matrix';
import type { SampleSet } from '../../preprocess/sampleSet';
import type { Dynamics } from '../../rom/dynamics/kinds';
import type { GaussianProcessRule } from '../../rom/interpolation';
import type { LatentFit, Hyperparameters } from '../latentFit';
import type { NormalEquations } from './coefficientFit';

/** What the search for hyperparameters may look at. */
export interface FitContext {
  config: Config;
  /** All the samples. */
  set: SampleSet;
  /** The likeliest process for their trajectories. */
  process: GaussianProcessRule;
  /** The tolerances for a given initial state that are open, the first to begin with. */
  startTolerances: number[];
}

/**
 * How one kind of dynamics is fitted. How it predicts is in rom/dynamics. A form is one variant of the kind: an
 * interpolation rule for each sample's own coefficients, or a list of features for shared ones.
 */
export interface DynamicsFitter<Kind extends Dynamics> {
  /** The penalties worth trying, strongest first, and the one to begin with. */
  ridges: number[];
  firstRidge: number;
  /** The values of `Hyperparameters.damping` worth trying. */
  dampings: number[];
  /** The config key or name under which the choice of a form is recorded. */
  formSetting: string;
  firstForm(context: FitContext): Kind;
  /** The forms worth trying, simplest first. `equations` are those of all samples, in a narrow latent space. */
  forms(context: FitContext, hyperparameters: Hyperparameters, equations: () => NormalEquations[]): Kind[];
  /** The number of coefficient matrices, and the unknowns of the largest linear system for each latent variable. */
  sizes(dynamics: Kind, terms: number, samples: number): { matrices: number; unknowns: number };
  /** The Ξ_k that minimise the penalised weak residual, from each sample's equations. */
  solve(
    hyperparameters: Hyperparameters & { dynamics: Kind },
    equations: NormalEquations[],
    set: SampleSet,
  ): Matrix[];
  /** For each term, the joint loss's weight on a sample's squared distance from the mean coefficients. */
  shrinkage(hyperparameters: Hyperparameters, equations: NormalEquations[]): Float64Array;
  /** The coefficients of a fit to some samples, for other samples. Both are [samples, parameters], in unit coordinates. */
  carry(fit: LatentFit & { dynamics: Kind }, from: Matrix, to: Matrix): Matrix[];
}
