// Where the models of the sampling benchmark are measured.
import type { Trajectory } from '../../src/data/trajectory';
import { leadingMeasure } from '../../src/experiment/settings';
import { latinHypercube } from '../../src/numerics/latinHypercube';
import { Random } from '../../src/numerics/random';
import { maximum, mean } from '../../src/numerics/vector';
import { cornerPoints } from '../../src/parameters/lattices';
import { unitCoordinates, type ParameterRanges, type Point } from '../../src/parameters/ranges';
import type { Model } from '../../src/rom/model';
import { createPredictor } from '../../src/rom/predict';
import { errorToMeet } from '../../src/sampling/greedy';
import { estimateAt } from '../../src/validate/estimate';
import { measureError } from '../../src/validate/measuredError';
import type { Subject } from './problems';
import type { Figures, Measured } from './summary';

const INNER_POINTS = 40;

/** The point at some share of the way along each parameter's own axis. */
export function pointOnAxes(ranges: ParameterRanges, shares: number[]): Point {
  return Object.fromEntries(
    Object.entries(ranges).map(([name, { min, max, scale }], j) => {
      const value = scale === 'log' ? min * (max / min) ** shares[j] : min + (max - min) * shares[j];
      return [name, Number(value.toPrecision(6))];
    }),
  );
}

function topAt(model: Model, point: Point): number {
  const [relative, scaled] = (['relative', 'scaled'] as const).map((measure) =>
    estimateAt(model, unitCoordinates(model.ranges, point), measure),
  );
  return errorToMeet(model, point, { indicator: NaN, ...relative, scaled });
}

/** Gives a model's errors at seeded points that are spread inside the ranges, and at those and the corners. */
export async function tester({ config, problem }: Subject): Promise<(model: Model) => Measured> {
  const { parameters } = config;
  const shares = latinHypercube(INNER_POINTS, Object.keys(parameters).length, new Random(0, 'test points'));
  const points = [...shares.map((one) => pointOnAxes(parameters, one)), ...cornerPoints(parameters)];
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
    const tops = points.map((point) => topAt(model, point));
    const ofFirst = (count: number): Figures => ({
      maxError: maximum(errors.slice(0, count)),
      estimatedTop: maximum(tops.slice(0, count)),
    });
    return {
      meanError: mean(errors.slice(0, INNER_POINTS)),
      inside: ofFirst(INNER_POINTS),
      whole: ofFirst(points.length),
    };
  };
}
