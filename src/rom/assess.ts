import { changesOf, missesOf, type ErrorRange, type Measure } from '../data/errorMeasures';
import type { Finding } from '../data/finding';
import { hasSeveralStarts } from '../data/sampleSet';
import { variableNames } from '../data/stateLayout';
import { column, rowRange, rowsOf } from '../numerics/matrix';
import { distance, lastOf, linspace, maximum, norm } from '../numerics/vector';
import { namesOutsideRange, unitCoordinates, type ParameterRanges, type Point } from '../parameters/ranges';
import { decodeStates } from '../space/space';
import { POOR_ERROR } from '../validate/errorModel';
import {
  distanceOffSpan,
  estimateAt,
  uncheckedErrors,
  variableEstimates,
  widened,
  worstOf,
} from '../validate/estimate';
import { isNearFailure } from '../validate/failedSolves';
import { forecastError } from '../validate/forecastCheck';
import { isBeyondChecks, leadOf } from './forecast';
import { appraiseHistory, type HistoryFinding } from './assessHistory';
import { hasOde, isDriven, leadingOf, type Model } from './model';
import { coordinatePredictor, type Query } from './predict';

export type PredictionFinding =
  | HistoryFinding
  | Finding<{
      outsideRange: { name: string; value: Point[string]; min: number; max: number };
      offSpan: object;
      twoValues: { name: string };
      nearFailure: object;
      provisional: object;
      meanStart: object;
      /** The model's first snapshot is this far from the given one. */
      foreignStart: { miss: number };
      /** No fold has tested a start like the given one, which changes the prediction by this much. */
      untestedStart: { effect: number };
      /** `error` is what the check found at this lead, if there was one. */
      forecast: { end: number; error?: number };
    }>;

/** An estimated error in the model's leading measure, of the whole state and of each variable. */
export type ErrorEstimate = ErrorRange & { measure: Measure; fields: Record<string, ErrorRange> };

/** What can be said of a prediction without solving. */
export interface Appraisal {
  estimate: ErrorEstimate;
  findings: PredictionFinding[];
}

/** Of what an untested start does to a prediction, this share is assumed to be wrong. The top of the range is all of it. */
export const UNTESTED_SHARE = 1 / 3;

/** The box that the samples span. It is narrower than the ranges where a user's cases do not reach their ends. */
export function sampledRanges({ ranges, samples }: Model): ParameterRanges {
  return Object.fromEntries(
    Object.entries(ranges).map(([name, span], j) => {
      if (span.values) return [name, span];
      const { min, max, points } = span;
      const [units, roundOff] = [column(samples, j), 4 * Number.EPSILON * Math.max(-min, max)];
      // A value comes back from unit coordinates as it was written. One of many digits cannot, and so moves outward.
      const endAt = (unit: number, outward: number): number => {
        if (unit === 0 || unit === 1) return unit === 0 ? min : max;
        const value = min + unit * (max - min);
        const written = Number(value.toPrecision(10));
        return Math.abs(written - value) <= roundOff ? written : value + outward * roundOff;
      };
      return [name, { min: endAt(Math.min(...units), -1), max: endAt(Math.max(...units), 1), points }];
    }),
  );
}

/**
 * `miss` is the error of a prediction's first snapshot against the state that it was started from. `effect` is how much
 * that start changes the prediction, if it lies beyond those that the folds have tested.
 */
function ofGivenStart(
  model: Model,
  point: Point,
  initialState: Float64Array,
  measure: Measure,
): { miss: number; effect: number } {
  const [{ space, times, errors }, predict] = [model, coordinatePredictor(model)];
  const { mean: centre, scale } = space.basis;
  // A few times are enough to tell the size of the trajectory.
  const some = linspace(times[0], lastOf(times), 5);
  const [given, usual] = [predict(point, { initialState, times: some }), predict(point, { times: some })];
  const first = decodeStates(space, rowRange(given, 0, 1)).data;
  const scaled = (state: Float64Array): Float64Array =>
    state.map((value, j) => (value - centre[j]) / scale[j]);
  // The relative error divides by the state's size, and the scaled error by the largest distance from the mean state.
  const miss =
    measure === 'relative'
      ? distance(initialState, first) / (Math.max(norm(initialState), norm(centre)) || 1)
      : distance(scaled(initialState), scaled(first)) /
        (maximum([norm(scaled(initialState)), ...rowsOf(given).map(norm)]) || 1);
  const apart = missesOf(given, usual);
  const isTested = apart[0] <= (errors?.startReach ?? Infinity);
  return { miss, effect: isTested ? 0 : maximum(apart) / (maximum(changesOf(given)) || 1) };
}

