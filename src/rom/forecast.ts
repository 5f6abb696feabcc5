import { continuedTimes } from '../numerics/resampling';
import { lastOf } from '../numerics/vector';
import { CHECKED_LEAD } from '../validate/forecastCheck';
import { hasOde, isDriven, type Model } from './model';

/** A forecast costs a step for each of the data's, so its length, in spans of the data, has a limit. */
const MAX_LEAD = 100;
/** Times in files are often in single precision. This fraction of the span past an end still counts as that end. */
export const SLACK = 1e-6;

/** How far a time lies past the last snapshot, as a fraction of the span. 0 within it. */
export function leadOf({ times }: Model, time: number): number {
  const lead = (time - lastOf(times)) / (lastOf(times) - times[0]);
  return lead > SLACK ? lead : 0;
}

/** Whether a forecast is longer than any check can speak for. */
export function isBeyondChecks(lead: number): boolean {
  return lead > CHECKED_LEAD + SLACK;
}

/** The times at which a model can predict, and whether one is among them. */
export function timeLimits(model: Model): {
  start: number;
  latest: number;
  allows: (time: number) => boolean;
} {
  const start = model.times[0];
  const end = isDriven(model)
    ? start + model.timeUnit * lastOf(model.surrogate.history.times)
    : lastOf(model.times);
  const [latest, slack] = [hasOde(model) ? end + MAX_LEAD * (end - start) : end, SLACK * (end - start)];
  return { start, latest, allows: (time) => time >= start - slack && time <= latest + slack };
}

/** The snapshots' times up to `end`, continued at their last step. */
export function timesUntil({ times }: Model, end: number): Float64Array {
  const slack = SLACK * (lastOf(times) - times[0]);
  return continuedTimes(times, end).filter((time) => time <= end + slack);
}
