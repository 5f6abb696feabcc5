// An output along a line: a sensor at each of some evenly spaced places.
import type { OutputConfig } from '../config/outputSchema';
import { intervalOf } from '../numerics/resampling';
import { distance, lastOf, linspace, sum } from '../numerics/vector';
import { trapezoidWeights } from './places';
import { noted, type Fault, type Named, type Recipe } from './recipeTypes';

const USUAL_POINTS = 50;

function placesAlong(corners: number[][], count: number): { distances: Float64Array; places: number[][] } {
  let length = 0;
  const reached = Float64Array.from(
    corners,
    (corner, k) => (length += distance(corner, corners[Math.max(k - 1, 0)])),
  );
  const distances = linspace(0, lastOf(reached), count);
  const places = Array.from(distances, (own) => {
    const k = Math.min(intervalOf(reached, own), corners.length - 2);
    const share = (own - reached[k]) / (reached[k + 1] - reached[k]) || 0;
    return corners[k].map((from, axis) =>
      Number((from + share * (corners[k + 1][axis] - from)).toPrecision(14)),
    );
  });
  return { distances, places };
}

/** A place outside the mesh is NaN in a profile, and is left out of a number. */
export function alongLine(
  named: Named,
  { along = [], points = USUAL_POINTS, space }: OutputConfig,
  sensorAt: (place: number[]) => Recipe | Fault,
): Recipe | Fault {
  const { distances, places } = placesAlong(along, points);
  const sensors = places.map(sensorAt);
  const terms = sensors.flatMap((sensor) => ('cause' in sensor ? [] : [sensor]));
  const [fault] = sensors.filter((sensor) => 'cause' in sensor);
  if (terms.length === 0) return { key: 'along', cause: `no place of the line can be read: ${fault.cause}` };
  const gaps = `${points - terms.length} of its ${points} places lie outside the field.`;
  const own = terms.length < points ? { ...named, ...noted([named.note, gaps]) } : named;
  if (space === undefined)
    return {
      ...own,
      distances: Array.from(distances),
      terms: sensors.map((sensor) => ('cause' in sensor ? { ...named, expression: NaN, terms: [] } : sensor)),
    };
  const operands = terms.map((_, name) => ({ name }));
  if (space === 'max' || space === 'min') return { ...own, terms, expression: { operator: space, operands } };
  const lengths = trapezoidWeights(distances).filter((_, k) => !('cause' in sensors[k]));
  const whole = space === 'mean' ? sum(lengths) : 1;
  return {
    ...own,
    terms,
    expression: {
      operator: '+',
      operands: operands.map((operand, k) => ({ operator: '*', operands: [lengths[k] / whole, operand] })),
    },
  };
}
