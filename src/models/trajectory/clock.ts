// The clock, which is not in the paper: a rate r_i for each sample, such that the samples look alike as
// functions of the phase r_i t. This is curve registration with a linear warp of time.
import { goldenSection } from '../../numerics/goldenSection';
import { solveSymmetric } from '../../numerics/linearSystems';
import { combine, fromRows, row, rowsOf, selectColumns, type Matrix } from '../../numerics/matrix';
import { columnProducts } from '../../numerics/products';
import { resample } from '../../numerics/resampling';
import { chunks, distance, dot, linspace, minimumBy, norm, range } from '../../numerics/vector';
import { sampleFactor } from '../../regress/factors';
import type { SampleFactor } from '../../regress/interpolant';
import { samplesOnAxes, type SmoothInterpolation } from '../../regress/interpolation';
import type { Fitting, Job } from '../fitting';

/**
 * The scan's reach and step, in the logarithm of a ratio of rates. Neighbours may differ by a factor of
 * exp(1.6), about 5. Over 25 periods, a step of 1 % moves the last by a quarter period, so the scan does not
 * skip the best alignment.
 */
const [WIDEST_LOG_RATIO, SCAN_STEP] = [1.6, 0.01];
/** With more than one, the ratios overdetermine the rates, so that one bad alignment does not settle any. */
const NEIGHBOURS = 2;
/** Enough work to outweigh sending it to a thread. */
const PAIRS_AT_ONCE = 4;
/** The scan looks at the leading coordinates, on a few of the times. The search for the exact ratio takes all. */
const [SCANNED_COORDINATES, SCANNED_TIMES] = [12, 64];

/** Each sample with its nearest neighbours, and whatever further pairs connect them all (Prim's spanning tree). */
function neighbourPairs(points: Matrix): [number, number][] {
  const gaps = rowsOf(points).map((a) => rowsOf(points).map((b) => distance(a, b)));
  const all = range(points.rows);
  const pairs = all.flatMap((i) =>
    all
      .filter((j) => j !== i)
      .sort((a, b) => gaps[i][a] - gaps[i][b])
      .slice(0, NEIGHBOURS)
      .map((j): [number, number] => [i, j]),
  );
  const nearestJoined = all.map(() => 0);
  for (let open = all.slice(1); open.length > 0;) {
    const next = minimumBy(open, (j) => gaps[j][nearestJoined[j]]);
    pairs.push([next, nearestJoined[next]]);
    open = open.filter((j) => j !== next);
    for (const j of open) if (gaps[j][next] < gaps[j][nearestJoined[j]]) nearestJoined[j] = next;
  }
  return [...new Map(pairs.map((pair) => [String(pair.toSorted()), pair])).values()];
}

/**
 * Gives 1 - the cosine of the angle between two samples' changes u(t) - u(0), if the second runs exp(shift)
 * times as fast. The faster one is slowed down to the other, and both are read at the times `at`.
 */
function misfitOf(
  [first, second]: Matrix[],
  times: Float64Array,
  at: Float64Array,
): (shift: number) => number {
  const slowed = (change: Matrix, by: number): Float64Array => {
    const [factor, wanted] = [Math.exp(-by), [] as number[]];
    for (let n = 0; n < at.length; n++) wanted.push(at[n] * factor);
    return resample(change, times, wanted, at === times ? undefined : 2).data;
  };
  const whole = [slowed(first, 0), slowed(second, 0)];
  return (shift) => {
    const [p, q] = shift < 0 ? [slowed(first, -shift), whole[1]] : [whole[0], slowed(second, shift)];
    return 1 - (dot(p, q) / (norm(p) * norm(q)) || 0);
  };
}

/** Nearest to 0 first, which settles ties. */
const SHIFTS = Array.from(
  linspace(-WIDEST_LOG_RATIO, WIDEST_LOG_RATIO, 1 + (2 * WIDEST_LOG_RATIO) / SCAN_STEP),
).sort((a, b) => Math.abs(a) - Math.abs(b));

/**
 * For pairs of samples, the logarithm of the ratio of their rates: the one that best aligns their changes, whatever their
 * sizes. It is found by a scan, since a gradient cannot cross a period.
 */
export const rateRatioJob: Job<[number, number][], { shift: number; misfit: number }[]> = {
  name: 'rate ratios',
  run({ set }, pairs) {
    const { hasModes, parts, times, coordinates } = set;
    const some = times.filter((_, n) => n % Math.ceil(times.length / SCANNED_TIMES) === 0);
    const scanned = parts.flatMap(({ first, end }) =>
      range(Math.min(Math.ceil(SCANNED_COORDINATES / parts.length), end - first)).map((j) => first + j),
    );
    return pairs.map((pair) => {
      const changes = pair.map((i) =>
        combine([1, -1], [coordinates[i], fromRows(range(times.length).map(() => row(coordinates[i], 0)))]),
      );
      const leading = hasModes ? changes.map((one) => selectColumns(one, scanned)) : changes;
      const rough = minimumBy(SHIFTS, misfitOf(leading, times, some));
      const cost = misfitOf(changes, times, times);
      // The scan was rough, so the bracket reaches two of its steps each way. The tolerance is about single
      // precision.
      const shift = goldenSection(cost, rough - 2 * SCAN_STEP, rough + 2 * SCAN_STEP, 1e-6);
      return { shift, misfit: cost(shift) };
    });
  },
};

/** Each sample's rate. Least squares reconciles the ratios between neighbours. */
export async function findClock(fitting: Fitting, axes: SmoothInterpolation): Promise<SampleFactor> {
  const { samples, members } = fitting.set;
  const pairs = neighbourPairs(samplesOnAxes(axes, samples));
  const ratios = (await fitting.spread(rateRatioJob, chunks(pairs, PAIRS_AT_ONCE))).flat();
  const equations = pairs.map(([i, j], p) => {
    // A pair that aligns badly counts for little. The small term bounds the weight of a perfect one.
    const weight = 1 / Math.sqrt(ratios[p].misfit + 1e-4);
    return {
      terms: members.map((_, k) => weight * (Number(k === j) - Number(k === i))),
      value: weight * ratios[p].shift,
    };
  });
  // The rates' geometric mean is 1.
  equations.push({ terms: members.map(() => 1), value: 0 });
  const design = fromRows(equations.map(({ terms }) => terms));
  const { data: logs } = solveSymmetric(
    columnProducts(design, design),
    columnProducts(design, fromRows(equations.map(({ value }) => [value]))),
  );
  return sampleFactor(fitting.set, logs);
}
