// Error against the number of solves, for greedy, grid and Latin hypercube sampling:
//
//   npx tsx bench/sampling.ts [PROBLEM …] [--seeds N] [--fresh]
//
// Each result is saved at once, and a second call makes only those that are missing. --fresh drops the earlier results
// of the problems, but not their solves. Every design has the right axes, and every model a linear autoencoder.
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import type { Config } from '../src/config/schema';
import { suggest } from '../src/config/suggestion';
import { formatPercent } from '../src/config/wording';
import type { Trajectory } from '../src/data/trajectory';
import { leadingMeasure } from '../src/experiment/settings';
import { train } from '../src/experiment/train';
import { latinHypercube } from '../src/numerics/latinHypercube';
import { lazy } from '../src/numerics/memoised';
import { Random } from '../src/numerics/random';
import { maximum, mean, range } from '../src/numerics/vector';
import { gridPoints, gridShapeOf } from '../src/parameters/lattices';
import { unitCoordinates, type ParameterRanges, type Point } from '../src/parameters/ranges';
import type { Problem } from '../src/problems/problem';
import type { Model } from '../src/rom/model';
import { createPredictor } from '../src/rom/predict';
import { readModel } from '../src/runs/storedModels';
import { errorToMeet } from '../src/sampling/greedy';
import { spreadDesign } from '../src/sampling/initialSamples';
import { estimateAt } from '../src/validate/estimate';
import { measureError } from '../src/validate/measuredError';
import { loadResults, saveResults } from './results';
import { FOLDER, SUBJECTS, type Subject } from './sampling/problems';
import { summarise, type Design, type Trial } from './sampling/summary';

const TEST_POINTS = 40;

function pointAt(ranges: ParameterRanges, shares: number[]): Point {
  return Object.fromEntries(
    Object.entries(ranges).map(([name, { min, max, scale }], j) => {
      const value = scale === 'log' ? min * (max / min) ** shares[j] : min + (max - min) * shares[j];
      return [name, Number(value.toPrecision(6))];
    }),
  );
}

/** The most even grid of so many points, once for each parameter that could have the most values. */
function grids(ranges: ParameterRanges, solves: number): Point[][] {
  const [shape, spans] = [gridShapeOf(ranges, solves), Object.entries(ranges)];
  if (!shape) return [];
  return range(new Set(shape).size > 1 ? spans.length : 1).map((turn) => {
    const turned = Object.fromEntries([...spans.slice(turn), ...spans.slice(0, turn)]);
    return gridPoints(turned, solves);
  });
}

/** Without `points`, greedy sampling goes on from its run with a smaller budget, which gives the same model. */
async function trained(
  subject: Subject,
  out: string,
  solves: number,
  seed: number,
  points?: Point[],
): Promise<{ model: Model; margin?: number }> {
  const { autoencoder, sampling } = subject.config;
  const config: Config = {
    ...subject.config,
    seed,
    autoencoder: { ...autoencoder, hidden: [] },
    // A target that is never met, so that the margin is measured.
    sampling: { ...sampling, samples: solves, targetError: Number.MIN_VALUE },
  };
  const problem: Problem = { ...subject.problem, given: points && { train: points, test: [] } };
  const request = { config, configPath: join(FOLDER, 'bench.wglasdi.json'), out, problem };
  if (points) rmSync(out, { recursive: true, force: true });
  const { run, record } = await train({ ...request, resume: existsSync(out) }, () => undefined);
  if (record.status !== 'finished') throw new Error(`${out}: ${record.message}`);
  return { model: readModel(run), margin: record.margin };
}

