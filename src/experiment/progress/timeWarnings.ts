import type { Config } from '../../config/schema';
import { formatNumber, formatPoint } from '../../config/wording';
import type { Observation } from '../../data/observation';
import { minimumBy } from '../../numerics/vector';
import { SPAN_TOLERANCE, spanOf } from '../../screen/brokenCases';

export const nameOf = ({ origin, point }: Observation): string => origin?.file ?? formatPoint(point);

/** What a user should know where the samples' times differ: they are cut to one span, or stretched over it. */
export function warnOfTimes(observations: Observation[], { problem }: Config): string | undefined {
  const extremes = (size: (one: Observation) => number): Observation[] =>
    [1, -1].map((sign) => minimumBy(observations, (one) => sign * size(one)));
  const [shortest, longest] = extremes(spanOf);
  if (spanOf(shortest) < (1 - SPAN_TOLERANCE) * spanOf(longest))
    return `${nameOf(shortest)} spans a time of ${formatNumber(spanOf(shortest), 5)}, and ${nameOf(longest)} ${formatNumber(spanOf(longest), 5)}. The model, and its evaluation, cover only what all cases share.`;
  const [earliest, latest] = extremes(({ times }) => times[0]);
  if (latest.times[0] - earliest.times[0] > SPAN_TOLERANCE * spanOf(shortest))
    return `${nameOf(earliest)} starts at time ${formatNumber(earliest.times[0], 5)}, and ${nameOf(latest)} at ${formatNumber(latest.times[0], 5)}. The model, and its evaluation, cover only what all cases share.`;
  const [fewest, most] = extremes(({ times }) => times.length);
  if ('time' in problem && typeof problem.time === 'object' && fewest.times.length < most.times.length)
    return `${nameOf(fewest)} has ${fewest.times.length} snapshots, and ${nameOf(most)} ${most.times.length}. Each is taken to span the whole of "problem.time".`;
  return undefined;
}
