import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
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
  percentOf,
  resultsOf,
  withLabel,
  worst,
} from './figures';
import type { Result } from './harness';
import { mechanismTable } from './mechanisms';
import { ownDataSections } from './ownDataReport';
import { readerSections } from './readersTables';
import { loadResults, type Timing } from './results';
import { summarise, type Trial } from './sampling/summary';
import { speedSections } from './speedReport';
import { studyHeadline, studySections } from './studiesReport';

/** One row for each problem, from one case of the accuracy table. */
function accuracyRows(label: string, cells: (seeds: Result[], problem: ProblemName) => string[]): string[][] {
  return NAMES.flatMap((problem) => {
    const seeds = withLabel(resultsOf('accuracy', problem), label);
    return seeds.length > 0 ? [[problem, ...cells(seeds, problem)]] : [];
  });
}

const [GREEDY, GRID, AUTO] = ['wglasdi, greedy', 'wglasdi, grid', 'auto, grid'];

function paperHeadline(): string {
  const ours = NAMES.flatMap((problem) => withLabel(resultsOf('accuracy', problem), AUTO));
  const theirs = NAMES.map((problem) => PROBLEMS[problem].paperError);
  return `On the paper's four problems, with 5 to 10 % noise, the largest error is ${maxError(ours)}, where the paper reports ${percentOf(Math.min(...theirs))} to ${percentOf(Math.max(...theirs))}.`;
}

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

/** Every table by its name, from the stored results. docs/benchmarks.md and the README hold some of them. */
export function reportSections(): Record<string, string> {
  const machines = new Set(NAMES.flatMap((problem) => loadResults(`accuracy-${problem}`)?.machine ?? []));
  const timings = loadResults<Timing[]>('workbench')?.results ?? [];
  return {
    ...speedSections(),
    ...ownDataSections(),
    ...readerSections(),
    ...studySections(),
    machine: `Measured on ${[...machines].join('; ')}.`,
    headline: `${studyHeadline()}\n${paperHeadline()}`,
    paper: markdownTable(
      [
        'Problem',
        "Paper's best",
        'WgLaSDI, greedy',
        'WgLaSDI, grid',
        '`auto`, grid',
        'Baseline, grid',
        'In range',
      ],
      accuracyRows(AUTO, (auto, problem) => [
        percentOf(PROBLEMS[problem].paperError),
        ...[GREEDY, GRID, AUTO].map((label) => {
          const seeds = withLabel(resultsOf('accuracy', problem), label);
          return `${maxError(seeds)} in ${longest(seeds)}`;
        }),
        baselineError(auto),
        percentOf(-worst(auto, ({ estimates }) => -estimates.coverage)),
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

/** Rewrites the docs, and prints those of the `measured` tables that they do not hold. */
export function writeReport(measured: string[] = []): void {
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
  const sections = reportSections();
  for (const page of ['docs/benchmarks.md', 'README.md']) fillSections(page, sections);
  const kept = readFileSync('docs/benchmarks.md', 'utf8');
  for (const name of measured.filter((one) => one in sections && !kept.includes(`<!-- ${one} -->`)))
    console.log(`\n${name}\n\n${sections[name]}`);
}
