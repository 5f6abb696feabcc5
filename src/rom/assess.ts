import { namesOutsideRange, unitCoordinates } from '../config/parameterSpace';
import type { Point } from '../config/schema';
import { formatPercent, plural } from '../config/wording';
import { row, rowsOf } from '../numerics/matrix';
import { distance, lastOf, linspace, maximum, norm } from '../numerics/vector';
import { lift } from './basis';
import { distanceOffSpan, estimateAt, uncheckedErrors, widened } from './estimate';
import { failureWarnings } from './failedSolves';
import { forecastError, forecastWarning, leadOf } from './forecast';
import type { ErrorRange, Measure } from './measure';
import type { Model } from './model';
import { coordinatePredictor, sampledRanges, type Query } from './predict';

/** What can be said of a prediction without solving. */
export interface Assessment {
  estimate: ErrorRange & { measure: Measure };
  warnings: string[];
}

/**
 * A given initial state gets a warning if the model misses it by more than this, and by more than its own
 * estimate allows. It is the error at which `diagnose` calls a model poor.
 */
const FOREIGN_START = 0.05;

/**
 * The error of a prediction's first snapshot against the state that it was started from. The relative error
 * divides by that state's size, and the scaled error by the largest distance from the mean state.
 */
function startMiss(model: Model, point: Point, initialState: Float64Array, measure: Measure): number {
  const { basis, times } = model;
  const coordinates = coordinatePredictor(model)(point, {
    initialState,
    // A few times are enough to tell the size of the trajectory.
    times: linspace(times[0], lastOf(times), 5),
  });
  const predicted = row(lift(basis, coordinates), 0);
  if (measure === 'relative')
    return distance(initialState, predicted) / (Math.max(norm(initialState), norm(basis.mean)) || 1);
  const scaled = (state: Float64Array): Float64Array =>
    state.map((value, j) => (value - basis.mean[j]) / basis.scale[j]);
  const [given, first] = [initialState, predicted].map(scaled);
  return distance(given, first) / (maximum([norm(given), ...rowsOf(coordinates).map(norm)]) || 1);
}

/** What to say of a prediction that is given no initial state, if some samples differ only in theirs. */
export function meanStartWarning({ kind, samples }: Model): string | undefined {
  return kind === 'latent' && new Set(rowsOf(samples).map(String)).size < samples.rows
    ? 'the cases start from several states, and none is given, so this prediction starts from their mean.'
    : undefined;
}

/** The estimated error of a prediction, in the model's leading measure, with all that a user should be warned of. */
export function assess(
  model: Model,
  point: Point,
  { initialState, times = model.times }: Query = {},
): Assessment {
  const [ranges, position] = [sampledRanges(model), unitCoordinates(model.ranges, point)];
  const measure = model.errors?.leading ?? 'relative';
  const warnings = namesOutsideRange(ranges, point).map(
    (name) =>
      `${name} = ${point[name]} is outside the trained range, ${ranges[name].min} to ${ranges[name].max}. The prediction is an extrapolation.`,
  );
  if (distanceOffSpan(model, position) > 0)
    warnings.push(
      'the samples lie on a line or plane of the parameter space, and this point is off it. Their effects cannot be told apart.',
    );
  for (const { parameter } of uncheckedErrors(model, position, measure))
    warnings.push(
      `the samples have only two values of ${Object.keys(ranges)[parameter]}, so the model could not be tested between them.`,
    );
  warnings.push(...failureWarnings(model, position));
  if (model.isProvisional) warnings.push('training has not finished, so this model is provisional.');

  const aboutStart = initialState ? undefined : meanStartWarning(model);
  if (aboutStart) warnings.push(aboutStart);

  let estimate = estimateAt(model, position, measure);
  const miss = initialState && model.kind === 'latent' ? startMiss(model, point, initialState, measure) : 0;
  if (miss > Math.max(FOREIGN_START, estimate.high)) {
    warnings.push(
      `the model cannot represent this initial state: its first snapshot is ${formatPercent(miss)} off. It is unlike the training data.`,
    );
    estimate = widened(estimate, miss);
  }
  const [lead, check] = [leadOf(model, maximum(times)), model.kind === 'latent' ? model.forecast : undefined];
  if (lead > 0)
    estimate = check ? widened(estimate, forecastError(check, lead)) : { ...estimate, high: Infinity };
  const aboutForecast = forecastWarning(model, times);
  return {
    estimate: { ...estimate, measure },
    warnings: aboutForecast ? [...warnings, aboutForecast] : warnings,
  };
}

/**
 * Merges warnings that differ only in their numbers. They are counted if `areAll`: if no point was left
 * unassessed.
 */
export function gatheredWarnings(assessments: Assessment[], areAll: boolean = true): string[] {
  const kinds = new Map<string, string[]>();
  for (const warning of assessments.flatMap(({ warnings }) => warnings)) {
    const kind = warning.replace(/(?<= )-?\d[\d.e+-]*/g, '');
    kinds
      .set(kind, kinds.get(kind) ?? [])
      .get(kind)
      ?.push(warning);
  }
  return [...kinds.values()].map(([first, ...others]) =>
    others.length > 0
      ? `${first} The same holds at ${areAll ? plural(others.length, 'more point') : 'other points'}.`
      : first,
  );
}
