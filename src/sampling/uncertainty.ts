import { unitCoordinates } from '../config/parameterSpace';
import type { Point } from '../config/schema';
import { GaussianProcess, likeliestLengths } from '../numerics/gaussianProcess';
import { combine, fromRows, row, rowsOf, selectRows, stack } from '../numerics/matrix';
import {
  distance,
  maximum,
  minimumBy,
  norm,
  range,
  rootMeanSquare,
  spreadIndices,
  sum,
} from '../numerics/vector';
import { stateNorms } from '../rom/basis';
import type { Model } from '../rom/model';
import { coordinatePredictor } from '../rom/predict';

/** The samples whose surprises stand for a point's own. */
const NEIGHBOURS = 3;
const COMPARED_SNAPSHOTS = 12;

function likeliestLengthsOf(model: Model): number[] {
  const values =
    model.kind === 'latent'
      ? model.coefficients.map(({ data }, i) => [...data, ...row(model.starts, i)])
      : model.coordinates.map((all) => selectRows(all, spreadIndices(0, all.rows - 1, 4)).data);
  return likeliestLengths(model.samples, fromRows(values));
}

/**
 * The indicator where there is no residual: the standard deviation of the predicted field, relative to the field.
 * A Gaussian process over the samples' coefficients gives its size. Its direction comes from how the nearest samples
 * differ from what the others predict of them, so it is larger where the problem is harder, and it is carried through
 * the ODE and the decoder.
 */
export function uncertaintyOf(model: Model): (point: Point) => number {
  const process = new GaussianProcess(model.samples, likeliestLengthsOf(model));
  const [predict, normsOf] = [coordinatePredictor(model), stateNorms(model.basis)];
  const snapshots = spreadIndices(0, model.times.length - 1, COMPARED_SNAPSHOTS);
  return (point) => {
    const position = unitCoordinates(model.ranges, point);
    const deviation = process.deviation(position);
    const expected = predict(point, undefined, snapshots);
    const sizes = normsOf(expected);
    const gaps = rowsOf(model.samples).map((sample) => distance(sample, position));
    const nearest = range(gaps.length)
      .sort((i, j) => gaps[i] - gaps[j])
      .slice(0, NEIGHBOURS);
    const closeness = nearest.map((i) => 1 / (gaps[i] ** 2 + 1e-12));
    const variances = nearest.map((i, k) => {
      const drawn = predict(
        point,
        undefined,
        snapshots,
        row(process.surprises, i).map((weight) => deviation * weight),
      );
      const changes = rowsOf(combine([1, -1], [drawn, expected])).map((change, n) => norm(change) / sizes[n]);
      return closeness[k] * rootMeanSquare(changes) ** 2;
    });
    const spread = Math.sqrt(sum(variances) / sum(closeness));
    return Number.isNaN(spread) ? Infinity : spread;
  };
}

/** The most uncertain points, each taken as solved before the next is chosen, so that they do not crowd. */
export function suggestPoints(
  model: Model,
  points: Point[],
  uncertainties: number[],
  count: number,
): Point[] {
  const lengths = likeliestLengthsOf(model);
  const positions = points.map((point) => unitCoordinates(model.ranges, point));
  const deviationsWith = (added: number[]): number[] => {
    const process = new GaussianProcess(
      stack([model.samples, ...added.map((k) => fromRows([positions[k]]))]),
      lengths,
    );
    return positions.map((position) => process.deviation(position));
  };
  const before = deviationsWith([]);
  // A diverged point ranks first, but must not outweigh its distance from the others.
  const ceiling = 2 * maximum([...uncertainties.filter(Number.isFinite), 1e-12]);
  const open = range(points.length).filter((k) =>
    rowsOf(model.samples).every((sample) => distance(sample, positions[k]) > 1e-9),
  );
  const chosen: number[] = [];
  while (chosen.length < Math.min(count, open.length)) {
    const now = deviationsWith(chosen);
    chosen.push(
      minimumBy(
        open.filter((k) => !chosen.includes(k)),
        (k) => (-Math.min(uncertainties[k], ceiling) * now[k]) / before[k],
      ),
    );
  }
  return chosen.map((k) => points[k]);
}
