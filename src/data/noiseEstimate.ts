import { emptyBands, multiplyBands } from '../numerics/bands';
import { columnsOf, combine, zeros, type Matrix } from '../numerics/matrix';
import { columnProducts, multiply } from '../numerics/products';
import { median, quantile } from '../numerics/statistics';
import { pickColumns, stripsOf, type WideMatrix } from '../numerics/strips';
import { leadingSingularPairs } from '../numerics/svd';
import { dot, mean, norm, range, spreadIndices, type Vector } from '../numerics/vector';
import { fieldPlaces, perField, type FieldPlace } from './stateLayout';
import type { Trajectory } from './trajectory';

/** Differences of this order remove any polynomial of lower degree, and so nearly all of a resolved signal. */
const ORDER = 6;
/** Squared differences beyond this many variances (four deviations) are taken for a passing front, not for noise. */
const OUTLIER = 16;
/** The first pass trims nothing, and a front inflates its variance. Each later one trims by the variance before it. */
const TRIMMING_PASSES = 3;

/**
 * The most snapshots and degrees of freedom from which `estimateNoise` finds its modes, so that their SVD costs
 * the same on any data.
 */
const [PROBED_SNAPSHOTS, PROBED_COLUMNS] = [48, 499];
/**
 * Outside the leading half of its modes, white noise leaves 0.4 to 1 times the expected energy. If less than
 * this share is left, the differences measured signal, and the variance is scaled down by that share.
 */
const LEAST_NOISE_LEFT = 0.1;
/** With fewer modes outside the leading half, they say too little about any one value. */
const LEAST_SPARE_MODES = 12;
/** So many of a field's roughest values are looked at for each snapshot. */
const VALUES_PER_SNAPSHOT = 4;
/** Noise would give about 1. */
const SURELY_SIGNAL = 0.01;
/** Gaussian noise has a kurtosis of 3, and the differences of any usual noise have under this. */
const MOST_KURTOSIS = 4.5;
/** With noise alone, the lower quartile of the values' median squares is about a third of the variance. This leaves a margin of a half. */
const OVER_QUIET = 4.5;
/** Bounds the memory that a large mesh takes. */
const COLUMNS_AT_ONCE = 4096;

/** Divided-difference weights on the given times, scaled so that white noise keeps its variance. */
function differenceWeights(times: number[]): number[] {
  const span = times[times.length - 1] - times[0];
  const weights = times.map(
    (t, i) => 1 / times.reduce((total, s, j) => (i === j ? total : (total * (t - s)) / span), 1),
  );
  const length = norm(weights);
  return weights.map((weight) => weight / length);
}

/** [windows, degrees of freedom]: Σ_n d_n u_n over windows in time, with d from `differenceWeights`. */
function differencesOf(snapshots: Matrix, times: Vector, wantedOrder: number): Matrix {
  const order = Math.min(wantedOrder, snapshots.rows - 2);
  // Overlapping windows are strongly correlated: every second one tells nearly as much as all.
  const windows = emptyBands(Math.ceil((snapshots.rows - order) / 2), order + 1);
  windows.counts.fill(order + 1);
  windows.firsts.forEach((_, k) => {
    const first = (windows.firsts[k] = 2 * k);
    windows.weights.set(differenceWeights(range(order + 1).map((n) => times[first + n])), k * windows.pitch);
  });
  return multiplyBands(windows, snapshots);
}

/** The variance of the noise at each degree of freedom, from [times, degrees of freedom] snapshots: the trimmed mean square of their differences. */
export function estimateNoiseVariances(
  snapshots: Matrix,
  times: Vector,
  order: number = ORDER,
): Float64Array {
  const all = new Float64Array(snapshots.columns);
  for (const [first, strip] of stripsOf(snapshots)) {
    const differences = differencesOf(strip, times, order).data;
    let variances: Float64Array = new Float64Array(strip.columns).fill(Infinity);
    for (let pass = 0; pass < TRIMMING_PASSES; pass++) variances = trimmedSquares(differences, variances);
    all.set(variances, first);
  }
  return all;
}

/** The mean square of each column, without the outliers for these variances. */
function trimmedSquares(differences: Float64Array, variances: Float64Array): Float64Array {
  const size = variances.length;
  const totals = new Float64Array(size);
  const counts = new Int32Array(size).fill(differences.length / size);
  for (let start = 0; start < differences.length; start += size) {
    for (let j = 0; j < size; j++) {
      const square = differences[start + j] * differences[start + j];
      if (square > OUTLIER * variances[j]) counts[j]--;
      else totals[j] += square;
    }
  }
  return totals.map((total, j) => total / counts[j]);
}

function noisyIn({ start, step, nodes }: FieldPlace, variances: Float64Array): number[] {
  const noisy: number[] = [];
  for (let j = start; j < start + nodes * step; j += step) if (variances[j] > 0) noisy.push(j);
  return noisy;
}

/** In place. */
function squared(a: Matrix): Matrix {
  for (let k = 0; k < a.data.length; k++) a.data[k] *= a.data[k];
  return a;
}

/**
 * Fronts that pass between two snapshots look like noise to differences, but come in bursts, and noise does not. In a field
 * with bursts, the noise is what its quiet values show at their quiet times.
 */
