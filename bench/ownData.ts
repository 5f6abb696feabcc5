// The tables that train on data files, as a user's own.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../src/numerics/random';
import { range } from '../src/numerics/vector';
import { candidatePoints } from '../src/parameters/candidates';
import { cornerPoints, gridPoints } from '../src/parameters/lattices';
import { writeCases } from './caseFiles';
import { measureCases, WORK, type Case, type Result } from './harness';
import {
  drifting,
  randomPoints,
  testPoints,
  trainingPoints,
  UNEVEN,
  UNSEEN,
  type UnseenProblem,
} from './unseenProblems';

const FOLDER = join(WORK, 'data');
const PICKS = 12;

/** Cases with different data cannot share their evaluation. */
async function measureEach(cases: Case[]): Promise<Result[]> {
  const results = await measureCases('own-data', cases, { sharesProblem: false });
  rmSync(FOLDER, { recursive: true });
  return results;
}

export function measureUnseen(): Promise<Result[]> {
  const cases = Object.entries<UnseenProblem>(UNSEEN).flatMap(([label, problem]) =>
    [2, 3, 4].map((seed) => {
      const splits = {
        train: { points: trainingPoints(problem, seed), noise: problem.noise },
        test: { points: testPoints(problem), noise: 0 },
      };
      return {
        label,
        settings: [],
        config: writeCases(join(FOLDER, `${label}-${seed}`), problem.solve, splits, seed),
      };
    }),
  );
  return measureEach(cases);
}

/** Picks from a pool of cases on a grid, against random picks from it. */
export function measureUncertainty(): Promise<Result[]> {
  const { ranges, noise, solve } = UNEVEN;
  const [pool, corners] = [candidatePoints(ranges), cornerPoints(ranges)];
  const test = { points: randomPoints(ranges, 60, new Random(0, 'test points')), noise: 0 };
  const parameters = `parameters=${JSON.stringify(ranges)}`;
  const cases = range(5).flatMap((seed) => {
    const shuffled = new Random(seed, 'random picks').shuffled(pool);
    const inside = shuffled.filter(
      (point) => !corners.some((corner) => JSON.stringify(corner) === JSON.stringify(point)),
    );
    const choices = {
      uncertainty: pool,
      random: shuffled.slice(0, PICKS),
      'corners, then random': [...corners, ...inside].slice(0, PICKS),
    };
    return Object.entries(choices).map(([label, points], k) => ({
      label,
      settings: [parameters, `sampling.samples=${PICKS}`, `seed=${seed}`],
      config: writeCases(join(FOLDER, `${seed}-${k}`), solve, { train: { points, noise }, test }, seed),
    }));
  });
  return measureEach(cases);
}

const SIZES = {
  'the base case': { nodes: 1000, steps: 100, samples: 16 },
  'ten times the degrees of freedom': { nodes: 10_000, steps: 100, samples: 16 },
  'ten times the time steps': { nodes: 1000, steps: 1000, samples: 16 },
  'ten times the samples': { nodes: 1000, steps: 100, samples: 160 },
};

function sizedCase(
  label: string,
  { nodes, steps, samples }: (typeof SIZES)['the base case'],
  settings: string[] = [],
): Case {
  const { ranges, noise, solve } = drifting(nodes, steps);
  const splits = {
    train: { points: gridPoints(ranges, samples), noise },
    test: { points: randomPoints(ranges, 3, new Random(0, 'test points')), noise: 0 },
  };
  return { label, settings, config: writeCases(join(FOLDER, label), solve, splits) };
}

export function measureScaling(): Promise<Result[]> {
  const sized = Object.entries(SIZES).map(([label, sizes]) => sizedCase(label, sizes));
  const long = {
    ...sized[0],
    label: 'twenty times the epochs',
    settings: [
      'training.epochs=12000',
      'autoencoder.latent=5',
      'autoencoder.hidden=[64]',
      'refinements.correction=false',
      'dynamics.degree=1',
      'refinements.start=modes',
    ],
  };
  return measureEach([...sized, long]);
}

/** 25 cases of 251 snapshots of 100,000 doubles. */
export function measureLarge(): Promise<Result[]> {
  return measureEach([sizedCase('5 GB', { nodes: 100_000, steps: 250, samples: 25 })]);
}
