import { formatNumber, formatPercent } from '../config/wording';
import { continuedTimes, intervalOf } from '../numerics/resampling';
import { lastOf, maximum, type Vector } from '../numerics/vector';
import type { ForecastCheck, Model } from './model';
import { isSteady } from './trajectory';

/** A forecast costs a step for each of the data's, so its length, in spans of the data, has a limit. */
const MAX_LEAD = 100;
/** Up to this many spans past the end, the check of a shorter forecast still says something. */
export const CHECKED_LEAD = 1;
/** A forecast gets no warning if its check stayed under this error, at which `diagnose` calls a model poor. */
export const TOLERATED_ERROR = 0.05;
/** Times in files are often in single precision. This fraction of the span past an end still counts as that end. */
const SLACK = 1e-6;

/** How far a time lies past the last snapshot, as a fraction of the span. 0 within it. */
export function leadOf({ times }: Model, time: number): number {
  const lead = (time - lastOf(times)) / (lastOf(times) - times[0]);
  return lead > SLACK ? lead : 0;
}

/** Why a model cannot predict at this time, if it cannot. */
export function timeComplaint(model: Model, time: number): string | undefined {
  if (isSteady(model)) return 'cannot be given: the model is steady, and has no time.';
  const [start, end] = [model.times[0], lastOf(model.times)];
  const latest = model.kind === 'pod' ? end : end + MAX_LEAD * (end - start);
  if (time >= start - SLACK * (end - start) && time <= latest + SLACK * (end - start)) return undefined;
  const reason = model.kind === 'pod' && time > end ? ' A pod model has no ODE to forecast with.' : '';
  return `must be a number from ${formatNumber(start, 6)} to ${formatNumber(latest, 6)}.${reason}`;
}

/** The snapshots' times up to `end`, continued at their last step. */
export function timesUntil({ times }: Model, end: number): Float64Array {
  const slack = SLACK * (lastOf(times) - times[0]);
  return continuedTimes(times, end).filter((time) => time <= end + slack);
}

/** The error that the check found at a lead. Past the longest lead that it tried, it grows in proportion. */
export function forecastError({ leads, errors }: ForecastCheck, lead: number): number {
  if (lead >= lastOf(leads)) return (lastOf(errors) * lead) / lastOf(leads);
  return lead > 0 ? errors[intervalOf(leads, lead) + 1] : 0;
}

/** What a user should know of a prediction at these times, if any lies past the data and that does not validate. */
export function forecastWarning(model: Model, times: Vector): string | undefined {
  const lead = leadOf(model, maximum(times));
  if (lead === 0) return undefined;
  const check = model.kind === 'latent' ? model.forecast : undefined;
  const error = check ? forecastError(check, lead) : NaN;
  if (error <= TOLERATED_ERROR && lead <= CHECKED_LEAD + SLACK) return undefined;
  const finding = !check
    ? 'forecasts of this model were not checked'
    : error <= TOLERATED_ERROR
      ? 'a forecast of more than the trained span cannot be checked'
      : `a forecast like it, from the first part of the training data, ${Number.isFinite(error) ? `was off by about ${formatPercent(error)}` : 'diverged'}`;
  return `the forecast past time ${formatNumber(lastOf(model.times), 6)} does not validate: ${finding}.`;
}
