import type { Matrix } from '../numerics/matrix';
import { median } from '../numerics/statistics';
import type { ParameterRanges } from '../parameters/ranges';
import { durationOf, type History } from './history';
import type { Part } from './sampleSet';

/** One case in reduced coordinates. Its time starts at 0, in the model's unit. */
export interface DrivenCase {
  /** In unit coordinates. */
  position: number[];
  times: Float64Array;
  /** [times, coordinates] */
  coordinates: Matrix;
  /** Each input spans -1 to 1 over the study. */
  history: History;
  /** For each part, what an error is divided by. See `errorScale`. */
  scales: number[];
}

/** A study with inputs that vary in time. Unlike those of a `SampleSet`, its cases have times of their own. */
export interface DrivenSet {
  ranges: ParameterRanges;
  parts: Part[];
  cases: DrivenCase[];
  /** Whether the cases begin in one state, or in states that their parameters explain. */
  hasCommonStart: boolean;
}

/** The median step, adjusted to divide the span evenly: times in files are rounded. */
export function usualStep(times: Float64Array): number {
  const step = median(times.subarray(1).map((time, n) => time - times[n]));
  const even = durationOf({ times }) / Math.round(durationOf({ times }) / step);
  return Math.abs(even - step) < 0.02 * step ? even : step;
}
