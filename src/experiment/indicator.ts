import type { Point } from '../config/schema';
import { row } from '../numerics/matrix';
import { mean, norm, spreadIndices } from '../numerics/vector';
import type { Problem } from '../problems/problem';
import type { Predictor } from '../rom/predict';

/** The steps n at which the residual is taken, spread over the whole span. */
export function residualSteps(problem: Problem, count: number): number[] {
  return spreadIndices(1, problem.times.length - 1, count);
}

/** ‖r(û_n; û_(n-1), μ)‖ / ‖û_n‖ at each of the steps. */
export function relativeResiduals(
  problem: Problem,
  predict: Predictor,
  point: Point,
  steps: number[],
): number[] {
  const pairs = predict(
    point,
    problem.initialState(point),
    steps.flatMap((n) => [n - 1, n]),
  );
  return steps.map((_, k) => {
    const current = row(pairs, 2 * k + 1);
    return norm(problem.residual(point, row(pairs, 2 * k), current)) / norm(current);
  });
}

/** The paper's e_res, relative to the field. A diverged prediction ranks worst. */
export function indicator(problem: Problem, predict: Predictor, point: Point, stepCount: number): number {
  const value = mean(relativeResiduals(problem, predict, point, residualSteps(problem, stepCount)));
  return Number.isNaN(value) ? Infinity : value;
}