/** With a further error that no fold has measured. */
export function widenedEstimate(
  { measure, fields, ...whole }: ErrorEstimate,
  further: number,
): ErrorEstimate {
  const each = Object.entries(fields).map(([name, own]): [string, ErrorRange] => [
    name,
    widened(own, further),
  ]);
  return { ...widened(whole, further), measure, fields: Object.fromEntries(each) };
}

/** Whether a prediction that is given no initial state starts from the mean of several. */
export function startsFromMean(model: Model): boolean {
  return isDriven(model) ? !!model.historyErrors?.starts : hasOde(model) && hasSeveralStarts(model);
}

/** The estimated error of a prediction, with all that a user should be warned of. */
export function appraise(model: Model, point: Point, query: Query = {}): Appraisal {
  const { initialState, times = model.times } = query;
  const [ranges, position] = [sampledRanges(model), unitCoordinates(model.ranges, point)];
  const measure = leadingOf(model);
  const findings: PredictionFinding[] = [];
  const warn = <Code extends PredictionFinding['code']>(
    code: Code,
    data: (PredictionFinding & { code: Code })['data'],
  ): void => void findings.push({ code, severity: 'warning', data } as PredictionFinding);

  for (const name of namesOutsideRange(ranges, point))
    warn('outsideRange', { name, value: point[name], min: ranges[name].min, max: ranges[name].max });
  if (distanceOffSpan(model, position) > 0) warn('offSpan', {});
  for (const { parameter } of uncheckedErrors(model, position, measure))
    warn('twoValues', { name: Object.keys(ranges)[parameter] });
  if (isNearFailure(model, position)) warn('nearFailure', {});
  if (model.isProvisional) warn('provisional', {});
  if (!initialState && !isDriven(model) && startsFromMean(model)) warn('meanStart', {});

  if (isDriven(model) && model.historyErrors) {
    const own = appraiseHistory(model, model.historyErrors, point, query);
    const fields = Object.fromEntries(variableNames(model.layout).map((name, k) => [name, own.fields[k]]));
    return {
      estimate: { ...worstOf(own.fields), measure, fields },
      findings: [...findings, ...own.findings],
    };
  }

  // Errors that no fold has measured, which widen every estimate.
  const further: number[] = [];
  const whole = estimateAt(model, position, measure);
  if (initialState && hasOde(model)) {
    const { miss, effect } = ofGivenStart(model, point, initialState, measure);
    const isForeign = miss > Math.max(POOR_ERROR, whole.high);
    if (isForeign) warn('foreignStart', { miss });
    else if (effect > Math.max(POOR_ERROR, whole.high)) warn('untestedStart', { effect });
    further.push(isForeign ? miss : 0, UNTESTED_SHARE * effect);
  }
  const lead = leadOf(model, maximum(times));
  const error = lead > 0 && model.forecast ? forecastError(model.forecast, lead) : undefined;
  if (lead > 0 && (!((error ?? NaN) <= POOR_ERROR) || isBeyondChecks(lead)))
    warn('forecast', { end: lastOf(model.times), error });

  const final = (own: ErrorRange): ErrorRange => ({
    ...widened(own, Math.hypot(...further, error ?? 0)),
    ...(lead > 0 && error === undefined && { high: Infinity }),
  });
  const each = variableEstimates(model, position);
  const fields = Object.fromEntries(
    variableNames(model.layout).map((name, k) => [name, final(each?.[k] ?? whole)]),
  );
  return { estimate: { ...final(whole), measure, fields }, findings };
}
