// The error estimate, which is not in the paper: hypot(floor(μ), ratio(μ) · remoteness(μ)). The floor is the
// error at the samples near μ, and the ratio is what cross-validation found near μ for each unit of remoteness.
// calibration.ts measures both.
import type { ErrorRange, Measure } from '../data/errorMeasures';
import { rowsOf, type Matrix } from '../numerics/matrix';
import { memoised } from '../numerics/memoised';
import { distance, dot, maximum, sum, type Vector } from '../numerics/vector';
import { onAxes, processOf, samplesOnAxes, type GaussianProcessRule } from '../regress/interpolation';
import type { Calibration, Estimated } from './errorModel';
import { trendAt } from './ratioTrend';
import { blindDirections, offSpan } from './sampleSpan';

/**
 * Samples nearer than this fraction of a range weigh about alike in a local mean, so that no weight is
 * infinite.
 */
export const NEAR = 0.03;
/** An error that the folds did not measure has no quantile, so its range is an assumed factor each way. */
export const UNMEASURED_SPREAD = 3;

export const placesOf = memoised((rule: GaussianProcessRule, samples: Matrix) => {
  const places = samplesOnAxes(rule, samples);
  return {
    places: rowsOf(places),
    blind: [samplesOnAxes({ categories: rule.categories }, samples), places].map(blindDirections),
  };
});

/** The distance from a position to each sample, on the rule's axes. */
export function gapsTo(rule: GaussianProcessRule, samples: Matrix, position: Vector): number[] {
  const place = onAxes(rule, position);
  return placesOf(rule, samples).places.map((known) => distance(known, place));
}

/**
 * √(σ · gap), with σ the Gaussian process's posterior standard deviation and gap the distance to the nearest
 * sample. σ alone trusts the kernel's smoothness too far, and the gap alone counts parameters that do not
 * matter.
 */
export function remoteness(rule: GaussianProcessRule, samples: Matrix, position: Vector): number {
  const deviation = processOf(rule, samples).deviation(onAxes(rule, position));
  return Math.sqrt(deviation * Math.min(...gapsTo(rule, samples, position)));
}

/**
 * The geometric mean of some values, weighted by inverse squared distance. A zero counts as tiny, for the
 * logarithm.
 */
export function localMean(values: number[], gaps: number[]): number {
  const weights = gaps.map((gap) => 1 / (gap * gap + NEAR * NEAR));
  return Math.exp(
    dot(
      weights,
      values.map((value) => Math.log(Math.max(value, 1e-300))),
    ) / sum(weights),
  );
}

/** How far a position lies off the line or plane of the samples, if they lie on one, on linear axes or on the model's own. */
export function distanceOffSpan({ errors, samples }: Estimated, position: Vector): number {
  if (!errors) return 0;
  const [linear, own] = placesOf(errors.process, samples).blind;
  // Samples on a curve may be straight on both kinds of axes, and a point on that curve is then on one of the two lines.
  const distances = [linear, own].flatMap((blind, k) =>
    blind.directions.length > 0
      ? offSpan(blind, onAxes(k === 0 ? { categories: errors.process.categories } : errors.process, position))
      : [],
  );
  return distances.length > 0 ? Math.min(...distances) : 0;
}

export function spansTooLittle({ errors, samples }: Estimated): boolean {
  return !!errors && placesOf(errors.process, samples).blind.some(({ directions }) => directions.length > 0);
}

/** For each parameter with two values that the position lies between, its index and the error that is assumed for that. */
export function uncheckedErrors(
  { errors }: Estimated,
  position: Vector,
  measure: Measure,
): { parameter: number; error: number }[] {
  return (errors?.unchecked ?? []).flatMap(({ parameter, ends, ...middle }) => {
    const logRatios = [errors?.process.logRatios?.[parameter] ?? 1];
    const [low, high, place] = [...ends, position[parameter]].map((unit) => onAxes({ logRatios }, [unit])[0]);
    // A parabola that is 0 at the two sampled values and 1 half way. Within round-off of an end it counts as 0.
    const arch = (4 * (place - low) * (high - place)) / (high - low) ** 2;
    return arch > 1e-6 ? { parameter, error: arch * middle[measure] } : [];
  });
}

/** An estimate with a further, independent error in it. */
export function widened({ error, low, high }: ErrorRange, further: number): ErrorRange {
  return {
    error: Math.hypot(error, further),
    low: Math.hypot(low, Number.isFinite(further) ? further / UNMEASURED_SPREAD : 0),
    high: Math.hypot(high, further * UNMEASURED_SPREAD),
  };
}

/**
 * The estimate's parts at a position in unit coordinates. `floor` is the error that the model has even at its
 * samples, `ofGaps` is ratio · remoteness, and `unchecked` is what is assumed between the values of parameters
 * that have only two.
 */
export function errorParts(
  model: Estimated,
  position: Vector,
  measure: Measure,
  calibration: Calibration | undefined = model.errors?.[measure],
): { floor: number; ofGaps: number; unchecked: number } {
  const { errors, samples } = model;
  if (!errors || !calibration) return { floor: NaN, ofGaps: NaN, unchecked: NaN };
  const gaps = gapsTo(errors.process, samples, position);
  const { floors, ratios, trend } = calibration;
  const ratio = Math.max(localMean(ratios, gaps), trend ? trendAt(trend, errors.process, position) : 0);
  return {
    floor: localMean(floors, gaps),
    ofGaps: ratio * remoteness(errors.process, samples, position) ** (errors.gapPower ?? 1) || 0,
    unchecked: Math.hypot(...uncheckedErrors(model, position, measure).map(({ error }) => error)),
  };
}

/** The part of the error that more samples would remove. It ranks candidates where there is no residual. */
export function uncertaintyAt(model: Estimated, position: Vector): number {
  const { ofGaps, unchecked } = errorParts(model, position, model.errors?.leading ?? 'relative');
  return Math.hypot(ofGaps, unchecked);
}

/** Off the samples' line or plane, a whole range counts as 100 %. */
function estimateBy(
  calibration: Calibration | undefined,
  model: Estimated,
  position: Vector,
  measure: Measure,
): ErrorRange {
  const { floorSpread = NaN, spread = NaN, lowFactor = 1 } = calibration ?? {};
  const { floor, ofGaps, unchecked } = errorParts(model, position, measure, calibration);
  const estimate = {
    error: Math.hypot(floor, ofGaps, unchecked),
    // The low end leaves `unchecked` out, since the solution may be linear across that gap.
    low: Math.hypot(floor / floorSpread, ofGaps / spread) / lowFactor || 0,
    high: Math.hypot(floor * floorSpread, ofGaps * spread, unchecked * UNMEASURED_SPREAD),
  };
  return widened(estimate, distanceOffSpan(model, position));
}

/** The estimated error of each variable, in the leading measure, if the model has several. */
export function variableEstimates(model: Estimated, position: Vector): ErrorRange[] | undefined {
  const { errors } = model;
  return errors?.variables?.map((calibration) => estimateBy(calibration, model, position, errors.leading));
}

/** The estimated error within the trained span of time. A scaled error is that of the worst variable. */
export function estimateAt(model: Estimated, position: Vector, measure: Measure): ErrorRange {
  const each =
    measure === 'scaled' && model.errors?.leading === measure && variableEstimates(model, position);
  return each ? worstOf(each) : estimateBy(model.errors?.[measure], model, position, measure);
}

export function worstOf(ranges: ErrorRange[]): ErrorRange {
  const [error, low, high] = (['error', 'low', 'high'] as const).map((key) =>
    maximum(ranges.map((one) => one[key])),
  );
  return { error, low, high };
}
