import { unitCoordinates } from '../config/parameterSpace';
import type { Point } from '../config/schema';
import { combine, fromRows, row, selectRows, type Matrix } from '../numerics/matrix';
import { distance, maximum, norm, range } from '../numerics/vector';
import { lift, project } from './basis';
import { weightFunction } from './interpolation';
import { integrateLatent } from './latentOde';
import type { LatentModel, Model, PodModel } from './model';
import { applyNetwork } from './network';

/** [snapshots, degrees of freedom] in the data's units: all snapshots, or those with the given indices. */
export type Predictor = (point: Point, initialState: Float64Array, snapshots?: number[]) => Matrix;

const select = (all: Matrix, snapshots?: number[]): Matrix => (snapshots ? selectRows(all, snapshots) : all);

/** Encode the initial state, integrate the interpolated ODE, decode. */
function latentPredictor(model: LatentModel): Predictor {
  const weightsAt = weightFunction(model.interpolation, model.samples);
  const times = model.times.map((time) => (time - model.times[0]) / model.timeUnit);
  return (point, initialState, snapshots) => {
    const coefficients = combine(weightsAt(unitCoordinates(model.ranges, point)), model.coefficients);
    const start = applyNetwork(model.encoder, project(model.basis, fromRows([initialState])));
    const latent = integrateLatent(model.library, coefficients, start.data, times);
    return lift(model.basis, applyNetwork(model.decoder, select(latent, snapshots)));
  };
}

function podPredictor(model: PodModel): Predictor {
  const weightsAt = weightFunction({ type: 'rbf' }, model.samples);
  return (point, _, snapshots) => {
    const coordinates = combine(weightsAt(unitCoordinates(model.ranges, point)), model.coordinates);
    return lift(model.basis, select(coordinates, snapshots));
  };
}

export function createPredictor(model: Model): Predictor {
  return model.kind === 'latent' ? latentPredictor(model) : podPredictor(model);
}

/** The paper's error: max over time of ‖u - û‖ / ‖u‖. Infinite if the prediction diverged. */
export function maxRelativeError(reference: Matrix, prediction: Matrix): number {
  const sizes = range(reference.rows).map((n) => norm(row(reference, n)));
  const largest = maximum(sizes);
  // A snapshot that is exactly zero has no relative error: it is measured against the largest one.
  const error = maximum(
    sizes.map((size, n) => distance(row(reference, n), row(prediction, n)) / (size || largest || 1)),
  );
  return Number.isNaN(error) ? Infinity : error;
}
