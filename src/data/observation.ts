import { rowsOf, squaredDistances, type Matrix } from '../numerics/matrix';
import { multiply, rowProducts } from '../numerics/products';
import { MIN_SPLINES, OrthonormalSplines } from '../numerics/splines';
import { median } from '../numerics/statistics';
import { bare, held, mapStrips, pickColumns, type WideMatrix } from '../numerics/strips';
import { leadingSingularPairs, orthonormaliseRows } from '../numerics/svd';
import { addScaled, maximum, minimumBy, norm, spreadIndices, sum } from '../numerics/vector';
import type { Point } from '../parameters/ranges';
import { extremesOf, type Extremes } from './extremes';
import { fieldScales } from './fieldScales';
import { estimateNoise, estimateNoiseVariances } from './noiseEstimate';
import type { SpaceSettings } from './settings';
import { isSteady, type Trajectory } from './trajectory';
import { vitalsOf, type FieldVitals } from './vitals';

/** What training keeps of one sample's noisy snapshots. */
export interface Observation extends Pick<Trajectory, 'times' | 'layout' | 'origin' | 'history'> {
  point: Point;
  /** [splines, degrees of freedom] when compressed in time; otherwise the snapshots themselves. They may be on disk. */
  rows: WideMatrix;
  compressed: boolean;
  /** [degrees of freedom]: the estimated variance of the noise in each entry of a row. */
  noiseVariances: Float64Array;
  /** For each of the `stateParts`. */
  extremes: (Extremes | undefined)[];
  vitals: FieldVitals[];
}

/** The number of splines is chosen on so many degrees of freedom, so that the choice costs the same on any mesh. */
const PROBED_COLUMNS = 1499;
/** On clean data, more splines are pointless once the fit is within this fraction of the variation in time. */
export const CLEAN_TOLERANCE = 1e-4;
/** The cost of training grows with the square of the number of splines. */
const MAX_SPLINES = 400;
/**
 * The leading modes that `followingLeadingModes` checks: few enough to hold little noise, so that a bias of the
 * splines shows in them.
 */
const WATCHED_MODES = 8;
/** The counts of splines that are tried grow by this factor, so that a few dozen cover them all. */
const COUNT_GROWTH = 1.15;
/**
 * A further spline is kept if it removes this many times the noise energy that it adds to those modes. At 1 it
 * would only break even.
 */
const WORTHWHILE_SIGNAL = 4;
/** Smoothing may move a snapshot by this fraction of its noise, which adds 1 % to the squared error. */
const TOLERATED_BIAS = 0.1;

const MOST_SENSORS = 32;

/** Takes each column's mean off it, in place. Returns the sum of each one's squares. */
function centreColumns(signals: Matrix): Float64Array {
  const means = new Float64Array(signals.columns);
  const squares = new Float64Array(signals.columns);
  for (const line of rowsOf(signals)) addScaled(means, 1 / signals.rows, line);
  for (const line of rowsOf(signals))
    for (let k = 0; k < line.length; k++) {
      line[k] -= means[k];
      squares[k] += line[k] * line[k];
    }
  return squares;
}

function scaleColumns(signals: Matrix, factors: Float64Array): void {
  for (const line of rowsOf(signals)) for (let k = 0; k < line.length; k++) line[k] *= factors[k];
}

/** The variation in time of some degrees of freedom, with each field on its own scale, and the summed variance of their noise. */
function probe(trajectory: Trajectory, noiseVariances: Float64Array): { signals: Matrix; noise: number } {
  const probed = spreadIndices(0, trajectory.columns - 1, PROBED_COLUMNS);
  const signals = pickColumns(trajectory, probed);
  const [{ rows, columns }, squares] = [signals, centreColumns(signals)];
  const variances = new Float64Array(trajectory.columns);
  probed.forEach((j, k) => (variances[j] = ((squares[k] / rows) * trajectory.columns) / columns));
  const scales = fieldScales(trajectory.layout, variances, noiseVariances);
  scaleColumns(signals, new Float64Array(probed.map((j) => 1 / scales[j])));
  return {
    signals,
    noise: sum(probed.map((j) => noiseVariances[j] / scales[j] ** 2)),
  };
}

/**
 * Raises the count of splines from `first` until they follow the leading modes, which hold most of the signal
 * and little of the noise. That is so once more splines gain little, and no snapshot's squared miss exceeds
 * what noise explains by more than `tolerated`, as one at a kink or a jump would. Gives nothing if `most`
 * splines are too few.
 */
