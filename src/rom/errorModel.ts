import { identity, rowsOf } from '../numerics/matrix';
import type { ModelFrame } from './frame';
import type { GaussianProcessRule } from './interpolation';
import type { ErrorRange, Measure } from './measure';

/**
 * What cross-validation found, in one measure. Between the samples the error is hypot(floor, ratio ·
 * remoteness): see estimate.ts.
 */
export interface Calibration {
  /** For each sample, the model's error there. */
  floors: number[];
  /** For each sample, the error per unit of remoteness that the folds found around it. */
  ratios: number[];
  /**
   * The 90 % range runs from a term over its factor to the term times it: one factor for the floor, one for the
   * rest.
   */
  floorSpread: number;
  spread: number;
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
  relative: Calibration;
  scaled?: Calibration;
  /** From these, any output's error can be worked out. Older runs have none. */
  folds?: FoldMisses;
  unchecked?: UncheckedGap[];
}

/** The same relative error everywhere, with at least the given range. */
export function uniformErrors({ samples }: ModelFrame, { error, low, high }: ErrorRange): ErrorModel {
  const metric = rowsOf(identity(samples.columns)).map((line) => Array.from(line));
  const [floors, ratios] = [error, 0].map((value) => Array<number>(samples.rows).fill(value));
  return {
    leading: 'relative',
    // With ratios of zero, any kernel that can be factorised will do.
    process: { type: 'gp', metric, noise: 1e-6, trendPrecision: 1 },
    relative: { floors, ratios, floorSpread: Math.max(high / error, error / low) || 1, spread: 1 },
  };
}
