// The last steps of a prediction are linear, so a projection of its coordinates can be folded into the model. What is
// then interpolated and decoded is a few columns in place of all the modes.
import { unitCoordinates } from '../../config/parameterSpace';
import type { Point } from '../../config/schema';
import { identity, zeros, type Matrix } from '../../numerics/matrix';
import { multiply } from '../../numerics/products';
import type { LatentModel, Model } from '../model';
import { coordinatePredictor, givenStart, startInterpolator, type Query } from '../predict';

/** Its encoder changes nothing, so it takes the start of the ODE as its initial coordinates. */
function projectedLatent(model: LatentModel, project: (a: Matrix) => Matrix): LatentModel {
  const { decoder, correction, library } = model;
  const { weights, bias } = decoder.layers[decoder.layers.length - 1];
  return {
    ...model,
    startTolerance: undefined,
    encoder: {
      activation: 'sine',
      layers: [{ weights: identity(library.size), bias: zeros(1, library.size) }],
    },
    decoder: {
      ...decoder,
      layers: decoder.layers.with(-1, { weights: project(weights), bias: project(bias) }),
      bypass: decoder.bypass && project(decoder.bypass),
    },
    correction: correction && { ...correction, values: correction.values.map(project) },
  };
}

/** Gives the predicted coordinates times `projection`, which is [coordinates, few]. */
export function projectedPredictor(model: Model, projection: Matrix): (point: Point, query: Query) => Matrix {
  const project = (a: Matrix): Matrix => multiply(a, projection);
  if (model.kind === 'pod')
    return coordinatePredictor({ ...model, coordinates: model.coordinates.map(project) });
  const [predict, usualStart] = [
    coordinatePredictor(projectedLatent(model, project)),
    startInterpolator(model),
  ];
  return (point, query) => {
    const isGiven = query.initialState ?? query.initialCoordinates;
    const start = isGiven && givenStart(model, query, usualStart(unitCoordinates(model.ranges, point)));
    return predict(point, { times: query.times, initialCoordinates: start });
  };
}
