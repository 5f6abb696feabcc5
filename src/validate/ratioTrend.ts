// The folds are tested only at the samples, which seldom lie on the faces of the ranges, and there the error per unit of
// remoteness can be ten times as large. But the folds' models can be compared with the model itself anywhere. So it stands in
// for the truth at some probes, and the ratios found there are fitted by
//
//   log ratio(μ) = v Q vᵀ, with v = (1, μ on its axes - ½).
import type { LatentPredictor, SampleSet } from '../data/sampleSet';
import { addToDiagonal, solveSymmetric } from '../numerics/linearSystems';
import {
  copy,
  fromRows,
  rowsOf,
  squaredDistances,
  withScaledRows,
  zeros,
  type Matrix,
} from '../numerics/matrix';
import { columnProducts } from '../numerics/products';
import { Random } from '../numerics/random';
import { clamp, dot, maximum, minimumBy, range, sum, type Vector } from '../numerics/vector';
import { spreadPositions } from '../parameters/spreadPositions';
import { axisOwners } from '../regress/categories';
import { onAxes, type Axes, type GaussianProcessRule } from '../regress/interpolation';

/** With more axes than this, Q has no products of two, which would need too many probes. */
const MOST_CROSSED = 8;
const [FEWEST_PROBES, PROBES_PER_TERM] = [64, 4];
/** A ratio counts as at least this share of the largest, so that places where all models agree do not bend the fit. */
const LEAST_SHARE = 1e-4;

/** A position at which the model is compared with the folds' models. */
export interface Probe {
  position: number[];
  remoteness: number;
  /** [1, coordinates]: the model's prediction. */
  own: Matrix;
  /** The same, off by the largest miss of any fold's model, had that been no more remote than the model is. */
  off: Matrix;
}

/** A model, and how remote a position is from the samples that it has seen. */
export interface Probed {
  predict: LatentPredictor;
  remotenessAt(position: Vector): number;
}

/** The size of Q. The products of categories with numbers are no axes here. */
export function trendSize(parameters: number, { categories }: Axes): number {
  return 1 + axisOwners(parameters, categories).filter((owner) => owner !== undefined).length;
}

/** Outside the ranges, the trend keeps its value at the nearest face. */
function termsAt(axes: Axes, position: Vector, size: number): number[] {
  const place = onAxes(
    axes,
    Array.from(position, (unit) => clamp(unit, 0, 1)),
  );
  return [1, ...place.slice(0, size - 1).map((x) => x - 0.5)];
}

/** The entries of Q that are fitted. */
function entriesOf(size: number): [number, number][] {
  return range(size).flatMap((i) =>
    range(i + 1)
      .filter((j) => size - 1 <= MOST_CROSSED || j === 0 || j === i)
      .map((j): [number, number] => [i, j]),
  );
}

export function trendAt(trend: Matrix, axes: Axes, position: Vector): number {
  const terms = termsAt(axes, position, trend.rows);
  return Math.exp(
    dot(
      terms,
      rowsOf(trend).map((line) => dot(line, terms)),
    ),
  );
}

/** For a steady set. Probes that fall on a sample are left out. */
export function probesOf(
  { ranges, samples, times, parts }: SampleSet,
  process: GaussianProcessRule,
  model: Probed,
  folds: Probed[],
): Probe[] {
  const positions = spreadPositions(
    ranges,
    process.logRatios ?? range(samples.columns).map(() => 1),
    Math.max(FEWEST_PROBES, PROBES_PER_TERM * entriesOf(trendSize(samples.columns, process)).length),
    new Random(0, 'probes'),
    true,
  );
  return positions.flatMap((position) => {
    const remoteness = model.remotenessAt(position);
    if (!(remoteness > 0)) return [];
    const own = model.predict(position, { times });
    const others = folds.map((fold) => ({
      prediction: fold.predict(position, { times }),
      share: remoteness / fold.remotenessAt(position),
    }));
    const off = copy(own);
    for (const { first, end } of parts) {
      const { prediction, share } = minimumBy(
        others,
        (one) => -(one.share ** 2) * squaredDistances(own, one.prediction, first, end)[0],
      );
      for (let j = first; j < end; j++) off.data[j] += share * (prediction.data[j] - own.data[j]);
    }
    return { position, remoteness, own, off };
  });
}

/** Q, from the error at each probe. There is none if all models agree. */
export function ratioTrend(
  process: GaussianProcessRule,
  probes: { position: number[]; remoteness: number; error: number }[],
): Matrix | undefined {
  const ratios = probes.map(({ error, remoteness }) => error / remoteness);
  const least = LEAST_SHARE * maximum(ratios);
  if (!(least > 0)) return undefined;
  const size = trendSize(probes[0].position.length, process);
  const entries = entriesOf(size);
  // Beside a sample, a ratio is mostly the model's floor over a small number, so it counts for little.
  const weights = probes.map(({ remoteness }) => remoteness);
  const logs = ratios.map((ratio) => Math.log(Math.max(ratio, least)));
  const level = dot(weights, logs) / sum(weights);
  const roots = weights.map((weight) => Math.sqrt(weight / sum(weights)));
  const design = withScaledRows(
    fromRows(
      probes.map(({ position }) => {
        const terms = termsAt(process, position, size);
        return entries.map(([i, j]) => terms[i] * terms[j]);
      }),
    ),
    roots,
  );
  // The ridge settles terms that say the same, as a category and its square do.
  const { data } = solveSymmetric(
    addToDiagonal(columnProducts(design, design), 1e-6),
    columnProducts(design, withScaledRows(fromRows(logs.map((log) => [log - level])), roots)),
  );
  const trend = zeros(size, size);
  entries.forEach(([i, j], k) => (trend.data[i * size + j] = data[k]));
  trend.data[0] += level;
  return trend;
}
