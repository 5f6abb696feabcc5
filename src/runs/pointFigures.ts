import type { Measure } from '../data/errorMeasures';
import { candidateIndex } from '../parameters/candidates';
import { namesOutsideRange, pointKey, type ParameterRanges, type Point } from '../parameters/ranges';
import type { Solve } from './evidence';
import type { Estimate, Evaluation, Measurement, Progress } from './records';
import type { Verdict } from './verdict';

/** All that a run knows of its errors, in the measure that leads. Arrays over the grid are in the order of the candidates. */
export interface KnownErrors {
  ranges: ParameterRanges;
  measure: Measure;
  estimates?: Omit<Estimate, 'parameters'>[];
  measured?: { errors: number[]; baselineErrors: number[] };
  largest?: Pick<Measurement, 'error' | 'baselineError'> & Pick<Evaluation, 'against'>;
  /** The largest measured error of each field, where there are several. */
  byField?: { name: string; error: number }[];
  /** An evaluation that does not cover the grid: at test cases, or at some candidates. */
  scattered: Measurement[];
  /** At the probes, and for measurements also at points solved on request. */
  probeEstimates: Estimate[];
  measurements: Measurement[];
  /** Every point that was solved after training, but for an evaluation of the whole grid. */
  solves: Solve[];
  /** Of a finished run. */
  verdict?: Verdict;
  /** Whether a greedy pick is simply the candidate with the largest indicator. */
  picksLargest: boolean;
  /** While the run is being evaluated. */
  evaluating?: Progress;
}

export interface PointFigures {
  measured?: number;
  estimate?: Omit<Estimate, 'parameters'>;
  /** Whether the estimate is that of the nearest candidate, because the point has none of its own. */
  isBorrowed: boolean;
  isOutsideRange: boolean;
}

/** The figures for one point, the same in the editor and on the dashboard. Outside the trained range nothing is borrowed. */
export function figuresAt(
  { ranges, estimates, measured, probeEstimates, measurements, scattered }: KnownErrors,
  point: Point,
): PointFigures {
  const isHere = ({ parameters }: { parameters: Point }): boolean => pointKey(parameters) === pointKey(point);
  const { index, isExact } = candidateIndex(ranges, point);
  const isOutsideRange = namesOutsideRange(ranges, point).length > 0;
  const own = probeEstimates.find(isHere);
  return {
    measured:
      [...measurements, ...scattered].find(isHere)?.error ?? (isExact ? measured?.errors[index] : undefined),
    estimate: own ?? (isOutsideRange ? undefined : estimates?.[index]),
    isBorrowed: !own && !isExact,
    isOutsideRange,
  };
}
