// The 90 % range of each fitted parameter. Its width is worked out on the tangent of the fit, from the noise and from the
// folds' misses. Its ends are then found on the fit itself (profile likelihood), which follows a curved valley.
import { addToDiagonal, solveSymmetric } from '../../numerics/linearSystems';
import { at, fromRows, identity, row, rowsOf } from '../../numerics/matrix';
import { multiply, rowProducts } from '../../numerics/products';
import { clamp, dot, mean, norm, sum } from '../../numerics/vector';
import { NINE_IN_TEN } from '../../outputs/outputRanges';
import { descend, fitAt, slopesAt, type Fit, type Residuals } from '../search/leastSquares';
import { ENOUGH_VALUES } from './noise';

/** One over the variance of a place that could be anywhere from 0 to 1. It bounds what the data leave open. */
const PRIOR_PRECISION = 12;
/** Each trial for the end of a range costs a descent over the other parameters. */
const MAX_TRIALS = 8;

/** All in the unit box. */
export interface AxisInterval {
  axis: number;
  low: number;
  high: number;
  /** A fit whose cost is within this of the best one's is as good, as far as this parameter goes. */
  allowance: number;
  /** Half the width on the tangent, which no wall of the box cuts short. */
  reach: number;
  /** By what factor the range would narrow if the other parameters were known. */
  entanglement: number;
  /** With each fitted parameter, in their order. */
  correlations: number[];
}

/** The 95 % quantile of Student's t, to within 2 %. */
function studentFactor(freedom: number): number {
  return NINE_IN_TEN + 1.52 / freedom + 1.42 / freedom ** 2 + 1.7 / freedom ** 3;
}

/**
 * Half a range for noise that is larger at some values than at others, as when it is a share of the reading. Each residual
 * stands for its own noise (White's estimate), enlarged for how far it drew the fit to itself: its leverage. That needs
 * many values, and counts as the fewer degrees of freedom the fewer of them matter (Satterthwaite).
 */
function unevenReach(gains: Float64Array, leverages: Float64Array, residuals: Float64Array): number {
  if (residuals.length < ENOUGH_VALUES) return 0;
  const squares = gains.map((gain) => gain * gain);
  const scattered = gains.map((gain, i) => (gain * residuals[i]) / Math.max(1 - leverages[i], 0.25));
  return studentFactor(sum(squares) ** 2 / dot(squares, squares)) * norm(scattered) || 0;
}

/**
 * Moves one parameter away from the best fit, refitting the others, until the cost has risen by `allowance`.
 * `direction` is the first guess at that move. The root of the rise is about linear in the distance.
 */
async function endOf(
  residualsAt: Residuals,
  best: Fit,
  {
    axis,
    others,
    direction,
    allowance,
  }: { axis: number; others: number[]; direction: number[]; allowance: number },
): Promise<number> {
  const [from, unit] = [best.position[axis], direction[axis]];
  const wall = ((unit > 0 ? 1 : 0) - from) / unit;
  let [inner, outer] = [
    { share: 0, rise: 0, position: best.position },
    { share: Infinity, rise: Infinity },
  ];
  let share = Math.min(1, wall);
  for (let trial = 0; trial < MAX_TRIALS && inner.share < wall; trial++) {
    const guess = inner.position.map((x, j) => clamp(x + (share - inner.share) * direction[j], 0, 1));
    const fit = await descend(residualsAt, await fitAt(residualsAt, guess), others, 0.02 * allowance);
    const rise = Math.sqrt(Math.max(fit.cost - best.cost, 0) / allowance);
    if (Math.abs(rise - 1) < 0.03) break;
    if (rise < 1) inner = { share, rise, position: fit.position };
    else outer = { share, rise };
    const part = clamp((1 - inner.rise) / (outer.rise - inner.rise), 0.1, 0.95);
    share =
      outer.share < Infinity
        ? inner.share + part * (outer.share - inner.share)
        : Math.min(share / Math.max(rise, 0.25), wall);
  }
  return share >= wall ? Number(unit > 0) : from + share * unit;
}

/**
 * The residuals are in units of their noise, which was estimated with `freedom` degrees of freedom. Each of `misses` is
 * what one of the model's typical errors adds to them.
 */
export async function intervalsAround(
  residualsAt: Residuals,
  best: Fit,
  axes: number[],
  misses: Float64Array[],
  freedom: number,
): Promise<AxisInterval[]> {
  if (axes.length === 0) return [];
  const slopes = await slopesAt(residualsAt, best, axes);
  const precision = addToDiagonal(rowProducts(slopes, slopes), PRIOR_PRECISION);
  const covariance = solveSymmetric(precision, identity(axes.length));
  // [axes, residuals]: how far a unit of each residual moves each parameter.
  const gains = multiply(covariance, slopes);
  const shifts =
    misses.length > 0 ? rowsOf(rowProducts(gains, fromRows(misses))) : axes.map(() => Float64Array.of(0));
  const leverages = best.residuals.map((_, i) => sum(axes.map((_, k) => at(gains, k, i) * at(slopes, k, i))));
  const intervals: AxisInterval[] = [];
  for (const [k, axis] of axes.entries()) {
    const variance = at(covariance, k, k);
    const ofNoise = Math.max(
      studentFactor(freedom) ** 2 * variance,
      unevenReach(row(gains, k), leverages, best.residuals) ** 2,
    );
    const reach = Math.sqrt(ofNoise + NINE_IN_TEN ** 2 * mean(shifts[k].map((shift) => shift * shift)));
    const allowance = reach ** 2 / variance;
    const others = axes.filter((other) => other !== axis);
    const ends: number[] = [];
    for (const sign of [-1, 1]) {
      const direction = best.position.map((_, j) =>
        axes.includes(j) ? (sign * reach * at(covariance, k, axes.indexOf(j))) / variance : 0,
      );
      ends.push(await endOf(residualsAt, best, { axis, others, direction, allowance }));
    }
    intervals.push({
      axis,
      low: ends[0],
      high: ends[1],
      allowance,
      reach,
      entanglement: Math.sqrt(variance * at(precision, k, k)),
      correlations: axes.map((_, m) => at(covariance, k, m) / Math.sqrt(variance * at(covariance, m, m))),
    });
  }
  return intervals;
}
