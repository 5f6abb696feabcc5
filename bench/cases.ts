import { BUILT_IN_PROBLEMS } from '../src/config/builtInProblems';
import { loadConfig } from '../src/config/loadConfig';
import type { Case } from './harness';

/** The paper's figures, and the architecture to which the tables of variants are pinned. */
export const PROBLEMS = {
  burgers1d: { paperError: 0.015, paperLatent: 5, pinnedLatent: 5 },
  burgers2d: { paperError: 0.055, paperLatent: 5, pinnedLatent: 5 },
  advection: { paperError: 0.035, paperLatent: 3, pinnedLatent: 3 },
  vlasov: { paperError: 0.071, paperLatent: 3, pinnedLatent: 8 },
};

export type ProblemName = keyof typeof PROBLEMS;

export interface Table {
  problems: ProblemName[];
  hasMaps?: boolean;
  hasOdeAlone?: boolean;
  cases(problem: ProblemName): Case[];
}

const ALL = Object.keys(PROBLEMS) as ProblemName[];
const SEEDS = [0, 1, 2];
const PINNED_EPOCHS = 400;
const [GRID, AUTO] = ['sampling.type=grid', 'method=auto'];

export const example = (problem: ProblemName): string => `examples/${problem}.wglasdi.json`;

function variants(problem: ProblemName, common: string[], changes: Record<string, string[]>): Case[] {
  return Object.entries(changes).map(([label, settings]) => ({
    label,
    config: example(problem),
    settings: [...common, ...settings],
  }));
}

function onEachSeed(cases: Case[]): Case[] {
  return cases.flatMap((one) =>
    SEEDS.map((seed) => ({ ...one, settings: [...one.settings, `seed=${seed}`] })),
  );
}

/** Grid sampling, half the resolution and few test points: what the tables with many variants share. */
export function coarsened(problem: ProblemName, points: number = 11): string[] {
  const coarser = Object.keys(loadConfig(example(problem)).parameters).map(
    (name) => `parameters.${name}.points=${points}`,
  );
  return [GRID, ...coarser, `problem.resolution=${Math.ceil(BUILT_IN_PROBLEMS[problem].resolution / 2)}`];
}

/** That, with one architecture of the paper's kind. */
function pinned(problem: ProblemName): string[] {
  return [
    ...coarsened(problem),
    `autoencoder.latent=${PROBLEMS[problem].pinnedLatent}`,
    'dynamics.degree=1',
    'autoencoder.hidden=[100]',
    'dynamics.coefficients=perSample',
    'dynamics.clock=false',
    'dynamics.memory=false',
    'refinements.start=modes',
    `training.epochs=${PINNED_EPOCHS}`,
  ];
}

/** Greedy sampling with as many Adam steps in all as the grid has. Its rounds see fewer samples, so it has the less work. */
function greedyInEqualSteps(problem: ProblemName): string[] {
  const [rounds, perRound] = [loadConfig(example(problem)).sampling.samples - 4, 10];
  return [
    'sampling.type=greedy',
    `training.epochsPerRound=${perRound}`,
    `training.epochs=${PINNED_EPOCHS - rounds * perRound}`,
  ];
}

const off = (...names: string[]): string[] => names.map((name) => `refinements.${name}=false`);

export const TABLES = {
  accuracy: {
    problems: ALL,
    hasMaps: true,
    hasOdeAlone: false,
    cases: (problem): Case[] => [
      ...variants(problem, [], { 'wglasdi, greedy': [] }),
      ...onEachSeed(variants(problem, [], { 'wglasdi, grid': [GRID], 'auto, grid': [GRID, AUTO] })),
    ],
  },
  noise: {
    problems: ['burgers1d'],
    cases: (problem): Case[] =>
      onEachSeed(
        variants(
          problem,
          [AUTO],
          Object.fromEntries([0, 10, 50, 100].map((level) => [`${level} %`, [`noise.level=${level / 100}`]])),
        ),
      ),
  },
  ablations: {
    problems: ALL,
    cases: (problem): Case[] =>
      variants(
        problem,
        [
          ...pinned(problem),
          ...off(
            'noiseEstimate',
            'timeSmoothing',
            'modeDenoising',
            'rolloutFinish',

            'correction',
          ),
          'refinements.maxModes=100',
        ],
        {
          'weak form, Type II, greedy': greedyInEqualSteps(problem),
          'weak form, Type II': [],
          'weak form, Type I': ['loss.type=I'],
          'strong form (`glasdi`)': ['method=glasdi'],
          'sequential (`wlasdi`)': ['method=wlasdi'],
        },
      ),
  },
  refinements: {
    problems: ALL,
    cases: (problem): Case[] =>
      // The correction would hide what the others do, so it is on in its own row only.
      variants(problem, [...pinned(problem), ...off('correction')], {
        'no time smoothing': off('timeSmoothing'),
        'no noise estimate': [...off('noiseEstimate'), 'refinements.splines=40'],
        'no mode denoising': off('modeDenoising'),
        'no normalisation': off('normalisation'),
        'random start, no bypass': ['refinements.start=random'],
        'no least-squares coefficients': off('leastSquares'),
        'no annealing': off('annealing'),
        'no ridge toward the shared model': ['dynamics.ridge=0'],
        'k-NN interpolation only': ['dynamics.interpolation=knn'],
        'no roll-out finish': off('rolloutFinish'),
        // The whole mesh costs too much on the larger problems.
        ...(problem === 'burgers1d' && { 'no basis': off('basis') }),

        'with the correction too': ['refinements.correction=true'],
        'all on but the correction': [],
      }),
  },
  recipe: {
    problems: ['burgers1d'],
    cases: (problem): Case[] => {
      const quarter = ['problem.resolution=251', 'problem.steps=250'];
      const paper = (label: string, ...settings: string[]): Case => ({
        label,
        config: `examples/paper/${problem}.wglasdi.json`,
        settings: [...quarter, 'training.epochs=3000', ...settings],
      });
      return [
        paper('weak form, Type I'),
        paper('strong form (`glasdi`)', 'method=glasdi', 'loss.beta3=0'),
        { label: 'our defaults', config: example(problem), settings: [...quarter, GRID, AUTO, 'probes=[]'] },
      ];
    },
  },
} satisfies Record<string, Table>;

export type TableName = keyof typeof TABLES;
