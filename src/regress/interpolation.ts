import { at, column, fromRows, row, rowsOf, tabulate, transpose, type Matrix } from '../numerics/matrix';
import { memoised } from '../numerics/memoised';
import { columnProducts } from '../numerics/products';
import { centred } from '../numerics/statistics';
import { symmetricPseudoInverse } from '../numerics/symmetricEigen';
import { distance, dot, range, sum, type Vector } from '../numerics/vector';
import { wholePower } from '../numerics/wholePower';
import { withCategories } from './categories';
import { GaussianProcess, type Kernel } from './gaussianProcess';

export interface Axes {
  /** For each parameter, the ratio of its range's ends if its axis is logarithmic, and else 1. Absent where none is. */
  logRatios?: number[];
  /** See `categoryCounts`. */
  categories?: number[];
}

export type GaussianProcessRule = { type: 'gp' } & Kernel & Axes;
export type SmoothInterpolation = ({ type: 'rbf' } & Axes) | GaussianProcessRule;
export type Interpolation = ({ type: 'knn'; neighbours: number } & Axes) | SmoothInterpolation;

/** The weight Ψ_i of each sample at a position in unit coordinates. The weights sum to one. */
export type WeightFunction = (position: Vector) => Float64Array;

/**
 * Below this fraction of its range's lower end, a logarithmic axis goes on along its tangent, so that zero and
 * negative values have a place too.
 */
export const LOG_FLOOR = 0.5;

/** A position in unit coordinates, with each logarithmic axis warped so that it still runs from 0 to 1, and each category at its corner. */
export function onAxes({ logRatios, categories }: Axes, position: Vector): number[] {
  const warped = range(position.length).map((j) => {
    const [unit, ratio] = [position[j], logRatios?.[j] ?? 1];
    if (ratio === 1) return unit;
    const value = 1 + (ratio - 1) * unit;
    return (Math.log(Math.max(value, LOG_FLOOR)) + Math.min(value / LOG_FLOOR - 1, 0)) / Math.log(ratio);
  });
  return categories ? withCategories(categories, warped) : warped;
}

export function samplesOnAxes(axes: Axes, samples: Matrix): Matrix {
  return fromRows(rowsOf(samples).map((sample) => onAxes(axes, sample)));
}

/** The metric of the Mahalanobis distance, up to a factor. */
export function precisionOf(samples: Matrix): Matrix {
  const deviations = transpose(fromRows(range(samples.columns).map((j) => centred(column(samples, j)))));
  return symmetricPseudoInverse(columnProducts(deviations, deviations));
}

/** Equation (26): inverse squared Mahalanobis distances to the k nearest samples, normalised (Shepard's weights). */
function nearestNeighbourWeights(samples: Matrix, neighbours: number): WeightFunction {
  const precision = rowsOf(precisionOf(samples));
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

/**
 * Weights for equation (25) that are not in the paper: cubic radial basis functions ‖μ - μ_i‖³ with a linear
 * term. They are exact at the samples, and for linear functions.
 */
export function radialSystem(samples: Matrix): {
  centre: number[];
  features: (point: Vector) => number[];
  inverse: Matrix;
} {
  const count = samples.rows;
  // About the samples' centre, so that a direction they do not span gets no slope.
  const centre = range(samples.columns).map((j) => sum(column(samples, j)) / count);
  const features = (point: Vector): number[] => [
    ...rowsOf(samples).map((sample) => wholePower(distance(sample, point), 3)),
    1,
    ...centre.map((middle, j) => point[j] - middle),
  ];
  const top = fromRows(rowsOf(samples).map(features));
  const inverse = symmetricPseudoInverse(
    tabulate(top.columns, top.columns, (i, j) => (i < count ? at(top, i, j) : j < count ? at(top, j, i) : 0)),
  );
  return { centre, features, inverse };
}

function radialBasisWeights(samples: Matrix): WeightFunction {
  const { features, inverse } = radialSystem(samples);
  return (point) => {
    const values = features(point);
    return Float64Array.from({ length: samples.rows }, (_, i) => dot(row(inverse, i), values));
  };
}

/** The process on the rule's own axes. `samples` is [samples, parameters], in unit coordinates. */
export const processOf = memoised(
  (rule: GaussianProcessRule, samples: Matrix) => new GaussianProcess(samplesOnAxes(rule, samples), rule),
);

function weightsOnAxes(rule: Interpolation, samples: Matrix): WeightFunction {
  if (rule.type === 'gp') return (point) => processOf(rule, samples).weights(point);
  const points = samplesOnAxes(rule, samples);
  return rule.type === 'knn' ? nearestNeighbourWeights(points, rule.neighbours) : radialBasisWeights(points);
}

/** A weight function remembers as many positions as it has samples, and so many more. */
const MORE_REMEMBERED = 128;

/** `samples` is [samples, parameters], in unit coordinates. */
export const weightFunction = memoised((rule: Interpolation, samples: Matrix): WeightFunction => {
  if (samples.rows === 1) return () => Float64Array.of(1);
  const weightsAt = weightsOnAxes(rule, samples);
  // A search predicts at the same few positions with one option after another.
  const known = new Map<string, Float64Array>();
  return (position) => {
    const key = Array.prototype.join.call(position);
    const weights = known.get(key) ?? weightsAt(onAxes(rule, position));
    if (known.size < samples.rows + MORE_REMEMBERED) known.set(key, weights);
    return weights.slice();
  };
});
