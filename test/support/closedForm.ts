import { parseConfig } from '../../src/config/loadConfig';
import { observe } from '../../src/data/observation';
import { tabulate } from '../../src/numerics/matrix';
import { linspace } from '../../src/numerics/vector';
import { gridPoints } from '../../src/parameters/lattices';
import { createPredictor } from '../../src/rom/predict';
import { buildDataset } from '../../src/space/dataset';
import { measureError } from '../../src/validate/measuredError';
import { fitOf } from './fits';
import { asTrajectory } from './helpers';

export const TIMES = linspace(0, 1, 41);

/** A field u(point, t, x) on 24 nodes, as a solver. */
export const solverOf =
  (formula) =>
  (point, times = TIMES) =>
    asTrajectory(
      tabulate(times.length, 24, (n, j) => formula(point, times[n], j / 23)),
      times,
    );

export function configFor(parameters, ...settings) {
  const config = { problem: { type: 'library' }, parameters, autoencoder: { hidden: [] } };
  return parseConfig(JSON.stringify(config), 'test', settings);
}

export function datasetFor(config, solve, points) {
  const observations = points.map((point) => observe(point, solve(point), config.refinements));
  return buildDataset(
    observations,
    { ranges: config.parameters, hasInitialStates: false },
    config.refinements,
  );
}

/** Fits a linear autoencoder and its ODE to a grid of samples. `errorAt` gives the scaled error against the formula. */
export async function fitted(formula, parameters, samples, ...settings) {
  const [config, solve] = [configFor(parameters, ...settings), solverOf(formula)];
  const points = Array.isArray(samples) ? samples : gridPoints(config.parameters, samples);
  const result = await fitOf(datasetFor(config, solve, points), config);
  const errorAt = (point, times = TIMES, model = result.model) =>
    measureError(solve(point, times), createPredictor(model)(point, { times })).scaled;
  return { ...result, errorAt };
}
