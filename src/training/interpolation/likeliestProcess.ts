import { negativeLogLikelihood } from '../../numerics/gaussianProcess';
import { addToDiagonal, cholesky, diagonal } from '../../numerics/linearSystems';
import { average, column, combine, fromRows, selectRows, stack } from '../../numerics/matrix';
import { compassSearch, type Bounds } from '../../numerics/minimise';
import { rowProducts } from '../../numerics/products';
import { Random } from '../../numerics/random';
import { clamp, lastOf, linspace, maximum, minimumBy, range, sum, type Vector } from '../../numerics/vector';
import { axisOwners, categoryCounts } from '../../rom/categories';
import type { ModelFrame } from '../../rom/frame';
import { onAxes, samplesOnAxes, type GaussianProcessRule } from '../../rom/interpolation';

/** The likelihood costs the cube of the samples, and this many settle its few unknowns. */
const MAX_SAMPLES = 48;
/**
 * Bounds on the logarithm of a length scale, in units of a parameter's range. Under exp(-1.2) = 0.3, the
 * posterior mean falls back to the trend between samples. At exp(3) = 20 it is as good as straight.
 */
const LOG_LENGTH: Bounds = { low: -1.2, high: 3 };
/**
 * A length scale is at least this many times the widest gap between a parameter's values, so that the mean does
 * not fall back to the trend there.
 */
const GAPS_PER_LENGTH = 1.5;
/** The noise's variance is searched as exp(NOISE_STRETCH x), so that one step suits all unknowns. It runs from 1e-9 to 1. */
const [NOISE_STRETCH, NOISE] = [5, { low: -4.2, high: 0 }];
/** A shear is searched as x / 2, for the same reason, and so runs from -3 to 3. */
const SHEAR: Bounds = { low: -6, high: 6 };
/** The steps of the compass search. The last settles a length to 3 %. */
const STEPS = [1, 0.5, 0.25, 0.125, 0.06, 0.03];
/** A move must lower the cost by this much, which is half a per cent of likelihood. */
const SEARCH_TOLERANCE = 0.01;

/** The distinct values of one parameter in unit coordinates, in order, on its linear axis and on its logarithmic one. */
function levelsOf({ samples, ranges }: ModelFrame, j: number): { linear: number[]; log?: number[] } {
  const { min, max, scale } = Object.values(ranges)[j];
  // Values that agree to single precision are one.
  const linear = [...new Set(column(samples, j).map((unit) => Math.round(unit * 1e6) / 1e6))].sort(
    (a, b) => a - b,
  );
  if (min <= 0 || scale === 'linear') return { linear };
  return { linear, log: linear.map((unit) => onAxes({ logRatios: [max / min] }, [unit])[0]) };
}

/** How far values stray from even steps between the first and the last. */
function distanceFromEvenSteps(levels: number[]): number {
  return maximum(
    linspace(levels[0], lastOf(levels), levels.length).map((even, k) => Math.abs(even - levels[k])),
  );
}

/**
 * The search's bounds for one parameter: its axis (0 linear, 1 logarithmic) and its log length scale. A few
 * distinct values say little about either, however many samples share them. So values that were spaced by ratio
 * settle the axis, and the widest gap bounds the length.
 */
function boundsOf(frame: ModelFrame, j: number): { axis: Bounds; length: Bounds } {
  // Categories may have nothing in common.
  if (Object.values(frame.ranges)[j].values)
    return { axis: { low: 0, high: 0, isWhole: true }, length: LOG_LENGTH };
  const { linear, log } = levelsOf(frame, j);
  // Clearly uneven on the linear axis, by a tenth of the range, and at least twice as even on the logarithmic
  // one.
  const isSpacedByRatio =
    !!log && distanceFromEvenSteps(linear) > Math.max(2 * distanceFromEvenSteps(log), 0.1);
  const isLog = isSpacedByRatio || Object.values(frame.ranges)[j].scale === 'log';
  const levels = isLog && log ? log : linear;
  const widestGap = maximum([0, ...levels.slice(1).map((level, k) => level - levels[k])]);
  return {
    axis: { low: Number(isLog), high: Number(!!log), isWhole: true },
    length: { ...LOG_LENGTH, low: clamp(Math.log(GAPS_PER_LENGTH * widestGap), LOG_LENGTH.low, 0) },
  };
}

/**
 * The Gaussian process of maximum marginal likelihood, for all outputs together: a length for each parameter,
 * the noise, and which axes are logarithmic. A sheared one can also follow a combination of parameters, such as a ratio.
 */
export function likeliestProcess(
  frame: ModelFrame,
  values: Vector[],
  isSheared: boolean = false,
): GaussianProcessRule {
  const ranges = Object.values(frame.ranges);
  const count = ranges.length;
  const { categories } = categoryCounts(frame.ranges);
  const owners = axisOwners(count, categories);
  // The unknowns: a log-length for each parameter, 0 or 1 for each axis, the noise, and the shears above the diagonal.
  const ruleOf = (x: number[]): GaussianProcessRule => ({
    type: 'gp',
    metric: owners.map((i, down) =>
      owners.map((j, across) => {
        if (i === undefined || j === undefined) return 0;
        const shear =
          isSheared && j > i && !ranges[i].values && !ranges[j].values
            ? x[2 * count + 1 + (j * (j - 1)) / 2 + i] / 2
            : 0;
        return Math.exp(-x[i]) * (down === across ? 1 : shear);
      }),
    ),
    noise: Math.exp(NOISE_STRETCH * x[2 * count]),
    trendPrecision: 1,
    logRatios: ranges.map(({ min, max }, j) => (x[count + j] === 1 ? max / min : 1)),
    ...(categories && { categories }),
  });
  const open = range(count).map((j) => boundsOf(frame, j));
  const axes = open.map(({ axis }) => axis);
  const shears = range(isSheared ? (count * (count - 1)) / 2 : 0);
  const startOn = (end: 'low' | 'high'): number[] => [
    ...range(count).map(() => 0),
    ...axes.map((axis) => axis[end]),
    // A noise variance of 4e-6: the samples are first taken to be nearly exact.
    -2.5,
    ...shears.map(() => 0),
  ];

  const kept = new Random(0, 'likelihood').shuffled(range(values.length)).slice(0, MAX_SAMPLES);
  const lines = kept.map((i) => fromRows([values[i]]));
  const middle = average(lines);
  const centred = stack(lines.map((line) => combine([1, -1], [line, middle])));
  const gram = rowProducts(centred, centred);
  const energy = sum(diagonal(gram));
  // Samples that a plane fits exactly say nothing about lengths or axes.
  if (kept.length <= owners.length + 1 || !(energy > 0)) return ruleOf(startOn('low'));
  // A square root of the Gram matrix stands in for the values, however many outputs they have. Centring has
  // made that matrix singular, hence the small diagonal.
  const [samples, root] = [selectRows(frame.samples, kept), cholesky(addToDiagonal(gram, 1e-12 * energy))];
  const cost = (x: number[]): number => {
    const rule = ruleOf(x);
    return negativeLogLikelihood(samplesOnAxes(rule, samples), rule, root);
  };
  const bounds = [...open.map(({ length }) => length), ...axes, NOISE, ...shears.map(() => SHEAR)];
  const found = (['low', 'high'] as const).map((end) =>
    compassSearch(cost, startOn(end), bounds, STEPS, SEARCH_TOLERANCE),
  );
  return ruleOf(minimumBy(found, (one) => one.cost).at);
}
