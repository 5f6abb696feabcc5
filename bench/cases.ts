import { BUILT_IN_PROBLEMS } from '../src/config/builtInProblems';
import { loadConfig } from '../src/config/loadConfig';
import type { Case } from './harness';

/** The paper's figures, our targets, and the architecture to which the untimed tables are pinned. */
export const PROBLEMS = {
  burgers1d: { paperError: 0.015, target: 0.0075, seconds: 20, paperLatent: 5, pinnedLatent: 5 },
  burgers2d: { paperError: 0.055, target: 0.0275, seconds: 90, paperLatent: 5, pinnedLatent: 5 },
  advection: { paperError: 0.035, target: 0.015, seconds: 60, paperLatent: 3, pinnedLatent: 3 },
  vlasov: { paperError: 0.071, target: 0.03, seconds: 300, paperLatent: 3, pinnedLatent: 8 },
};

export type ProblemName = keyof typeof PROBLEMS;

export interface Table {
  problems: ProblemName[];
  timed: boolean;
  cases(problem: ProblemName): Case[];
}

const ALL = Object.keys(PROBLEMS) as ProblemName[];
const SEEDS = [0, 1, 2];
const GRID = 'sampling.type=grid';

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

/** Grid sampling, one architecture, half the resolution and 11 x 11 test points: what the tables with many variants share. */
function pinned(problem: ProblemName): string[] {
  const coarser = Object.keys(loadConfig(example(problem)).parameters).map(
    (name) => `parameters.${name}.points=11`,
  );
  return [
    GRID,
    ...coarser,
    `problem.resolution=${Math.ceil(BUILT_IN_PROBLEMS[problem].resolution / 2)}`,
    `autoencoder.latent=${PROBLEMS[problem].pinnedLatent}`,
    'dynamics.degree=1',
    'refinements.start=modes',
    'training.epochs=400',
  ];
}

const off = (...names: string[]): string[] => names.map((name) => `refinements.${name}=false`);

export const TABLES = {
  accuracy: {
    problems: ALL,
    timed: true,
    cases: (problem): Case[] => [
      ...onEachSeed(variants(problem, [], { greedy: [], grid: [GRID] })),
      ...variants(problem, [GRID], {
        "grid, paper's latent size": [`autoencoder.latent=${PROBLEMS[problem].paperLatent}`],
        'grid, no correction': off('correction'),
      }),
    ],
  },
  noise: {
    problems: ['burgers1d'],
    timed: false,
    cases: (problem): Case[] =>
      onEachSeed(
        variants(
          problem,
          [],
          Object.fromEntries([0, 10, 50, 100].map((level) => [`${level} %`, [`noise.level=${level / 100}`]])),
        ),
      ),
  },
  ablations: {
    problems: ALL,
    timed: false,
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
            'trajectoryFit',
            'correction',
          ),
          'refinements.maxModes=100',
          'autoencoder.hidden=[100]',
        ],
        {
          'weak form, Type II, greedy': ['sampling.type=greedy', 'training.epochsPerRound=50'],
          'weak form, Type II': [],
          'weak form, Type I': ['loss.type=I'],
          'strong form (`glasdi`)': ['method=glasdi'],
          'sequential (`wlasdi`)': ['method=wlasdi'],
        },
      ),
  },
  refinements: {
    problems: ALL,
    timed: false,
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
        'no trajectory fit': off('trajectoryFit'),
        'with the correction too': ['refinements.correction=true'],
        'all on but the correction': [],
      }),
  },
  recipe: {
    problems: ['burgers1d'],
    timed: false,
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
        { label: 'our defaults', config: example(problem), settings: [...quarter, GRID, 'probes=[]'] },
      ];
    },
  },
} satisfies Record<string, Table>;

export type TableName = keyof typeof TABLES;
