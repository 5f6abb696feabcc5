// The error along one parameter, the same in the editor's hover and on the dashboard.
import { median } from '../numerics/statistics';
import { maximum, mean, minimumBy } from '../numerics/vector';
import { candidatePoints } from '../parameters/candidates';
import { axisValues } from '../parameters/lattices';
import { placeOf, type ParameterRanges, type Point } from '../parameters/ranges';
import type { KnownErrors } from './pointFigures';

export type ErrorKind = 'measured' | 'estimated';

/** Taken over all values of the other parameters. */
export interface ErrorProfile {
  kind: ErrorKind;
  /** Places on the parameter's axis. */
  values: number[];
  /** Their names, if they are categories. */
  categories?: string[];
  worst: number[];
  mean: number[];
  peak: { parameters: Point; error: number };
}

/** For each parameter. It is empty while a run has no estimates. */
export function errorProfiles({ ranges, measured, estimates }: KnownErrors): Map<string, ErrorProfile> {
  const errors = measured?.errors ?? estimates?.map(({ error }) => error);
  if (!errors) return new Map();
  const grid = candidatePoints(ranges).map((parameters, k) => ({ parameters, error: errors[k] }));
  const peak = minimumBy(grid, ({ error }) => -error);
  const profiles = Object.entries(ranges).map(([name, span]): [string, ErrorProfile] => {
    const values = axisValues(span);
    const groups = new Map(values.map((value) => [value, [] as number[]]));
    for (const { parameters, error } of grid) groups.get(placeOf(span, parameters[name]))?.push(error);
    const [worst, average] = [maximum, mean].map((summary) => [...groups.values()].map(summary));
    const kind = measured ? 'measured' : 'estimated';
    return [name, { kind, values, categories: span.values, worst, mean: average, peak }];
  });
  return new Map(profiles);
}

/**
 * Whether a parameter is shown on a logarithmic axis. Unless the config says, it is if its range spans two decades,
 * or one and its samples centre nearer to the geometric than to the arithmetic mean.
 */
export function isLogarithmic(
  { min, max, scale }: ParameterRanges[string],
  samples: Point[string][],
): boolean {
  if (min <= 0 || scale === 'linear') return false;
  const middle = median(samples.map(Number));
  const isSpreadByRatio = Math.abs(middle - Math.sqrt(min * max)) < Math.abs(middle - (min + max) / 2);
  return scale === 'log' || max >= 100 * min || (max >= 10 * min && isSpreadByRatio);
}
