import { row, type Matrix } from '../numerics/matrix';
import { addScaled, norm, range, type Vector } from '../numerics/vector';

/** Differences of this order remove any polynomial of lower degree, and so nearly all of a resolved signal. */
const ORDER = 6;
/** Squared differences beyond this many variances are taken for a passing front, not for noise. */
const OUTLIER = 16;
const TRIMMING_PASSES = 3;

/** Divided-difference weights on the given times, scaled so that white noise keeps its variance. */
function differenceWeights(times: number[]): number[] {
  const span = times[times.length - 1] - times[0];
  const weights = times.map(
    (t, i) => 1 / times.reduce((total, s, j) => (i === j ? total : (total * (t - s)) / span), 1),
  );
  const length = norm(weights);
  return weights.map((weight) => weight / length);
}

/** The variance of the noise at each degree of freedom, from [times, degrees of freedom] snapshots. */
export function estimateNoiseVariances(
  snapshots: Matrix,
  times: Vector,
  wantedOrder: number = ORDER,
): Float64Array {
  const order = Math.min(wantedOrder, snapshots.rows - 2);
  const size = snapshots.columns;
  // Overlapping windows are strongly correlated: every second one tells nearly as much as all.
  const differences = range(Math.ceil((snapshots.rows - order) / 2)).map((window) => {
    const steps = range(order + 1).map((k) => 2 * window + k);
    const difference = new Float64Array(size);
    differenceWeights(steps.map((n) => times[n])).forEach((weight, k) =>
      addScaled(difference, weight, row(snapshots, steps[k])),
    );
    return difference;
  });

  let variances = new Float64Array(size).fill(Infinity);
  for (let pass = 0; pass < TRIMMING_PASSES; pass++) {
    const totals = new Float64Array(size);
    const counts = new Float64Array(size);
    for (const difference of differences) {
      for (let j = 0; j < size; j++) {
        const square = difference[j] * difference[j];
        if (square > OUTLIER * variances[j]) continue;
        totals[j] += square;
        counts[j]++;
      }
    }
    variances = totals.map((total, j) => total / counts[j]);
  }
  return variances;
}
