import { markdownTable } from '../scripts/markdown';
import { formatDuration, formatPercent } from '../src/config/wording';
import { median } from '../src/numerics/statistics';
import {
  baselineError,
  labelsOf,
  longest,
  maxError,
  odeError,
  partsOf,
  peakMemory,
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

const secondsOf = (runs: Result[]): number => median(runs.map(({ seconds }) => seconds));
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
        'ODE alone',
        'Baseline max',
        'Worst field',
        'Points in estimated range',
        'Time',
        'Parts chosen',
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
          odeError(runs),
          baselineError(runs),
          worstField > 0 ? formatPercent(worstField) : '',
          percentOf(-worst(runs, ({ estimates }) => -estimates.coverage)),
          longest(runs),
          partsOf(runs),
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
      ['Size', 'Time', 'Over the base case', 'Peak memory', 'Max error'],
      rowsOf(['scaling', 'large'], (runs, label, all) => [
        label,
        formatDuration(secondsOf(runs)),
        `${(secondsOf(runs) / secondsOf(withLabel(all, all[0].label))).toFixed(1)} x`,
        peakMemory(runs),
        maxError(runs),
      ]),
    ),
  };
}
