import { markdownTable } from '../scripts/markdown';
import { formatDuration, formatPercent } from '../src/config/wording';
import { median } from '../src/numerics/statistics';
import {
  baselineError,
  labelsOf,
  longest,
  maxError,
  odeWeights,
  percentOf,
  withLabel,
  worst,
} from './figures';
import type { Result } from './harness';
import { loadResults } from './results';
import { UNSEEN, type UnseenProblem } from './unseenProblems';

/** One row for each label of some stored tables. */
function rowsOf(
  names: string[],
  cells: (runs: Result[], label: string, all: Result[]) => string[],
): string[][] {
  const all = names.flatMap((name) => loadResults<Result[]>(name)?.results ?? []);
  return labelsOf(all).map((label) => cells(withLabel(all, label), label, all));
}

const wallOf = (runs: Result[]): number => median(runs.map(({ wallSeconds }) => wallSeconds));
const errorsOf = (runs: Result[], figure: 'maxError' | 'meanError'): number[] =>
  runs.map(({ evaluation }) => evaluation?.[figure] ?? Infinity);

export function ownDataSections(): Record<string, string> {
  return {
    unseen: markdownTable(
      [
        'Problem',
        'Noise',
        'Cases',
        'Max error',
        'Baseline max',
        'Worst field',
        'ODE weight',
        'Points in estimated range',
        'Time',
      ],
      rowsOf(['unseen'], (runs, label) => {
        const { description, noise, samples } = (UNSEEN as Record<string, UnseenProblem>)[label];
        const worstField = worst(runs, ({ fields = [] }) =>
          Math.max(...fields.map((field) => field.maxError)),
        );
        return [
          description,
          percentOf(noise),
          String(samples),
          `**${maxError(runs)}**`,
          baselineError(runs),
          worstField > 0 ? formatPercent(worstField) : '',
          odeWeights(runs),
          percentOf(-worst(runs, ({ estimates }) => -estimates.coverage)),
          longest(runs),
        ];
      }),
    ),
    uncertainty: markdownTable(
      ['Picked by', 'Max error by seed', 'Median', 'Mean error, median'],
      rowsOf(['uncertainty'], (runs, label) => [
        label,
        errorsOf(runs, 'maxError').map(formatPercent).join(', '),
        `**${formatPercent(median(errorsOf(runs, 'maxError')))}**`,
        formatPercent(median(errorsOf(runs, 'meanError'))),
      ]),
    ),
    scaling: markdownTable(
      ['Size', 'Whole command', 'Over the base case', 'Peak memory', 'Max error'],
      rowsOf(['scaling', 'large'], (runs, label, all) => [
        label,
        formatDuration(wallOf(runs)),
        `${(wallOf(runs) / wallOf(withLabel(all, all[0].label))).toFixed(1)} x`,
        `${Math.max(...runs.map(({ peakMegabytes = NaN }) => peakMegabytes))} MB`,
        maxError(runs),
      ]),
    ),
  };
}
