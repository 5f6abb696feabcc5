import { normFactors } from '../data/errorMeasures';
import { snapshotShape } from '../data/stateLayout';
import { row, rowsOf, selectRows, type Matrix } from '../numerics/matrix';
import { mean, norm, range, spreadIndices } from '../numerics/vector';
import type { Point } from '../parameters/ranges';
import type { Problem, TimeStep } from '../problems/problem';
import { valueCount, type Model } from '../rom/model';
import { coordinatePredictor, createPredictor, snapshotTimes } from '../rom/predict';
import { compactStates } from '../space/compactStates';
import { reducedResidualNorms } from './reducedResidual';

/** The steps at which the residual is taken, spread over the whole span, and the times on both sides of each. */
function probedSteps(model: Model, count: number): { steps: TimeStep[]; times: Float64Array } {
  const ends = spreadIndices(1, model.times.length - 1, count);
  return {
    steps: ends.map((n) => [model.times[n - 1], model.times[n]]),
    times: snapshotTimes(
      model,
      ends.flatMap((n) => [n - 1, n]),
    ),
  };
}

/** Those steps, and a model's states on both sides of each. */
function residualProbe(
  problem: Problem,
  model: Model,
  count: number,
): { steps: TimeStep[]; pairsAt: (point: Point, into?: Float64Array) => Matrix } {
  const [predict, { steps, times }] = [createPredictor(model), probedSteps(model, count)];
  return {
    steps,
    pairsAt: (point, into) => predict(point, { initialState: problem.initialState?.(point), times }, into),
  };
}

const sizesAfter = (pairs: Matrix): number[] => range(pairs.rows / 2).map((k) => norm(row(pairs, 2 * k + 1)));

/**
 * ‖r(û_n; û_(n-1), μ)‖ / ‖û_n‖ at each step, with r as in equation (3) but for the solver's own time scheme,
 * and the times t_n. For a problem that has its residual at hand.
 */
export function relativeResiduals(
  problem: Problem,
  model: Model,
  count: number,
): (point: Point) => { times: number[]; values: number[] } {
  const { steps, pairsAt } = residualProbe(problem, model, count);
  const scratch = new Float64Array(2 * steps.length * valueCount(model));
  return (point) => {
    const pairs = pairsAt(point, scratch);
    return {
      times: steps.map(([, after]) => after),
      values: sizesAfter(pairs).map(
        (size, k) =>
          norm(problem.residual?.(point, row(pairs, 2 * k), row(pairs, 2 * k + 1), steps[k]) ?? [NaN]) / size,
      ),
    };
  };
}

/**
 * e_res of equation (27), with two changes: each residual is relative to the state, and the steps are spread
 * over the whole span. A diverged prediction ranks worst.
 */
export function indicatorFrom(residuals: number[]): number {
  const value = mean(residuals);
  return Number.isNaN(value) ? Infinity : value;
}

/** The indicators at the points, without leaving the model's basis, where the residual is a polynomial of few terms there. */
export function reducedIndicators(
  problem: Problem,
  model: Model,
  points: Point[],
  count: number,
): number[] | undefined {
  const [{ polynomialResidual: polynomial }, { steps, times }] = [problem, probedSteps(model, count)];
  const normsOf =
    model.space.stages.length === 0 &&
    polynomial?.parameters.every((name) => !(name in model.ranges)) &&
    reducedResidualNorms(
      (previous, current) => problem.residual?.({}, previous, current, steps[0]) as Float64Array,
      polynomial.degree,
      model.space.basis,
    );
  if (!normsOf) return undefined;
  const predict = coordinatePredictor(model);
  const { decode } = compactStates(
    model.space,
    [Int32Array.from(range(valueCount(model)))],
    normFactors(model.layout),
  );
  return points.map((point) => {
    const pairs = predict(point, { initialState: problem.initialState?.(point), times });
    const [previous, current] = [0, 1].map((side) =>
      selectRows(
        pairs,
        steps.map((_, k) => 2 * k + side),
      ),
    );
    const sizes = rowsOf(decode(current)).map(norm);
    return indicatorFrom(normsOf(previous, current).map((value, k) => value / sizes[k]));
  });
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
