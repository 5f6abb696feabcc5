// What aligning fronts gains, and how long an aligned snapshot takes on a large mesh.
import { join } from 'node:path';
import { markdownTable } from '../scripts/markdown';
import { formatPercent } from '../src/config/wording';
import type { Mesh } from '../src/mesh/mesh';
import { createPredictor } from '../src/rom/predict';
import { readModel } from '../src/runs/storedModels';
import { coarsened, example } from './cases';
import { DROP, FRONT_STUDIES, quadrilaterals, triangles, writeFrontStudy } from './frontStudies';
import { measureCases, trainCases, WORK, type Case, type Result } from './harness';
import { loadResults } from './results';
import { medianSeconds } from './timing';

interface FrontResults {
  studies: { label: string; withAlignment: Result; without: Result }[];
  snapshots: { label: string; model?: string; milliseconds: number; seconds: number; megabytes?: number }[];
}

const CLEAN = ['method=auto', 'noise.level=0', 'sampling.samples=9'];
const PAPER: Case[] = [
  {
    label: "The paper's 1D Burgers, clean",
    config: example('burgers1d'),
    settings: [...coarsened('burgers1d', 5), ...CLEAN],
  },
  {
    label: 'The same with heights from 0.3 to 1.5',
    config: example('burgers1d'),
    settings: [...coarsened('burgers1d', 5), ...CLEAN, 'parameters.a.min=0.3', 'parameters.a.max=1.5'],
  },
  {
    label: "The paper's advection, clean",
    config: example('advection'),
    settings: [...coarsened('advection', 5), ...CLEAN],
  },
];
const LARGE = {
  'A block of 100,000 cells': (): Mesh => quadrilaterals(400, 250, 1.5),
  '100,000 triangles': (): Mesh => triangles(224, 1.5),
};

export async function measureFronts(): Promise<FrontResults> {
  const written = FRONT_STUDIES.map((study, k) => ({
    label: study.label,
    config: writeFrontStudy(join(WORK, 'front-cases', String(k)), study),
    settings: [],
  }));
  const cases = [...written, ...PAPER];
  const both = cases.flatMap((one) => [
    one,
    { ...one, settings: [...one.settings, 'refinements.alignment=false'] },
  ]);
  const results = await measureCases('fronts', both, { sharesProblem: false, hasOdeAlone: false });
  const large = Object.entries(LARGE).map(([label, mesh], k) => ({
    label,
    config: writeFrontStudy(join(WORK, 'front-cases', `large${k}`), { ...DROP, mesh, times: 13 }, 0),
    settings: [],
  }));
  const trained = await trainCases('large-fronts', large);
  return {
    studies: cases.map(({ label }, k) => ({
      label,
      withAlignment: results[2 * k],
      without: results[2 * k + 1],
    })),
    snapshots: trained.runs.map((run, k) => {
      const [predict, { label, seconds, peakMegabytes }] = [
        createPredictor(readModel(run)),
        trained.results[k],
      ];
      let a = 0.1;
      // As under a slider, each is at a new point.
      const once = (): unknown => predict({ a: (a += 0.03), b: 0.3 }, { times: Float64Array.of(0.6) });
      return {
        label,
        model: run.readRecord().model,
        milliseconds: 1000 * medianSeconds(once, 21, 5),
        seconds,
        megabytes: peakMegabytes,
      };
    }),
  };
}

export function frontsSection(): string {
  const stored = loadResults<FrontResults>('fronts');
  if (!stored) return 'Not measured yet.';
  const errorOf = ({ evaluation }: Result): string => formatPercent(evaluation?.maxScaledError ?? NaN);
  return [
    markdownTable(
      ['Study', 'Cases', 'Default', 'With `alignment` off', 'In range', 'Processor time, default and off'],
      stored.results.studies.map(({ label, withAlignment: own, without }) => [
        label,
        String(own.samples.length),
        `**${errorOf(own)}**${own.parts?.includes('aligned') ? '' : ' (not aligned)'}`,
        errorOf(without),
        `${(100 * (own.evaluation?.estimates.coverage ?? NaN)).toFixed(0)} %`,
        `${own.seconds.toFixed(0)} s, ${without.seconds.toFixed(0)} s`,
      ]),
    ),
    markdownTable(
      [
        'The drop, with 9 cases of 13 snapshots, on',
        'One snapshot at a new point',
        'Processor time to train',
        'Peak memory',
      ],
      stored.results.snapshots.map(({ label, milliseconds, seconds, megabytes = NaN }) => [
        label,
        `${milliseconds.toFixed(0)} ms`,
        `${seconds.toFixed(0)} s`,
        `${megabytes.toFixed(0)} MB`,
      ]),
    ),
  ].join('\n\n');
}
