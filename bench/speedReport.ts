import { markdownTable } from '../scripts/markdown';
import { formatDuration, formatNumber, formatPercent } from '../src/config/wording';
import { median } from '../src/numerics/statistics';
import { sum } from '../src/numerics/vector';
import type { ProblemName } from './cases';
import { NAMES, resultsOf, withLabel } from './figures';
import type { FullRecipe, Milestone } from './fullRecipe';
import type { Result } from './harness';
import { loadResults } from './results';
import type { Speed } from './speed';

const ms = (seconds: number): string => `${formatNumber(1000 * seconds, 2)} ms`;
const times = (ratio: number): string => `${Number(ratio.toPrecision(2)).toLocaleString('en-US')} x`;
const runsOf = (problem: ProblemName, label: string): Result[] =>
  withLabel(resultsOf('accuracy', problem), label);
const gridSeconds = (problem: ProblemName): number =>
  median(runsOf(problem, 'wglasdi, grid').map(({ seconds }) => seconds));

/** The recipe's error as it trains, and then ours. */
function fullRecipeTable(): string {
  const results = loadResults<FullRecipe>('full-recipe')?.results;
  const cells = (what: string, { seconds, maxError }: Milestone, onAll?: number): string[] => [
    what,
    formatDuration(seconds),
    formatPercent(maxError),
    onAll === undefined ? '' : formatPercent(onAll),
  ];
  const rows = results && [
    ...results.recipe.map((one, k, all) =>
      cells(`The recipe, at epoch ${one.epochs}`, one, k === all.length - 1 ? results.finalError : undefined),
    ),
    cells('**Our defaults**', results.ours, results.ours.finalError),
  ];
  return markdownTable(['', 'Time', 'Max error at 25 points', 'At all 441'], rows ?? []);
}

export function speedSections(): Record<string, string> {
  const measured = NAMES.flatMap((problem) => {
    const speed = loadResults<Speed>(`speed-${problem}`)?.results;
    return speed ? [{ problem, ...speed }] : [];
  });
  const startUp = markdownTable(
    ['Problem', '`train` to its first progress', '`predict` from a cold start'],
    measured.map(({ problem, firstProgress, coldPredict }) => [problem, ms(firstProgress), ms(coldPredict)]),
  );
  return {
    'full-recipe': fullRecipeTable(),
    speed: `${markdownTable(
      [
        'Problem',
        'One epoch in PyTorch',
        "Paper's epochs",
        'Recipe, extrapolated',
        'Ours, grid',
        'Faster by',
      ],
      measured.map(({ problem, epochSeconds, epochs }) => [
        problem,
        formatDuration(epochSeconds).replace(/^0\.\d s/, ms(epochSeconds)),
        epochs.toLocaleString('en-US'),
        `${formatNumber((epochSeconds * epochs) / 3600, 2)} h`,
        formatDuration(gridSeconds(problem)),
        `**${times((epochSeconds * epochs) / gridSeconds(problem))}**`,
      ]),
    )}\n\nThe grid runs together take ${sum(measured.map(({ problem }) => gridSeconds(problem))).toFixed(0)} s.\n\n${startUp}`,
    prediction: markdownTable(
      [
        'Problem',
        'NumPy baseline',
        'Whole field',
        'Into a reused array',
        'One instant',
        'Five locations, all times',
        'Our solver',
        'Whole field over solver',
        'One instant over solver',
      ],
      measured.map(
        ({ problem, predictionSeconds, wholeField, wholeFieldReused, oneInstant, fiveLocations, solve }) => [
          problem,
          ...[predictionSeconds, wholeField, wholeFieldReused, oneInstant, fiveLocations, solve].map(ms),
          times(solve / wholeField),
          times(solve / oneInstant),
        ],
      ),
    ),
  };
}
