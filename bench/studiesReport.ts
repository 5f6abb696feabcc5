import { markdownTable } from '../scripts/markdown';
import { formatPercent } from '../src/config/wording';
import { median } from '../src/numerics/statistics';
import { longest, peakMemory, percentOf } from './figures';
import { loadResults } from './results';
import type { StudyResult } from './studies';
import type { WeightingResult } from './weighting';

const COLUMNS: Record<string, (study: StudyResult) => string> = {
  Study: ({ about }) => about,
  Cases: ({ samples }) => String(samples.length),
  'Max error': ({ evaluation }) => `**${formatPercent(evaluation?.maxScaledError ?? NaN)}**`,
  Baseline: ({ evaluation }) => formatPercent(evaluation?.baseline.maxScaledError ?? NaN),
  'Largest estimate': ({ estimated = NaN }) => formatPercent(estimated),
  'In range': ({ evaluation }) => percentOf(evaluation?.estimates.coverage ?? NaN),
  Time: (study) => longest([study]),
  'Peak memory': (study) => peakMemory([study]),
};

const storedStudies = (): StudyResult[] => loadResults<StudyResult[]>('studies')?.results ?? [];

export function studyHeadline(): string {
  const studies = storedStudies();
  const errors = studies.map(({ evaluation }) => evaluation?.maxScaledError ?? NaN);
  return `On ${studies.length} studies from FEniCSx and OpenFOAM, with default settings, the largest error on a study's test cases is ${formatPercent(median(errors))} at the median and ${formatPercent(Math.max(...errors))} at worst. None takes over ${longest(studies)} of processor time to train.`;
}

export function studySections(): Record<string, string> {
  return {
    studies: markdownTable(
      Object.keys(COLUMNS),
      storedStudies().map((study) => Object.values(COLUMNS).map((cell) => cell(study))),
    ),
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
  };
}