export function withoutBursts(snapshots: Trajectory, variances: Float64Array): Float64Array {
  const capped = variances.slice();
  for (const place of fieldPlaces(snapshots.layout)) {
    const noisy = noisyIn(place, variances);
    const probed = spreadIndices(0, noisy.length - 1, PROBED_COLUMNS).map((k) => noisy[k]);
    if (noisy.length === 0) continue;
    const squares = columnsOf(squared(differencesOf(pickColumns(snapshots, probed), snapshots.times, ORDER)));
    if (!(mean(squares.map((own) => dot(own, own) / own.length / mean(own) ** 2)) > MOST_KURTOSIS)) continue;
    const cap = OVER_QUIET * quantile(squares.map(median), 0.25);
    for (const j of noisy) capped[j] = Math.min(variances[j], cap);
  }
  return capped;
}

/** Gives [rows, columns]: changes since the first snapshot, which lose no digits to an offset, over the root of a variance. */
function scaledChanges(
  snapshots: WideMatrix,
  variances: Float64Array,
  rows: number[],
  columns: number[],
): Matrix {
  const changes = zeros(rows.length, columns.length);
  const factors = columns.map((j) => 1 / Math.sqrt(variances[j]));
  const [{ data, columns: pitch }, places] = snapshots.strip
    ? [pickColumns(snapshots, columns), range(columns.length)]
    : [snapshots, columns];
  for (let n = 0, k = 0; n < rows.length; n++)
    for (let m = 0, start = rows[n] * pitch; m < places.length; m++)
      changes.data[k++] = (data[start + places[m]] - data[places[m]]) * factors[m];
  return changes;
}

/**
 * A few snapshots show no bursts, so a sudden start passes for noise. But the least singular value of noise is no less than
 * σ (√values − √snapshots) (Marchenko and Pastur). Where a field's roughest values fall far below that, it bounds their noise.
 */
function belowLeastMode(snapshots: Trajectory, variances: Float64Array): Float64Array {
  const [capped, rows] = [variances.slice(), range(snapshots.rows).slice(1)];
  if (rows.length < 3) return capped;
  const count = VALUES_PER_SNAPSHOT * rows.length;
  for (const place of fieldPlaces(snapshots.layout)) {
    const noisy = noisyIn(place, variances).sort((a, b) => variances[b] - variances[a]);
    if (noisy.length < count) continue;
    const roughest = noisy.slice(0, count);
    const { values } = leadingSingularPairs(scaledChanges(snapshots, variances, rows, roughest), rows.length);
    const share = ((values.at(rows.length - 1) ?? 0) / (Math.sqrt(count) - Math.sqrt(rows.length))) ** 2;
    if (!(share < SURELY_SIGNAL)) continue;
    const cap = share / mean(roughest.map((j) => 1 / variances[j]));
    for (const j of noisy) capped[j] = Math.min(variances[j], cap);
  }
  return capped;
}

/**
 * `estimateNoiseVariances`, corrected for snapshots that are far apart. Differences then take the signal for noise. But noise
 * fills every direction, and a signal few: so what lies outside the leading half of the modes in time bounds the noise.
 */
export function estimateNoise(snapshots: Trajectory): Float64Array {
  const rough = withoutBursts(snapshots, estimateNoiseVariances(snapshots, snapshots.times));
  const variances = snapshots.rows <= 2 * LEAST_SPARE_MODES ? belowLeastMode(snapshots, rough) : rough;
  const noisy = range(snapshots.columns).filter((j) => variances[j] > 0);
  const probed = spreadIndices(0, noisy.length - 1, PROBED_COLUMNS).map((k) => noisy[k]);
  const rows = spreadIndices(1, snapshots.rows - 1, PROBED_SNAPSHOTS);
  const leading = Math.floor(Math.min(rows.length, probed.length) / 2);
  // So few modes could not hold the signal.
  if (leading < 3) return variances;
  // Within a field, the values that seem noisiest count most in finding the modes.
  const { vectors } = leadingSingularPairs(
    scaledChanges(snapshots, perField(snapshots.layout, variances), rows, probed),
    leading,
  );
  // The energy that noise of unit variance is expected to leave in one column, outside the leading modes.
  const freedom = (rows.length - leading) * (1 - leading / probed.length);
  // With few snapshots or few values, one value's share is too unsure, and all are judged together.
  const isPooled = probed.length < 2 * rows.length || leading < LEAST_SPARE_MODES;
  for (let first = 0; first < noisy.length; first += COLUMNS_AT_ONCE) {
    const columns = noisy.slice(first, first + COLUMNS_AT_ONCE);
    const changes = scaledChanges(snapshots, variances, rows, columns);
    const outside = combine([1, -1], [changes, columnProducts(vectors, multiply(vectors, changes))]);
    const shares = columnsOf(outside).map((line) => dot(line, line) / freedom);
    const pooled = mean(shares);
    columns.forEach((j, k) => {
      const share = isPooled ? pooled : shares[k];
      if (share < LEAST_NOISE_LEFT) variances[j] *= share;
    });
  }
  return variances;
}
