// Figures that the tables take from stored results.
import { formatNumber, formatPercent } from '../src/config/wording';
import { PROBLEMS, type ProblemName, type TableName } from './cases';
import type { Result } from './harness';
import { loadResults } from './results';

export const NAMES = Object.keys(PROBLEMS) as ProblemName[];

export const resultsOf = (table: TableName, problem: ProblemName): Result[] =>
  loadResults<Result[]>(`${table}-${problem}`)?.results ?? [];
export const labelsOf = (results: Result[]): string[] => [...new Set(results.map(({ label }) => label))];
export const withLabel = (results: Result[], label: string): Result[] =>
  results.filter((result) => result.label === label);

/** The largest value over some runs, such as one case's seeds. A run that did not finish counts as infinite. */
export function worst(
  results: Result[],
  figure: (evaluation: NonNullable<Result['evaluation']>) => number,
): number {
  return Math.max(...results.map(({ evaluation }) => (evaluation ? figure(evaluation) : Infinity)));
}

export const maxError = (results: Result[]): string =>
  results.length > 0 ? formatPercent(worst(results, ({ maxError }) => maxError)) : 'not run';
export const meanError = (results: Result[]): string =>
  formatPercent(worst(results, ({ meanError }) => meanError));
export const baselineError = (results: Result[]): string =>
  formatPercent(worst(results, ({ baseline }) => baseline.maxError));
export const odeError = (results: Result[]): string =>
  formatPercent(worst(results, ({ odeAlone }) => odeAlone?.maxError ?? NaN));
export const longest = (results: Result[]): string =>
  `${Math.max(...results.map(({ seconds }) => seconds)).toFixed(0)} s`;
export const peakMemory = (results: Result[]): string =>
  `${Math.max(...results.map(({ peakMegabytes = NaN }) => peakMegabytes))} MB`;

export const percentOf = (fraction: number): string => `${formatNumber(100 * fraction)} %`;

/** Each different model among some runs. */
export const partsOf = (runs: Result[]): string => [...new Set(runs.map(({ parts }) => parts))].join('; ');
