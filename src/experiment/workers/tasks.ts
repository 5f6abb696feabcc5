import { InputError, type Mistake } from '../../config/inputError';
import type { Config } from '../../config/schema';
import { formatNumber, formatPoint } from '../../config/wording';
import { observe, type Observation } from '../../data/observation';
import { isSteady, type Trajectory } from '../../data/trajectory';
import { row, rowRange } from '../../numerics/matrix';
import type { Shared } from '../../numerics/sharing';
import { allFinite } from '../../numerics/vector';
import { START, type Point } from '../../parameters/ranges';
import { withNoise } from '../../problems/noise';
import type { Problem, Scratch } from '../../problems/problem';
import { appraise } from '../../rom/assess';
import { timeLimits } from '../../rom/forecast';
import { isDriven, valueCount, type Model } from '../../rom/model';
import { startOfCase, underHistory } from '../../rom/underHistory';
import { createPredictor } from '../../rom/predict';
import { indicatorFrom, relativeResiduals } from '../../sampling/indicator';
import { measureError, whiteNoiseOf, type MeasuredError } from '../../validate/measuredError';
import { testCaseMismatch } from './snapshotSizes';

export async function solveChecked(problem: Problem, point: Point, scratch?: Scratch): Promise<Trajectory> {
  const solution = await problem.solve(point, scratch);
  // What is on disk was checked on its way there.
  if (!solution.strip && !allFinite(solution.data))
    throw new Error(`The solver gave NaN or infinity at ${formatPoint(point)}.`);
  return solution;
}

/** The snapshots of a reference that a model can be compared with: those within its span of time. */
export function comparable(reference: Trajectory, model: Model, point: Point): Trajectory {
  const { times, layout } = model;
  const refuse = (cause: string): InputError =>
    InputError.at(reference.origin?.file ?? formatPoint(point), cause);
  const mismatch = testCaseMismatch(reference.layout, layout);
  if (mismatch) throw refuse(mismatch);
  if (reference.columns !== valueCount(model))
    throw refuse(
      `mismatched sizes: a snapshot has ${reference.columns} values here, and ${valueCount(model)} in the model.`,
    );
  if (isSteady(reference) !== isSteady({ times }))
    throw refuse(
      isSteady(reference)
        ? 'this case has one snapshot, and the model is not steady.'
        : 'this case has several snapshots, and the model is steady.',
    );
  if (isSteady(reference)) return reference;
  const [start, end] = [times[0], isDriven(model) ? timeLimits(model).latest : times[times.length - 1]];
  // Times in files are often in single precision.
  const isInside = (time: number): boolean =>
    Math.abs(time - (start + end) / 2) <= (0.5 + 1e-6) * (end - start);
  const [first, last] = [reference.times.findIndex(isInside), reference.times.findLastIndex(isInside)];
  // Four snapshots are the fewest that a cubic goes through.
  if (last - first < 3)
    throw refuse(
      `too few of its times lie within the model's, ${formatNumber(start, 5)} to ${formatNumber(end, 5)}.`,
    );
  return {
    ...reference,
    ...rowRange(reference, first, last + 1),
    times: reference.times.subarray(first, last + 1),
  };
}

/** A case without the time, up to half of it, in which a model cannot know the part of its start that no snapshot shows. */
function onceSettled(reference: Trajectory, { historyErrors, timeUnit }: Model): Trajectory {
  const until = reference.times[0] + timeUnit * (historyErrors?.starts?.settling[1] ?? 0);
  const first = Math.min(
    reference.times.filter((time) => time < until).length,
    Math.floor(reference.rows / 2),
  );
  return {
    ...reference,
    ...rowRange(reference, first, reference.rows),
    times: reference.times.subarray(first),
  };
}

/** What a prediction starts from, to be compared with a solution. A driven model is under the solution's history. */
export function initialStateFor(
  problem: Problem,
  model: Model,
  point: Point,
  solution: Trajectory,
): Float64Array | undefined {
  if (isDriven(model)) return startOfCase(model, point, solution);
  return START in point ? row(solution, 0) : problem.initialState?.(point);
}

/** A solution with the results that the solver reported beside it. */
export function withResults(
  problem: Problem,
  point: Point,
  solution: Trajectory,
  isTest: boolean,
): Trajectory {
  const results = [...(problem.results?.(point, isTest) ?? [])].flatMap(([name, one]) =>
    one instanceof InputError ? [] : [[name, one] as const],
  );
  return { ...solution, results: new Map(results) };
}

/** Cases for helping threads to read, with what those need in order to open the problem. */
export type ReadRequest = Shared<Point> & { config: Config; folder: string };

/** What a helping thread made of the case with this index: its observation, or else its mistakes. */
export interface ReadCase {
  index: number;
  observation?: Observation;
  mistakes?: Mistake[];
}

export type TaskName = 'observe' | 'score' | 'measure' | 'examine';

/** The work that needs the problem, in pieces that can run on any thread. Training uses `observe` and `score`, which return nothing clean. */
export class Tasks {
  constructor(
    private readonly problem: Problem,
    private readonly config: Config,
  ) {}

  /** Calls the method of that name, which is all that a thread is sent. */
  run(name: TaskName, args: unknown[]): unknown {
    return (this[name] as (...values: unknown[]) => unknown).apply(this, args);
  }

  async observe(point: Point, scratch?: Scratch): Promise<Observation> {
    const { noise, seed, refinements } = this.config;
    return observe(
      point,
      withNoise(
        await solveChecked(this.problem, point, noise.level === 0 ? scratch : undefined),
        noise.level,
        seed,
        point,
      ),
      refinements,
    );
  }

  /** The indicator at each point, for a problem that has its residual at hand. */
  score(model: Model, points: Point[]): number[] {
    const residualsAt = relativeResiduals(this.problem, model, this.config.sampling.residualSteps);
    return points.map((point) => indicatorFrom(residualsAt(point).values));
  }

  /** [points][models]: the true error. Several models share each solve. */
  async measure(models: Model[], points: Point[]): Promise<MeasuredError[][]> {
    const errors: MeasuredError[][] = [];
    for (const point of points) errors.push((await this.examine(models, point)).errors);
    return errors;
  }

  /** The solution or test case at a point, and each model's true error there. */
  async examine(
    models: Model[],
    point: Point,
    isTrainingCase: boolean = false,
  ): Promise<{ solution: Trajectory; errors: MeasuredError[] }> {
    const { problem } = this;
    const whole = await (problem.cases?.test.length && !isTrainingCase
      ? problem.cases.readTest(point)
      : solveChecked(problem, point));
    const { history } = whole;
    const own = models.map((model) => (history && isDriven(model) ? underHistory(model, history) : model));
    const solution = comparable(whole, own[0], point);
    const initialState = initialStateFor(problem, own[0], point, solution);
    const reference = {
      ...(isDriven(own[0]) ? onceSettled(solution, own[0]) : solution),
      layout: models[0].layout,
    };
    const noise = problem.isNoiseFree ? undefined : whiteNoiseOf(reference);
    const [query, into] = [{ initialState, times: reference.times }, new Float64Array(reference.data.length)];
    const errors = own.map((model) => ({
      ...measureError(reference, createPredictor(model)(point, query, into), noise),
      ...(model.historyErrors && { estimate: appraise(model, point, query).estimate }),
    }));
    return {
      solution: withResults(problem, point, solution, !!problem.cases?.test.length && !isTrainingCase),
      errors,
    };
  }
}
