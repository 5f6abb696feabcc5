import { minimiseInBox, type Differentiable } from '../numerics/lbfgs';
import { addToDiagonal, cholesky, diagonal } from '../numerics/linearSystems';
import { average, combine, fromRows, selectRows, stack } from '../numerics/matrix';
import { rowGram } from '../numerics/products';
import { Random } from '../numerics/random';
import { clamp, dot, lastOf, minimumBy, range, sum, type Vector } from '../numerics/vector';
import type { Design } from '../parameters/ranges';
import { axisLimits, type AxisLimits } from './axes';
import { axisOwners, categoryCounts } from './categories';
import { centredPoints, type Kernel } from './gaussianProcess';
import { samplesOnAxes, type GaussianProcessRule } from './interpolation';
import { negativeLogLikelihood, type KernelGradient } from './likelihood';

/** The likelihood costs the cube of the samples, so it takes at most this many for each parameter, within these bounds. */
const [SAMPLES_PER_PARAMETER, FEWEST_SAMPLES, MOST_SAMPLES] = [12, 48, 320];
/** Up to this many parameters, each axis is tried both ways with a search of its own, and a kernel may be sheared. */
export const FEW_PARAMETERS = 6;

/** Bounds on the logarithms of a length, in units of a range, of a slope's variance and of the noise's, and on a shear. */
const MOST_LOG_LENGTH = 5;
const LOG_SLOPE = [-12, 6];
const LOG_NOISE = [-21, 0];
const SHEAR = [-3, 3];

/** A gain of 0.01 is half a per cent of likelihood. */
const SEARCH = { iterations: 60, tolerance: 0.01 };

/** How the unknowns of the search make a kernel: a log-length and a log-slope for each parameter, the log-noise, and the shears. */
class Unknowns {
  private readonly count: number;
  /** With few numbers, a gain does the slopes' work. Many loads need them, and so do categories and linear axes. */
  private readonly hasSlopes: boolean;
  private readonly owners: (number | undefined)[];
  /** The axes (i, j) of each shear, with j > i. */
  private readonly shears: number[][];
  readonly start: number[];
  readonly bounds: [number[], number[]];

  constructor(limits: AxisLimits[], categories: number[] | undefined, isSheared: boolean) {
    const count = (this.count = limits.length);
    const hasLinearAxis = limits.some(({ leastLogLength }) => leastLogLength > 0);
    this.hasSlopes = count > FEW_PARAMETERS || !!categories || hasLinearAxis;
    const owners = (this.owners = axisOwners(count, categories));
    const numeric = range(owners.length).filter((k) => owners[k] !== undefined && !categories?.[owners[k]]);
    this.shears = isSheared ? numeric.flatMap((j) => numeric.filter((i) => i < j).map((i) => [i, j])) : [];
    const bounds = [
      ...limits.map(({ leastLogLength }) => [leastLogLength, MOST_LOG_LENGTH]),
      ...limits.map(() => LOG_SLOPE),
      LOG_NOISE,
      ...this.shears.map(() => SHEAR),
    ];
    this.bounds = [bounds.map(([low]) => low), bounds.map(([, high]) => high)];
    // Lengths start long enough for any two samples to be correlated, and the samples as nearly exact.
    const length = Math.max(Math.log(count / 3) / 2, 0);
    const lengths = limits.map(({ leastLogLength }) => Math.max(length, leastLogLength));
    this.start = [...lengths, ...limits.map(() => -2), -12.5, ...this.shears.map(() => 0)];
  }

  kernel(x: Vector): Kernel {
    const { count, owners } = this;
    const metric = owners.map((owner, i) =>
      owners.map((_, j) => (i === j && owner !== undefined ? Math.exp(-x[owner]) : 0)),
    );
    this.shears.forEach(([i, j], k) => (metric[i][j] = metric[i][i] * x[2 * count + 1 + k]));
    const slopes = owners.map((owner) => (owner === undefined ? 0 : Math.exp(x[count + owner])));
    return { metric, ...(this.hasSlopes && { slopes }), noise: Math.exp(x[2 * count]), trendPrecision: 1 };
  }