function followingLeadingModes(
  signals: Matrix,
  times: Float64Array,
  first: number,
  most: number,
  tolerated: number,
): number | undefined {
  const compressed = new OrthonormalSplines(first, times).compress(signals);
  const modes = orthonormaliseRows(
    multiply(leadingSingularPairs(compressed, WATCHED_MODES).vectors, compressed),
  );
  const leading = rowProducts(signals, modes);
  // How far noise alone may lift the largest squared miss above the median. The numerator is Laurent and
  // Massart's bound on a chi-squared value with k degrees of freedom, which all snapshots keep to 19 times in
  // 20. The denominator is about that value's median.
  const [k, x] = [modes.rows, Math.log(20 * times.length)];
  const noisePeak = (k + 2 * Math.sqrt(k * x) + 2 * x) / (k - 2 / 3);
  const noise = sum(estimateNoiseVariances(leading, times));
  const missesWith = (count: number): number[] => {
    const splines = new OrthonormalSplines(count, times);
    return squaredDistances(leading, multiply(splines.valuesAt(times), splines.compress(leading)));
  };
  for (let count = first; count <= most; count = Math.ceil(count * COUNT_GROWTH)) {
    // The gain is measured about two counts ahead, so that one unlucky placing of the knots does not end the
    // search.
    const [squares, more] = [missesWith(count), Math.min(Math.ceil(1.3 * count), most)];
    const gainsLittle = sum(squares) - sum(missesWith(more)) <= WORTHWHILE_SIGNAL * noise * (more - count);
    if (gainsLittle && maximum(squares) <= noisePeak * median(squares) + tolerated) return count;
  }
  return undefined;
}

/**
 * The number of splines that minimises ‖residual‖² + penalty · σ² · (number of coefficients), as Mallows' Cp
 * does. His penalty of 2 would suit the trajectory alone. Here the basis removes most of the remaining noise,
 * so the penalty is just over 1. Gives nothing if the snapshots are better kept as they are.
 */
function chooseSplineCount(trajectory: Trajectory, noiseVariances: Float64Array): number | undefined {
  const { times } = trajectory;
  const { signals, noise: noisePerSpline } = probe(trajectory, noiseVariances);
  const variation = norm(signals.data) ** 2;
  const residualWith = (count: number): number =>
    variation - norm(new OrthonormalSplines(count, times).compress(signals).data) ** 2;
  // A spline that fits only noise removes σ², give or take √(2 / columns) of it. The tenth allows for the error of σ² itself.
  const penalty = (1.1 + 2 * Math.sqrt(2 / signals.columns)) * noisePerSpline;
  const negligible = CLEAN_TOLERANCE ** 2 * variation;

  const tried: { count: number; risk: number }[] = [];
  // With nearly one spline a snapshot, the fit would be ill-conditioned and smooth nothing.
  const most = Math.min(Math.max(MIN_SPLINES, Math.floor(times.length / 1.2)), MAX_SPLINES);
  for (let count = MIN_SPLINES; count <= most; count = Math.ceil(count * COUNT_GROWTH)) {
    const residual = residualWith(count);
    tried.push({ count, risk: residual + penalty * count });
    const onlyNoiseLeft = residual < 1.1 * noisePerSpline * (times.length - count);
    const risingTwice =
      tried.length > 2 && tried.slice(-2).every(({ risk }) => risk > tried[tried.length - 3].risk);
    // Without noise to remove, splines only save work, so they must halve the rows.
    if (residual <= negligible && !onlyNoiseLeft) return 2 * count < times.length ? count : undefined;
    if (residual <= negligible || (onlyNoiseLeft && risingTwice)) break;
  }
  const { count, risk } = minimumBy(tried, (option) => option.risk);
  if (risk > Math.max(penalty * times.length, negligible)) return undefined;
  return followingLeadingModes(
    signals,
    times,
    count,
    most,
    TOLERATED_BIAS ** 2 * noisePerSpline + negligible,
  );
}

/**
 * Inputs put kinks into a trajectory, which splines would blur. And they may shake a few sensors as roughly as noise does:
 * only many values can tell the two apart.
 */
function forInputs(settings: SpaceSettings, values: number): SpaceSettings {
  return {
    ...settings,
    timeSmoothing: false,
    noiseEstimate: settings.noiseEstimate && values > MOST_SENSORS,
  };
}

/** Estimates a trajectory's noise and compresses it in time, as far as the settings allow. */
export function observe(point: Point, trajectory: Trajectory, asked: SpaceSettings): Observation {
  const [{ times, layout, origin, history }, snapshots] = [trajectory, bare(trajectory)];
  const settings = history ? forInputs(asked, snapshots.columns) : asked;
  const noiseVariances =
    settings.noiseEstimate && !isSteady(trajectory)
      ? estimateNoise(trajectory)
      : new Float64Array(snapshots.columns);
  const summaries = { extremes: extremesOf(trajectory), vitals: vitalsOf(trajectory, noiseVariances) };
  const known = { point, times, layout, origin, history, noiseVariances, ...summaries };
  const count =
    !settings.timeSmoothing || isSteady(trajectory)
      ? undefined
      : settings.splines === 'auto'
        ? chooseSplineCount(trajectory, noiseVariances)
        : Math.min(settings.splines, times.length);
  if (count === undefined) return { ...known, rows: snapshots, compressed: false };
  const splines = new OrthonormalSplines(count, times);
  const rows = mapStrips(snapshots, count, (strip) => splines.compress(strip));
  return { ...known, rows: snapshots.strip ? rows : held(rows), compressed: true };
}
