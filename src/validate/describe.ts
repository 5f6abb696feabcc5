// The error estimate as formulas. A range is a row: error, low, high.
import type { Measure } from '../data/errorMeasures';
import { fromRows, transpose, type Matrix } from '../numerics/matrix';
import { hypot, rowNorms, smallest, squared } from '../program/formulas';
import { beside, asValue, type Value } from '../program/value';
import { describeAxes, describeGaps, describePosterior } from '../regress/describe';
import { onAxes, processOf, samplesOnAxes, type Axes } from '../regress/interpolation';
import type { Calibration, ErrorModel, Estimated } from './errorModel';
import { NEAR, placesOf, UNMEASURED_SPREAD } from './estimate';
import { THIN } from './sampleSpan';

type Calibrated = Estimated & { errors: ErrorModel };

export interface DescribedEstimate {
  whole: Value;
  /** Where the model has several. */
  variables?: Value[];
  offSpan: Value;
  /** What `uncheckedErrors` assumes for each parameter with two values. */
  unchecked: { parameter: number; error: Value }[];
  isNearFailure?: Value;
}

/** `widened` */
export function describeWidened(range: Value, further: Value): Value {
  const low = further.less(Infinity).where(further.over(UNMEASURED_SPREAD), 0);
  return hypot(range, beside([further, low, further.times(UNMEASURED_SPREAD)]));
}

function describeOffSpan({ errors: { process }, samples }: Calibrated, position: Value): Value {
  const distances = placesOf(process, samples).blind.flatMap(({ centre, directions }, k) => {
    if (directions.length === 0) return [];
    const place = describeAxes(k === 0 ? { categories: process.categories } : process, position);
    return rowNorms(place.minus(centre).dot(transpose(fromRows(directions))))
      .minus(THIN)
      .max(0);
  });
  return distances.length > 0 ? smallest(beside(distances)) : asValue(0);
}

function describeUnchecked(
  { unchecked = [], process }: ErrorModel,
  measure: Measure,
  position: Value,
): DescribedEstimate['unchecked'] {
  return unchecked.map(({ parameter, ends, ...middle }) => {
    const logRatios = [process.logRatios?.[parameter] ?? 1];
    const [[low, high], place] = [
      ends.map((unit) => onAxes({ logRatios }, [unit])[0]),
      describeAxes({ logRatios }, position.slice(parameter)),
    ];
    const arch = place
      .minus(low)
      .times(place.minus(high))
      .times(-4 / (high - low) ** 2);
    return { parameter, error: arch.greater(1e-6).where(arch.times(middle[measure]), 0) };
  });
}

/** `trendAt` */
function describeTrend(trend: Matrix, axes: Axes, position: Value): Value {
  const place = describeAxes(axes, position.max(0).min(1));
  const terms = beside([1, place.slice(0, trend.rows - 1).minus(0.5)]);
  return terms.dot(trend).times(terms).sum().map('exp');
}

/** `estimateAt` and `variableEstimates` in the leading measure, with what else is known of a position. */
export function describeEstimate(model: Calibrated, position: Value): DescribedEstimate {
  const { errors, samples, failures = [] } = model;
  const [{ process, leading }, place] = [errors, describeAxes(errors.process, position)];
  const gaps = describeGaps(samplesOnAxes(process, samples), place);
  const remoteness = describePosterior(processOf(process, samples), place)
    .deviation.times(smallest(gaps))
    .map('sqrt');
  const grown = errors.gapPower ? remoteness.map('log').times(errors.gapPower).map('exp') : remoteness;
  const nearness = asValue(1).over(squared(gaps).plus(NEAR * NEAR));
  const localMean = (values: number[]): Value =>
    nearness
      .times(values.map((value) => Math.log(Math.max(value, 1e-300))))
      .sum()
      .over(nearness.sum())
      .map('exp');
  const [offSpan, unchecked] = [
    describeOffSpan(model, position),
    describeUnchecked(errors, leading, position),
  ];
  const assumed = hypot(asValue(0), ...unchecked.map(({ error }) => error)).times([1, 0, UNMEASURED_SPREAD]);
  const rangeBy = ({ floors, ratios, trend, floorSpread, spread, lowFactor = 1 }: Calibration): Value => {
    const ends = (factor: number): number[] => [1, 1 / (factor * lowFactor), factor];
    const near = localMean(ratios);
    const ofGaps = (trend ? near.max(describeTrend(trend, process, position)) : near).times(grown);
    return describeWidened(
      hypot(localMean(floors).times(ends(floorSpread)), ofGaps.where(ofGaps, 0).times(ends(spread)), assumed),
      offSpan,
    );
  };
  const variables = errors.variables?.map(rangeBy);
  return {
    whole:
      variables && leading === 'scaled'
        ? variables.reduce((worst, own) => worst.max(own))
        : rangeBy(errors[leading] ?? errors.relative),
    variables,
    offSpan,
    unchecked,
    isNearFailure:
      failures.length > 0
        ? smallest(describeGaps(samplesOnAxes(process, fromRows(failures)), place)).less(smallest(gaps))
        : undefined,
  };
}
