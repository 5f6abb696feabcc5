import { addToDiagonal, pseudoInverse } from '../numerics/linearSystems';
import { at, column, fromRows, row, rowsOf, tabulate, transpose, type Matrix } from '../numerics/matrix';
import { columnProducts } from '../numerics/products';
import { centred } from '../numerics/statistics';
import { distance, dot, range, sum, type Vector } from '../numerics/vector';
import { wholePower } from '../numerics/wholePower';

export type Interpolation = { type: 'knn'; neighbours: number } | SmoothInterpolation;

/** A Gaussian process. Its length is in unit coordinates, and its noise a fraction of its variance. */
export interface GaussianProcess {
  type: 'gp';
  length: number;
  noise: number;
}

export type SmoothInterpolation = { type: 'rbf' } | GaussianProcess;

/** For what varies smoothly with the parameters, whichever interpolant suits the coefficients. */
export function smoothVariant(interpolation: Interpolation): SmoothInterpolation {
  return interpolation.type === 'knn' ? { type: 'rbf' } : interpolation;
}

/** The weight Ψ_i(μ) of each sample at the point μ. The weights sum to one. */
export type WeightFunction = (point: Vector) => Float64Array;

/** Inverse squared Mahalanobis distances to the k nearest samples, normalised: a convex combination. */
function nearestNeighbourWeights(samples: Matrix, neighbours: number): WeightFunction {
  const deviations = transpose(fromRows(range(samples.columns).map((j) => centred(column(samples, j)))));
  const precision = rowsOf(pseudoInverse(columnProducts(deviations, deviations)));
  return (point) => {
    const squares = rowsOf(samples).map((sample) => {
      const offset = sample.map((value, j) => value - point[j]);
      return dot(
        offset,
        precision.map((line) => dot(line, offset)),
      );
    });
    // Rounded, so that samples at equal distances are taken in their order rather than by round-off.
    const ranks = squares.map((square) => Math.round(square * 1e10));
    const nearest = range(samples.rows)
      .sort((i, j) => ranks[i] - ranks[j])
      .slice(0, neighbours);
    const weights = new Float64Array(samples.rows);
    // The floor gives a point that is itself a sample all the weight, without dividing by zero.
    for (const i of nearest) weights[i] = 1 / Math.max(squares[i], 1e-100);
    const total = sum(weights);
    return weights.map((weight) => weight / total);
  };
}

/** Radial basis functions, cubic or Gaussian, with a linear term: exact for linear functions, and at the samples but for the noise. */
function radialBasisWeights(samples: Matrix, rule: SmoothInterpolation): WeightFunction {
  const kernel = (r: number): number =>
    rule.type === 'gp' ? Math.exp(-0.5 * (r / rule.length) ** 2) : wholePower(r, 3);
  const count = samples.rows;
  // About the samples' centre, so that a direction they do not span gets no slope.
  const centre = range(samples.columns).map((j) => sum(column(samples, j)) / count);
  const features = (point: Vector): number[] => [
    ...rowsOf(samples).map((sample) => kernel(distance(sample, point))),
    1,
    ...centre.map((middle, j) => point[j] - middle),
  ];
  const top = fromRows(rowsOf(samples).map(features));
  const system = tabulate(top.columns, top.columns, (i, j) =>
    i < count ? at(top, i, j) : j < count ? at(top, j, i) : 0,
  );
  const noise = range(system.rows).map((i) => (rule.type === 'gp' && i < count ? rule.noise : 0));
  const inverse = pseudoInverse(addToDiagonal(system, noise));
  return (point) => {
    const values = features(point);
    return Float64Array.from({ length: count }, (_, i) => dot(row(inverse, i), values));
  };
}

/** `samples` is [samples, parameters], in unit coordinates. */
export function weightFunction(interpolation: Interpolation, samples: Matrix): WeightFunction {
  if (samples.rows === 1) return () => Float64Array.of(1);
  return interpolation.type === 'knn'
    ? nearestNeighbourWeights(samples, interpolation.neighbours)
    : radialBasisWeights(samples, interpolation);
}
