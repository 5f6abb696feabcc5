import type { Config, Point } from '../config/schema';
import { formatPoint } from '../config/wording';
import type { Matrix } from '../numerics/matrix';
import { allFinite } from '../numerics/vector';
import { withNoise } from '../problems/noise';
import type { Problem } from '../problems/problem';
import type { Model } from '../rom/model';
import { createPredictor, maxRelativeError } from '../rom/predict';
import { observe, type Observation } from '../training/observation';
import { indicator } from './indicator';

export async function solveChecked(problem: Problem, point: Point): Promise<Matrix> {
  const solution = await problem.solve(point);
  if (!allFinite(solution.data)) throw new Error(`The solver gave NaN or infinity at ${formatPoint(point)}.`);
  return solution;
}

export type TaskName = 'observe' | 'score' | 'measure' | 'examine';

/** The work that needs the solver, in pieces that can run on any thread. Training uses `observe` and `score`, which return nothing clean. */
export class Tasks {
  constructor(
    private readonly problem: Problem,
    private readonly config: Config,
  ) {}

  run(name: TaskName, args: unknown[]): unknown {
    return (this[name] as (...values: unknown[]) => unknown).apply(this, args);
  }

  async observe(point: Point): Promise<Observation> {
    const { noise, seed, refinements } = this.config;
    const noisy = withNoise(await solveChecked(this.problem, point), noise.level, seed, point);
    return observe(point, noisy, this.problem.times, refinements);
  }

  score(model: Model, points: Point[]): number[] {
    const predict = createPredictor(model);
    return points.map((point) => indicator(this.problem, predict, point, this.config.sampling.residualSteps));
  }

  /** [points][models]: the true error. Several models share each solve. */
  async measure(models: Model[], points: Point[]): Promise<number[][]> {
    const errors: number[][] = [];
    for (const point of points) errors.push((await this.examine(models, point)).errors);
    return errors;
  }

  /** The solution at a point, and each model's true error there. */
  async examine(models: Model[], point: Point): Promise<{ solution: Matrix; errors: number[] }> {
    const solution = await solveChecked(this.problem, point);
    const start = this.problem.initialState(point);
    return {
      solution,
      errors: models.map((model) => maxRelativeError(solution, createPredictor(model)(point, start))),
    };
  }
}
