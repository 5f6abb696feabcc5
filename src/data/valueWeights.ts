// The norm that counts each value by the size of its cell: ‖u‖² = Σ w u², which is the integral of u² but for a factor.
import { measuresOf } from '../mesh/measures';
import type { Location } from '../mesh/mesh';
import { mean } from '../numerics/vector';
import { fieldPlaces, fieldVariables, stateSize, type StateLayout } from './stateLayout';

/** What stands for no part of the domain must still be recovered from the basis, so no weight is less than this. */
const LEAST_WEIGHT = 1e-6;

/** [degrees of freedom], with a mean of 1 in each field. Undefined if all values count alike. */
export function valueWeights(layout: StateLayout): Float64Array | undefined {
  const { mesh, isWeighted } = layout;
  if (!mesh || !isWeighted) return undefined;
  const weights = new Float64Array(stateSize(layout)).fill(1);
  const [variables, known] = [fieldVariables(layout), new Map<Location, Float64Array>()];
  fieldPlaces(layout).forEach(({ start, step }, field) => {
    const location = variables.at(field)?.location;
    if (!location) return;
    const measures = known.get(location) ?? measuresOf(mesh, location);
    known.set(location, measures);
    const usual = mean(measures);
    if (usual > 0)
      measures.forEach(
        (measure, node) => (weights[start + node * step] = Math.max(measure / usual, LEAST_WEIGHT)),
      );
  });
  return weights;
}
