import type { Point } from '../config/schema';
import { rowsOf } from '../numerics/matrix';
import { median } from '../numerics/statistics';
import { distance, range, rootMeanSquare, spreadIndices } from '../numerics/vector';
import { dataTimes, type SampleSet } from '../preprocess/sampleSet';
import type { Model } from '../rom/model';
import { coordinatePredictor } from '../rom/predict';
import { missesOf } from './errorMeasures';
import { foldError, inMetric, sampleScales } from './folds';

const PROBES = 12;
/** Each probe is the mean of a sample and this many of its neighbours, so that it lies off a grid's lines too. */
const NEIGHBOURS = 3;

/**
 * How far a model is from the folds' models between the samples, on the scale of the fold error. The folds validate their
 * own models, not the one that is made of all samples. If that one strays from them, what they found says nothing of it.
 */
export function disagreement(model: Model, foldModels: Model[], set: SampleSet): number {
  const [positions, scales, times] = [
    rowsOf(set.frame.samples),
    sampleScales(set),
    dataTimes(set, set.times),
  ];
  const [predict, ...others] = [model, ...foldModels].map(coordinatePredictor);
  const losses = spreadIndices(0, positions.length - 1, PROBES).map((i) => {
    const near = range(positions.length)
      .sort((a, b) => distance(positions[a], positions[i]) - distance(positions[b], positions[i]))
      .slice(0, NEIGHBOURS + 1);
    const point: Point = Object.fromEntries(
      Object.keys(set.points[i]).map((name) => [
        name,
        // Nothing lies between two categories.
        typeof set.points[i][name] === 'string'
          ? set.points[i][name]
          : near.reduce((total, k) => total + Number(set.points[k][name]) / near.length, 0),
      ]),
    );
    const own = inMetric(set, predict(point, { times }));
    const squares = others.map((other) =>
      rootMeanSquare(
        missesOf(own, inMetric(set, other(point, { times }))).map((miss) => (miss / scales[i]) ** 2),
      ),
    );
    return median(squares.map((square) => (Number.isNaN(square) ? Infinity : square)));
  });
  return foldError(losses);
}
