import { distance, type Vector } from '../numerics/vector';
import { onAxes } from '../regress/interpolation';
import type { Estimated } from './errorModel';
import { gapsTo } from './estimate';

/** Whether a position, in unit coordinates, is nearer to a point where the solver failed than to any sample. */
export function isNearFailure({ errors, samples, failures }: Estimated, position: Vector): boolean {
  if (!errors || !failures?.length) return false;
  const place = onAxes(errors.process, position);
  const nearestSample = Math.min(...gapsTo(errors.process, samples, position));
  return failures.some((failure) => distance(onAxes(errors.process, failure), place) < nearestSample);
}
