import { markdownTable } from '../scripts/markdown';
import { formatPercent } from '../src/config/wording';
import { longest, partsOf, peakMemory, percentOf } from './figures';
import { loadResults } from './results';
import type { StudyResult } from './studies';
import type { WeightingResult } from './weighting';

const COLUMNS: Record<string, (study: StudyResult) => string> = {
  Study: ({ about }) => about,
  Cases: ({ samples }) => String(samples.length),
  'Max error': ({ evaluation }) => `**${formatPercent(evaluation?.maxScaledError ?? NaN)}**`,
  'ODE alone': ({ evaluation }) => formatPercent(evaluation?.odeAlone?.maxScaledError ?? NaN),
  Baseline: ({ evaluation }) => formatPercent(evaluation?.baseline.maxScaledError ?? NaN),
  'Largest estimate': ({ estimated = NaN }) => formatPercent(estimated),
  'Test cases in range': ({ evaluation }) => percentOf(evaluation?.estimates.coverage ?? NaN),
  'Top of range / true error': ({ evaluation }) => (evaluation?.estimates.medianTopRatio ?? NaN).toFixed(1),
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
    weighting: markdownTable(
      [
        'Study',
        'Largest weight over smallest',
        'Equal norm: trained equal',
        'trained weighted',
        'Weighted norm: trained equal',
        'trained weighted',
      ],
      (loadResults<WeightingResult[]>('weighting')?.results ?? []).map(({ study, grading, errors }) => [
        study,
        grading.toFixed(0),
        ...[0, 1].flatMap((norm) => errors.map((inNorms) => formatPercent(inNorms[norm]))),
      ]),
    ),
    'study-headline': table(['Study', 'Cases', 'Max error', 'Baseline', 'Time']),
  };
}
