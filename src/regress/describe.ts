// Interpolation over the parameters, as formulas. A position is a row, in unit coordinates.
import { solveLower } from '../numerics/linearSystems';
import { fromRows, identity, rowRange, transpose, type Matrix } from '../numerics/matrix';
import { range } from '../numerics/vector';
import { asColumn, mixed, rowNorms, squared } from '../program/formulas';
import { beside, asValue, type Value } from '../program/value';
import { simplexCorner } from './categories';
import type { GaussianProcess } from './gaussianProcess';
import { originOf, type Interpolant, type SampleFactor } from './interpolant';
import {
  LOG_FLOOR,
  precisionOf,
  processOf,
  radialSystem,
  samplesOnAxes,
  type Axes,
  type Interpolation,
} from './interpolation';

/** `simplexCorner` */
export function describeCorner(count: number, unit: Value): Value {
  const corners = fromRows(range(count).map((k) => simplexCorner(count, k / (count - 1))));
  return asValue(corners).rows(
    unit
      .times(count - 1)
      .plus(0.5)
      .map('floor'),
  );
}

/** `onAxes` */
export function describeAxes({ logRatios = [], categories }: Axes, position: Value): Value {
  const value = position.times(logRatios.map((ratio) => ratio - 1)).plus(1);
  const logarithm = value.max(LOG_FLOOR).map('log').plus(value.over(LOG_FLOOR).minus(1).min(0));
  const isLog = logRatios.map((ratio) => Number(ratio !== 1));
  const warped = isLog.includes(1)
    ? asValue(isLog).where(logarithm.over(logRatios.map(Math.log)), position)
    : position;
  if (!categories) return warped;
  const parts = categories.map((count, j) =>
    count ? describeCorner(count, warped.slice(j)) : warped.slice(j),
  );
  const numbers = parts.filter((_, j) => !categories[j]);
  const corners = parts.flatMap((part, j) => range(Math.max(categories[j] - 1, 0)).map((k) => part.slice(k)));
  return beside([
    ...parts,
    ...(numbers.length > 0 ? corners.map((corner) => beside(numbers).minus(0.5).times(corner)) : []),
  ]);
}

/** A row: the distance from a place to each point. */
export const describeGaps = (points: Matrix, place: Value): Value =>
  rowNorms(place.minus(points)).transpose();

/** `GaussianProcess.weights` and `deviation` */
export function describePosterior(
  process: GaussianProcess,
  place: Value,
): { weights: Value; deviation: Value } {
  const { centre, known, kernel, factor, whitenedTerms, trendCovariance } = process;
  const here = place.minus(centre);
  const apart = here.dot(transpose(fromRows(kernel.metric))).minus(known.stretched);
  const covariances = squared(apart)
    .sum()
    .times(-0.5)
    .map('exp')
    .times(here.times(known.sloped).sum().plus(1));
  const [whitening, terms] = [asValue(solveLower(factor, identity(factor.rows))), fromRows(whitenedTerms)];
  const whitened = whitening.dot(covariances).transpose();
  const unexplained = beside([1, here]).minus(whitened.dot(transpose(terms)));
  const trend = unexplained.dot(transpose(trendCovariance));
  const prior = squared(here)
    .times(kernel.slopes ?? 0)
    .sum()
    .plus(1);
  return {
    weights: whitened.plus(trend.dot(terms)).dot(whitening),
    deviation: prior
      .minus(squared(whitened).sum())
      .plus(unexplained.times(trend).sum())
      .max(1e-14)
      .map('sqrt'),
  };
}

function nearestNeighbours(points: Matrix, neighbours: number, place: Value): Value {
  const offsets = place.minus(points);
  const squares = offsets.dot(precisionOf(points)).times(offsets).sum();
  // The fraction puts samples at equal distances into their order.
  const keys = squares
    .times(1e10)
    .plus(0.5)
    .map('floor')
    .plus(asColumn(range(points.rows).map((i) => i / points.rows)));
  const ranks = keys.transpose().less(keys).sum();
  const weights = ranks.less(neighbours).over(squares.max(1e-100)).transpose();
  return weights.over(weights.sum());
}

/** `weightFunction` */
export function describeWeights(rule: Interpolation, samples: Matrix, position: Value): Value {
  if (samples.rows === 1) return asValue(1);
  const [place, points] = [describeAxes(rule, position), samplesOnAxes(rule, samples)];
  if (rule.type === 'gp') return describePosterior(processOf(rule, samples), place).weights;
  if (rule.type === 'knn') return nearestNeighbours(points, rule.neighbours, place);
  const [{ centre, inverse }, gaps] = [radialSystem(points), describeGaps(points, place)];
  return beside([squared(gaps).times(gaps), 1, place.minus(centre)]).dot(
    transpose(rowRange(inverse, 0, points.rows)),
  );
}

/** `factorAt` */
export function describeFactor(factor: SampleFactor | undefined, samples: Matrix, position: Value): Value {
  return factor
    ? describeWeights(factor.interpolation, samples, position).times(factor.logs).sum().map('exp')
    : asValue(1);
}

/** `interpolator` */
export function describeInterpolant(
  { interpolation, gain }: Interpolant,
  samples: Matrix,
  values: Matrix[],
  position: Value,
): Value {
  const plain = describeWeights(interpolation, samples, position);
  if (!gain) return mixed(plain, values);
  const weights = plain
    .times(describeFactor(gain, samples, position))
    .times(gain.logs.map((log) => Math.exp(-log)));
  return mixed(weights, values).plus(asValue(1).minus(weights.sum()).times(originOf(gain, values)));
}
