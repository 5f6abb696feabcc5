import type { Measure } from '../data/errorMeasures';
import type { Matrix } from '../numerics/matrix';
import type { GaussianProcessRule } from '../regress/interpolation';

/**
 * What cross-validation found, in one measure. Between the samples the error is hypot(floor, ratio ·
 * remoteness): see estimate.ts.
 */
export interface Calibration {
  /** For each sample, the model's error there. */
  floors: number[];
  /** For each sample, the error per unit of remoteness that the folds found around it. */
  ratios: number[];
  /** The ratio is at least what this gives: see ratioTrend.ts. */
  trend?: Matrix;
  /**
   * The 90 % range runs from a term over its factor to the term times it: one factor for the floor, one for the
   * rest.
   */
  floorSpread: number;
  spread: number;
  /** The lower end is then divided by this. */
  lowFactor?: number;
}

/** A miss, [times, coordinates], at one byte a value: coordinate j is (level - 128) · steps[j]. */
export interface PackedMiss {
  levels: Uint8Array;
  steps: Float64Array;
}

export interface FoldMisses {
  /** Some or all of the snapshots' times. */
  times: Float64Array;
  /**
   * Each is a fold's prediction less the sample that it left out, rescaled to an error of 1 in the leading
   * measure.
   */
  misses: PackedMiss[];
  /**
   * Imitations of what the basis leaves out of a trajectory, made from its weakest modes. They are not
   * rescaled.
   */
  truncations: PackedMiss[];
}

/** The gap in a parameter that has only two values among the samples, with the error that is assumed in its middle. */
export interface UncheckedGap extends Record<Measure, number> {
  parameter: number;
  /** In unit coordinates. */
  ends: [number, number];
}

/** All that is needed to estimate a model's error at any point. */
export interface ErrorModel {
  /** The measure that is reported first, and that sampling goes by. */
  leading: Measure;
  /** Says how remote a point is from the samples. */
  process: GaussianProcessRule;
  /** The error grows as this power of the remoteness. Without one, it grows in proportion. */
  gapPower?: number;
  relative: Calibration;
  scaled?: Calibration;
  /** For each variable of the state, in the leading measure, where there are several. */
  variables?: Calibration[];
  /** The folds have tested starts up to this distance from the interpolated one, in coordinates. */
  startReach?: number;
  /** From these, any output's error can be worked out. Older runs have none. */
  folds?: FoldMisses;
  unchecked?: UncheckedGap[];
}

/** What an estimate needs of a model. A baseline, and a model in the making, have no `errors`. */
export interface Estimated {
  /** [samples, parameters], in unit coordinates. */
  samples: Matrix;
  errors?: ErrorModel;
  /** Where the solver failed, in unit coordinates. */
  failures?: number[][];
}

/** A model is poor if its largest error reaches this. It is a convention, within the 1 to 7 % that the paper reports on noisy data. */
export const POOR_ERROR = 0.05;
