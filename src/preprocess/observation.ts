import type { Point, Refinements } from '../config/schema';
import { columnsOf, fromRows, selectColumns, transpose, type Matrix } from '../numerics/matrix';
import { centred } from '../numerics/statistics';
import { MIN_SPLINES, OrthonormalSplines } from '../numerics/splines';
import { minimumBy, norm, spreadIndices, sum } from '../numerics/vector';
import type { Trajectory } from '../rom/trajectory';
import { estimateNoiseVariances } from './noiseEstimate';
import { fieldScales } from './normalisation';

/** What training keeps of one sample's noisy snapshots. */
export interface Observation extends Pick<Trajectory, 'times' | 'layout' | 'origin'> {
  point: Point;
  /** [splines, degrees of freedom] when compressed in time; otherwise the snapshots themselves. They may be on disk, and then each use of `data` reads them. */
  rows: Matrix;
  compressed: boolean;
  /** [degrees of freedom]: the estimated variance of the noise in each entry of a row. */
  noiseVariances: Float64Array;
}

/** Degrees of freedom looked at when choosing the number of splines. */
const PROBED_COLUMNS = 1499;
/** On clean data, more splines are pointless once the fit is within this fraction of the variation in time. */
const CLEAN_TOLERANCE = 3e-4;
/** The cost of training grows with the square of their number. */
const MAX_SPLINES = 400;

/** The variation in time of some degrees of freedom, with each field on its own scale, and the summed variance of their noise. */
function probe(trajectory: Trajectory, noiseVariances: Float64Array): { signals: Matrix; noise: number } {
  const probed = spreadIndices(0, trajectory.columns - 1, PROBED_COLUMNS);
  const lines = columnsOf(selectColumns(trajectory, probed)).map(centred);
  const variances = new Float64Array(trajectory.columns);
  probed.forEach(
    (j, k) => (variances[j] = ((norm(lines[k]) ** 2 / trajectory.rows) * trajectory.columns) / probed.length),
  );
  const scales = fieldScales(trajectory.layout, variances, noiseVariances);
  return {
    signals: transpose(fromRows(lines.map((line, k) => line.map((value) => value / scales[probed[k]])))),
    noise: sum(probed.map((j) => noiseVariances[j] / scales[j] ** 2)),
  };
}

/**
 * The count that minimises ‖residual‖² + penalty σ² (number of coefficients). Mallows' penalty of 2 would suit
 * the trajectory alone. The basis removes most of the remaining noise, so a spline pays as soon as it
 * holds measurably more than noise.
 */
function chooseSplineCount(trajectory: Trajectory, noiseVariances: Float64Array): number {
  const { times } = trajectory;
  const { signals, noise: noisePerSpline } = probe(trajectory, noiseVariances);
  const variation = norm(signals.data) ** 2;
  const residualWith = (count: number): number =>
    variation - norm(new OrthonormalSplines(count, times).compress(signals).data) ** 2;
  const penalty = (1.1 + 2 * Math.sqrt(2 / signals.columns)) * noisePerSpline;
  const negligible = CLEAN_TOLERANCE ** 2 * variation;

  const tried: { count: number; risk: number }[] = [];
  const most = Math.min(Math.max(MIN_SPLINES, Math.floor(times.length / 1.2)), MAX_SPLINES);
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
export function observe(point: Point, trajectory: Trajectory, refinements: Refinements): Observation {
  const { times, layout, origin, ...snapshots } = trajectory;
  const noiseVariances = refinements.noiseEstimate
    ? estimateNoiseVariances(snapshots, times)
    : new Float64Array(snapshots.columns);
  const known = { point, times, layout, origin, noiseVariances };
  if (!refinements.timeSmoothing) return { ...known, rows: snapshots, compressed: false };
  const count =
    refinements.splines === 'auto'
      ? chooseSplineCount(trajectory, noiseVariances)
      : Math.min(refinements.splines, times.length);
  return { ...known, rows: new OrthonormalSplines(count, times).compress(snapshots), compressed: true };
}
