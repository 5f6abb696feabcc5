import { markdownTable } from '../scripts/markdown';
import { formatPercent } from '../src/config/wording';
import { longest, partsOf, peakMemory, percentOf } from './figures';
import { loadResults } from './results';
import type { StudyResult } from './studies';

const COLUMNS: Record<string, (study: StudyResult) => string> = {
  Study: ({ about }) => about,
  Cases: ({ samples }) => String(samples.length),
  'Max error': ({ evaluation }) => `**${formatPercent(evaluation?.maxScaledError ?? NaN)}**`,
  'ODE alone': ({ evaluation }) => formatPercent(evaluation?.odeAlone.maxScaledError ?? NaN),
  Baseline: ({ evaluation }) => formatPercent(evaluation?.baseline.maxScaledError ?? NaN),
  'Largest estimate': ({ estimated = NaN }) => formatPercent(estimated),
  'Test cases in range': ({ evaluation }) => percentOf(evaluation?.estimates.coverage ?? NaN),
  Time: (study) => longest([study]),
  'Peak memory': (study) => peakMemory([study]),
  'Parts chosen': (study) => partsOf([study]),
};

export function studySections(): Record<string, string> {
  const studies = loadResults<StudyResult[]>('studies')?.results ?? [];
  const table = (names: string[]): string =>
    markdownTable(
      names,
      studies.map((study) => names.map((name) => COLUMNS[name](study))),
    );
  return {
    studies: table(Object.keys(COLUMNS)),
    'study-headline': table(['Study', 'Cases', 'Max error', 'Baseline', 'Time']),
  };
}
