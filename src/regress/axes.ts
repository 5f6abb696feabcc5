// What the spacing of the samples says about each parameter's axis and length scale.
import { column } from '../numerics/matrix';
import { clamp, lastOf, linspace, maximum } from '../numerics/vector';
import type { Design } from '../parameters/ranges';
import { twoValued } from '../parameters/twoValued';
import { onAxes } from './interpolation';

/** Under exp(-1.2) = 0.3 of a range, the posterior mean would fall back to the trend between samples. */
const LEAST_LOG_LENGTH = -1.2;
/** A length scale is at least this many times the widest gap between a parameter's values, for the same reason. */
const GAPS_PER_LENGTH = 1.5;

/** Between only two values a process is to be linear, which takes a long length. A shorter one would bulge by a tenth. */
const LINEAR_LOG_LENGTH = 3;

export interface AxisLimits {
  /** The values of `logRatios` that are open: 1 for a linear axis, and the ratio of the range's ends for a logarithmic one. */
  ratios: number[];
  leastLogLength: number;
}

/** How far values stray from even steps between the first and the last. */
function unevenness(levels: number[]): number {
  return maximum(
    linspace(levels[0], lastOf(levels), levels.length).map((even, k) => Math.abs(even - levels[k])),
  );
}

/**
 * A few distinct values say little about either, however many samples share them. So values that were spaced by
 * ratio settle the axis, and the widest gap bounds the length.
 */
export function axisLimits(design: Design): AxisLimits[] {
  const [{ samples, ranges }, gaps] = [design, twoValued(design)];
  return Object.values(ranges).map(({ min, max, scale, values }, j) => {
    if (values) return { ratios: [1], leastLogLength: LEAST_LOG_LENGTH };
    if (gaps.some(({ parameter }) => parameter === j))
      return { ratios: [scale === 'log' ? max / min : 1], leastLogLength: LINEAR_LOG_LENGTH };
    const linear = distinctLevels(column(samples, j));
    const log =
      min > 0 && scale !== 'linear'
        ? linear.map((unit) => onAxes({ logRatios: [max / min] }, [unit])[0])
        : undefined;
    // Clearly uneven on the linear axis, by a tenth of the range, and at least twice as even on the logarithmic one.
    const isLog = log && (scale === 'log' || unevenness(linear) > Math.max(2 * unevenness(log), 0.1));
    const levels = isLog ? log : linear;
    const widestGap = maximum([0, ...levels.slice(1).map((level, k) => level - levels[k])]);
    return {
      ratios: [...(isLog ? [] : [1]), ...(log ? [max / min] : [])],
      leastLogLength: clamp(Math.log(GAPS_PER_LENGTH * widestGap), LEAST_LOG_LENGTH, 0),
    };
  });
}

/** The distinct values of some unit coordinates, in order. Values that agree to single precision are one. */
export function distinctLevels(units: Float64Array): number[] {
  return [...new Set(units.map((unit) => Math.round(unit * 1e6) / 1e6))].sort((a, b) => a - b);
}