/** Gives a model's errors at seeded points that are spread over the whole space. */
async function tester({ config, problem }: Subject): Promise<(model: Model) => Omit<Trial, keyof Which>> {
  const { parameters } = config;
  const points = latinHypercube(
    TEST_POINTS,
    Object.keys(parameters).length,
    new Random(0, 'test points'),
  ).map((shares) => pointAt(parameters, shares));
  await problem.batch?.solveAll(points);
  const solutions: Trajectory[] = [];
  for (const point of points) solutions.push(await problem.solve(point));
  const measure = leadingMeasure(config);
  return (model) => {
    const predict = createPredictor(model);
    const errors = points.map((point, k) => {
      const query = { initialState: problem.initialState?.(point), times: solutions[k].times };
      return measureError(solutions[k], predict(point, query))[measure];
    });
    const tops = points.map((point) => {
      const [relative, scaled] = (['relative', 'scaled'] as const).map((one) =>
        estimateAt(model, unitCoordinates(parameters, point), one),
      );
      return errorToMeet(model, point, { indicator: NaN, ...relative, scaled });
    });
    return { maxError: maximum(errors), meanError: mean(errors), estimatedTop: maximum(tops) };
  };
}

type Which = Pick<Trial, 'problem' | 'design' | 'solves' | 'variant'>;

const savedTrials = (): Trial[] => loadResults<Trial[]>('sampling')?.results ?? [];
const rankOf = ({ problem }: Trial): number => Object.keys(SUBJECTS).indexOf(problem);

/** A design's points, or nothing where they are picked. */
function* plannedTrials(
  problem: string,
  { parameters }: Config,
  seeds: number,
): Generator<[Which, Point[]?]> {
  const { budgets } = SUBJECTS[problem];
  const which = (design: Design, solves: number, variant: number): Which => ({
    problem,
    design,
    solves,
    variant,
  });
  for (const seed of range(seeds))
    for (const solves of budgets) {
      yield [which('greedy', solves, seed)];
      const random = new Random(seed, `hypercube of ${solves}`);
      const design = spreadDesign(solves, Object.keys(parameters).length, random);
      yield [which('hypercube', solves, seed), design.map((shares) => pointAt(parameters, shares))];
      if (seed === 0)
        for (const [k, points] of grids(parameters, solves).entries())
          yield [which('grid', solves, k), points];
    }
}

async function measureProblem(name: string, seeds: number): Promise<void> {
  const subject = await SUBJECTS[name].open();
  const runs = join(FOLDER, `runs-${name}`);
  rmSync(runs, { recursive: true, force: true });
  const test = lazy(() => tester(subject));
  try {
    for (const [which, points] of plannedTrials(name, subject.config, seeds)) {
      const { design, solves, variant } = which;
      const isSame = (one: Trial): boolean =>
        Object.entries(which).every(([key, value]) => one[key as keyof Which] === value);
      if (savedTrials().some(isSame)) continue;
      const out = join(runs, `${design}-${variant}`);
      const { model, margin } = await trained(subject, out, solves, design === 'grid' ? 0 : variant, points);
      const trial = { ...which, ...(await test())(model), margin };
      saveResults(
        'sampling',
        [...savedTrials(), trial].sort((a, b) => rankOf(a) - rankOf(b)),
      );
      console.log(`${name}, ${design} ${variant}, ${solves} solves: ${formatPercent(trial.maxError)}`);
    }
  } finally {
    subject.close?.();
  }
}

async function main(): Promise<void> {
  const options = { seeds: { type: 'string', default: '3' }, fresh: { type: 'boolean' } } as const;
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const names = positionals.length > 0 ? positionals : Object.keys(SUBJECTS);
  const unknown = names.find((name) => !Object.hasOwn(SUBJECTS, name));
  if (unknown)
    throw new Error(`There is no problem "${unknown}". ${suggest(unknown, Object.keys(SUBJECTS))}`);
  process.env.WGLASDI_STATE_DIR = join(FOLDER, 'state');
  if (values.fresh)
    saveResults(
      'sampling',
      savedTrials().filter(({ problem }) => !names.includes(problem)),
    );
  for (const name of names) await measureProblem(name, Number(values.seeds));
  console.log(`\n${summarise(savedTrials())}`);
}

void main();
