import { distance, type Vector } from '../numerics/vector';
import { onAxes } from './interpolation';
import { gapsTo } from './estimate';
import type { Model } from './model';

/** Whether a position, in unit coordinates, is nearer to a point where the solver failed than to any sample. */
export function isNearFailure({ errors, samples, failures }: Model, position: Vector): boolean {
  if (!errors || !failures?.length) return false;
  const place = onAxes(errors.process, position);
  const nearestSample = Math.min(...gapsTo(errors.process, samples, position));
  return failures.some((failure) => distance(onAxes(errors.process, failure), place) < nearestSample);
}

export function failureWarnings(model: Model, position: Vector): string[] {
  return isNearFailure(model, position)
    ? ['the solver failed near this point, and no sample is as near. The estimate does not allow for that.']
    : [];
}
