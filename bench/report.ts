import { mkdirSync, writeFileSync } from 'node:fs';
import { fillSections, markdownTable } from '../scripts/markdown';
import { loadConfig } from '../src/config/loadConfig';
import { example, PROBLEMS, type ProblemName, type TableName } from './cases';
import { drivenSection } from './driven';
import { frontsSection } from './fronts';
import { errorMapsSvg } from './errorMaps';
import {
  baselineError,
  labelsOf,
  longest,
  maxError,
  meanError,
  NAMES,
  odeError,
  partsOf,
  peakMemory,
  percentOf,
  resultsOf,
  withLabel,
  worst,
} from './figures';
import type { Result } from './harness';
import { mechanismTable } from './mechanisms';
import { ownDataSections } from './ownDataReport';
import { loadResults, type Timing } from './results';
import { summarise, type Trial } from './sampling/summary';
import { speedSections } from './speedReport';
import { studySections } from './studiesReport';

/** One row for each problem and each of the given cases of the accuracy table. */
function accuracyRows(
  labels: string[],
  cells: (seeds: Result[], problem: ProblemName, label: string) => string[],
): string[][] {
  return NAMES.flatMap((problem) =>
    labels.flatMap((label) => {
      const seeds = withLabel(resultsOf('accuracy', problem), label);
      return seeds.length > 0 ? [[problem, ...cells(seeds, problem, label)]] : [];
    }),
  );
}

const [GREEDY, GRID, AUTO] = ['wglasdi, greedy', 'wglasdi, grid', 'auto, grid'];

/** Variants down, problems across. */
function variantTable(table: TableName, order: (labels: string[]) => string[], baselineOf: string): string {
  const byProblem = NAMES.map((problem) => resultsOf(table, problem));
  const rows = order(labelsOf(byProblem.flat())).map((label) => [
    label,
    ...byProblem.map((results) => maxError(withLabel(results, label))),
  ]);
  const baselines = byProblem.map((results) =>
    results.length > 0 ? baselineError(withLabel(results, baselineOf)) : 'not run',
  );
  return markdownTable(['', ...NAMES], [...rows, ['baseline (`pod`)', ...baselines]]);
}

function caseTable(table: TableName, heading: string): string {
  const results = resultsOf(table, 'burgers1d');
  const rows = labelsOf(results).map((label) => [
    label,
    ...[maxError, meanError, odeError, baselineError, partsOf].map((cell) => cell(withLabel(results, label))),
  ]);
  return markdownTable(
    [heading, 'Max error', 'Mean error', 'ODE alone', 'Baseline max', 'Parts chosen'],
    rows,
  );
}

/** The generated parts of docs/benchmarks.md and the README, by name, from the stored results. */
export function reportSections(): Record<string, string> {
  const machines = new Set(NAMES.flatMap((problem) => loadResults(`accuracy-${problem}`)?.machine ?? []));
  const timings = loadResults<Timing[]>('workbench')?.results ?? [];
  return {
    ...speedSections(),
    ...ownDataSections(),
    ...studySections(),
    machine: `Measured on ${[...machines].join('; ')}.`,
    headline: markdownTable(
      [
        'Problem',
        "Paper's best",
        'WgLaSDI, greedy',
        'Time',
        'WgLaSDI, grid',
        'Time',
        '`auto`, grid',
        'Time',
        'Baseline, grid',
      ],
      accuracyRows([GREEDY], (_, problem) => {
        const all = [GREEDY, GRID, AUTO].map((label) => withLabel(resultsOf('accuracy', problem), label));
        return [
          percentOf(PROBLEMS[problem].paperError),
          ...all.flatMap((seeds) => [maxError(seeds), longest(seeds)]),
          baselineError(all[1]),
        ];
      }),
    ),
    accuracy: markdownTable(
      [
        'Problem',
        'Method, sampling',
        'Max error by seed',
        'Mean error',
        'Baseline max',
        'Time',
        'Peak memory',
        'Parts chosen',
      ],
      accuracyRows([GREEDY, GRID, AUTO], (seeds, _, label) => {
        return [
          label,
          `**${seeds.map((seed) => maxError([seed])).join(', ')}**`,
          meanError(seeds),

          baselineError(seeds),
          longest(seeds),
          peakMemory(seeds),
          partsOf(seeds),
        ];
      }),
    ),
    estimates: markdownTable(
      [
        'Problem',
        'Method, sampling',
        'Rank correlation by seed',
        'Points in range, worst seed',
        'Top of range / true error, worst seed',
      ],
      accuracyRows([GREEDY, AUTO], (seeds, _, label) => [
        label,
        seeds.map(({ evaluation }) => evaluation?.estimates.rankCorrelation.toFixed(2)).join(', '),
        percentOf(-worst(seeds, ({ estimates }) => -estimates.coverage)),
        worst(seeds, ({ estimates }) => estimates.medianTopRatio).toFixed(1),
      ]),
    ),
    sampling: summarise(loadResults<Trial[]>('sampling')?.results ?? []),
    mechanisms: mechanismTable(),
    driven: drivenSection(),
    fronts: frontsSection(),
    noise: caseTable('noise', 'Noise'),
    ablations: variantTable(
      'ablations',
      ([greedy, ...others]) => (greedy ? [...others, greedy] : []),
      'weak form, Type II',
    ),
    refinements: variantTable(
      'refinements',
      (labels) => [...labels.slice(-1), ...labels.slice(0, -1)],
      'all on but the correction',
    ),
    recipe: caseTable('recipe', ''),
    workbench: markdownTable(
      ['What', 'Median', 'Slowest', 'Trials'],
      timings.map(({ what, medianMs, slowestMs, trials }) => [
        what,
        ...[medianMs, slowestMs].map((ms) => `${ms.toFixed(0)} ms`),
        String(trials),
      ]),
    ),
  };
}

export function writeReport(): void {
  mkdirSync('docs/figures', { recursive: true });
  for (const problem of NAMES) {
    const { maps, samples = [] } = resultsOf('accuracy', problem).at(0) ?? {};
    if (!maps) continue;
    const titled = { [`${problem}: WgLaSDI`]: maps.model, 'baseline on the same samples': maps.baseline };
    writeFileSync(
      `docs/figures/${problem}.svg`,
      errorMapsSvg(loadConfig(example(problem)).parameters, titled, samples),
    );
  }
  for (const page of ['docs/benchmarks.md', 'README.md']) fillSections(page, reportSections());
}