  /** By the chain rule. */
  gradient({ metric, slopes = [], noise }: Kernel, by: KernelGradient): Float64Array {
    const [{ count }, gradient] = [this, new Float64Array(this.start.length)];
    this.owners.forEach((owner, i) => {
      if (owner === undefined) return;
      gradient[owner] -= dot(metric[i], by.metric[i]);
      gradient[count + owner] += (slopes.at(i) ?? 0) * by.slopes[i];
    });
    gradient[2 * count] = noise * by.noise;
    this.shears.forEach(([i, j], k) => (gradient[2 * count + 1 + k] = metric[i][i] * by.metric[i][j]));
    return gradient;
  }
}

/**
 * The Gaussian process of maximum marginal likelihood, for all outputs together: its lengths, slopes and noise, and
 * which axes are logarithmic. A sheared one can also follow a combination of parameters, such as a ratio.
 */
export function likeliestProcess(
  design: Design,
  values: Vector[],
  isSheared: boolean = false,
): GaussianProcessRule {
  const [limits, counts] = [axisLimits(design), categoryCounts(design.ranges)];
  const unknowns = new Unknowns(limits, counts.categories, isSheared);
  const ruleOf = (x: Vector, logRatios: number[]): GaussianProcessRule => ({
    type: 'gp',
    ...unknowns.kernel(x),
    logRatios,
    ...counts,
  });
  const [linear, logarithmic] = [
    limits.map(({ ratios }) => ratios[0]),
    limits.map(({ ratios }) => lastOf(ratios)),
  ];

  const most = clamp(SAMPLES_PER_PARAMETER * limits.length, FEWEST_SAMPLES, MOST_SAMPLES);
  const kept = new Random(0, 'likelihood').shuffled(range(values.length)).slice(0, most);
  const lines = kept.map((i) => fromRows([values[i]]));
  const middle = average(lines);
  const centred = stack(lines.map((line) => combine([1, -1], [line, middle])));
  const gram = rowGram(centred);
  const energy = sum(diagonal(gram));
  // Samples that a plane fits exactly say nothing about lengths or axes.
  if (kept.length <= limits.length + 1 || !(energy > 0))
    return { ...ruleOf(unknowns.start, linear), slopes: undefined };

  // A square root of the Gram matrix stands in for many outputs. Centring has made that matrix singular, hence the small diagonal.
  const root = centred.columns < centred.rows ? centred : cholesky(addToDiagonal(gram, 1e-12 * energy));
  const search = (
    logRatios: number[],
    start: Vector,
    iterations: number = SEARCH.iterations,
  ): { at: Vector; value: number; logRatios: number[] } => {
    const points = centredPoints(samplesOnAxes({ logRatios, ...counts }, selectRows(design.samples, kept)));
    const cost: Differentiable = (x) => {
      const kernel = unknowns.kernel(x);
      const { value, gradient } = negativeLogLikelihood(points, kernel, root);
      return { value, gradient: unknowns.gradient(kernel, gradient) };
    };
    return {
      ...minimiseInBox(cost, Array.from(start), unknowns.bounds, { ...SEARCH, iterations }),
      logRatios,
    };
  };

  const open = range(limits.length).filter((j) => linear[j] !== logarithmic[j]);
  let best = minimumBy(
    (open.length > 0 ? [linear, logarithmic] : [linear]).map((axes) => search(axes, unknowns.start)),
    ({ value }) => value,
  );
  for (const j of open.length > 1 ? open : []) {
    const flipped = best.logRatios.with(j, best.logRatios[j] === 1 ? logarithmic[j] : 1);
    const other = search(flipped, best.at, limits.length > FEW_PARAMETERS ? 0 : undefined);
    if (other.value < best.value - SEARCH.tolerance) best = other;
  }
  return ruleOf(best.at, best.logRatios);
}
