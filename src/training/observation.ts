import type { Point, Refinements } from '../config/schema';
import { columnsOf, fromRows, selectColumns, transpose, type Matrix } from '../numerics/matrix';
import { centred } from '../numerics/statistics';
import { MIN_SPLINES, OrthonormalSplines } from '../numerics/splines';
import { minimumBy, norm, spreadIndices, sum } from '../numerics/vector';
import { estimateNoiseVariances } from './noiseEstimate';

/** What training keeps of one sample's noisy snapshots. */
export interface Observation {
  point: Point;
  /** [splines, degrees of freedom] when compressed in time; otherwise the snapshots themselves. */
  rows: Matrix;
  compressed: boolean;
  /** [degrees of freedom]: the estimated variance of the noise in each entry of a row. */
  noiseVariances: Float64Array;
}

/** Degrees of freedom looked at when choosing the number of splines. */
const PROBED_COLUMNS = 1500;
/** On clean data, more splines are pointless once the fit is within this fraction of the variation in time. */
const CLEAN_TOLERANCE = 3e-4;

export function toUnitInterval(times: Float64Array): Float64Array {
  return times.map((time) => (time - times[0]) / (times[times.length - 1] - times[0]));
}

/**
 * The count that minimises ‖residual‖² + penalty σ² (number of coefficients). Mallows' penalty of 2 would suit
 * the trajectory alone. The basis removes most of the remaining noise, so a spline pays as soon as it
 * holds measurably more than noise.
 */
function chooseSplineCount(snapshots: Matrix, times: Float64Array, noiseVariances: Float64Array): number {
  const probed = spreadIndices(0, snapshots.columns - 1, PROBED_COLUMNS);
  const signals = transpose(fromRows(columnsOf(selectColumns(snapshots, probed)).map(centred)));
  const variation = norm(signals.data) ** 2;
  const residualWith = (count: number): number =>
    variation - norm(new OrthonormalSplines(count, times).compress(signals).data) ** 2;
  const noisePerSpline = sum(probed.map((j) => noiseVariances[j]));
  const penalty = (1.1 + 2 * Math.sqrt(2 / probed.length)) * noisePerSpline;
  const negligible = CLEAN_TOLERANCE ** 2 * variation;

  const tried: { count: number; risk: number }[] = [];
  const most = Math.max(MIN_SPLINES, Math.floor(times.length / 1.5));
  for (let count = MIN_SPLINES; count <= most; count = Math.ceil(count * 1.15)) {
    const residual = residualWith(count);
    tried.push({ count, risk: residual + penalty * count });
    const onlyNoiseLeft = residual < 1.1 * noisePerSpline * (times.length - count);
    const risingTwice =
      tried.length > 2 && tried.slice(-2).every(({ risk }) => risk > tried[tried.length - 3].risk);
    if (residual <= negligible || (onlyNoiseLeft && risingTwice)) break;
  }
  return minimumBy(tried, ({ risk }) => risk).count;
}

/** Estimates a trajectory's noise and compresses it in time, as far as the refinements allow. */
export function observe(
  point: Point,
  snapshots: Matrix,
  times: Float64Array,
  refinements: Refinements,
): Observation {
  const noiseVariances = refinements.noiseEstimate
    ? estimateNoiseVariances(snapshots, times)
    : new Float64Array(snapshots.columns);
  if (!refinements.timeSmoothing) return { point, rows: snapshots, compressed: false, noiseVariances };

  const unitTimes = toUnitInterval(times);
  const count =
    refinements.splines === 'auto'
      ? chooseSplineCount(snapshots, unitTimes, noiseVariances)
      : Math.min(refinements.splines, times.length);
  return {
    point,
    rows: new OrthonormalSplines(count, unitTimes).compress(snapshots),
    compressed: true,
    noiseVariances,
  };
}
