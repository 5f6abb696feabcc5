import type { Point } from '../config/schema';
import { row, type Matrix } from '../numerics/matrix';
import { mean, norm, range, spreadIndices } from '../numerics/vector';
import type { Problem, TimeStep } from '../problems/problem';
import type { Model } from '../rom/model';
import { createPredictor, snapshotTimes } from '../rom/predict';
import { snapshotShape } from '../rom/stateLayout';

/** The steps at which the residual is taken, spread over the whole span, and a model's states on both sides of each. */
function residualProbe(
  problem: Problem,
  model: Model,
  count: number,
): { steps: TimeStep[]; pairsAt: (point: Point) => Matrix } {
  const ends = spreadIndices(1, model.times.length - 1, count);
  const [predict, times] = [
    createPredictor(model),
    snapshotTimes(
      model,
      ends.flatMap((n) => [n - 1, n]),
    ),
  ];
  return {
    steps: ends.map((n) => [model.times[n - 1], model.times[n]]),
    pairsAt: (point) => predict(point, { initialState: problem.initialState?.(point), times }),
  };
}

const sizesAfter = (pairs: Matrix): number[] => range(pairs.rows / 2).map((k) => norm(row(pairs, 2 * k + 1)));

/** ‖r(û_n; û_(n-1), μ)‖ / ‖û_n‖ at each step, and the times t_n, for a problem that has its residual at hand. */
export function relativeResiduals(
  problem: Problem,
  model: Model,
  count: number,
): (point: Point) => { times: number[]; values: number[] } {
  const { steps, pairsAt } = residualProbe(problem, model, count);
  return (point) => {
    const pairs = pairsAt(point);
    return {
      times: steps.map(([, after]) => after),
      values: sizesAfter(pairs).map(
        (size, k) =>
          norm(problem.residual?.(point, row(pairs, 2 * k), row(pairs, 2 * k + 1), steps[k]) ?? [NaN]) / size,
      ),
    };
  };
}

/** The paper's e_res, relative to the field. A diverged prediction ranks worst. */
export function indicatorFrom(residuals: number[]): number {
  const value = mean(residuals);
  return Number.isNaN(value) ? Infinity : value;
}

/** The indicators at the points, from one call of a solver's residual command. */
export async function batchIndicators(
  problem: Problem,
  model: Model,
  points: Point[],
  count: number,
): Promise<number[]> {
  const { steps, pairsAt } = residualProbe(problem, model, count);
  const sizes: number[][] = [];
  const norms = await problem.batch?.residualNorms?.({
    points,
    steps,
    shape: snapshotShape(model.layout),
    pairsAt(k) {
      const pairs = pairsAt(points[k]);
      sizes[k] = sizesAfter(pairs);
      return pairs;
    },
  });
  return (norms ?? []).map((values, k) => indicatorFrom(values.map((value, n) => value / sizes[k][n])));
}
