// How far the truth may lie from a prediction at one node.
import { changesOf, errorScale, type Measure } from '../../data/errorMeasures';
import { rowsOf } from '../../numerics/matrix';
import { centred } from '../../numerics/statistics';
import { maximum, norm } from '../../numerics/vector';
import type { Drawable } from './quantities';
import { componentsAt, someNodes } from './readings';
import type { Evolution } from './states';

/** A field's scale is read at this many times, which spares a long series its full decoding. */
const SURVEYED_TIMES = 40;

/** What the measure divides a miss by, over some nodes, as a root mean square for each. */
function scalePerNode(
  predicted: Evolution,
  { fields }: Drawable,
  nodes: Int32Array,
  measure: Measure,
): number {
  const states = componentsAt(predicted.spread(SURVEYED_TIMES), fields, nodes);
  const sizes = rowsOf(states).map(norm);
  // One node of a steady field has no mean to depart from, and leaves the scale to the field.
  const changes =
    predicted.times.length > 1 ? changesOf(states) : [norm(centred(states.data.subarray(0, states.columns)))];
  const scale = predicted.times.length === 1 && nodes.length === 1 ? 0 : errorScale(sizes, changes);
  return (measure === 'scaled' ? scale : maximum(sizes)) / Math.sqrt(nodes.length);
}

/**
 * What an estimated error is a fraction of, at one node. The estimate is of a norm over the whole field, and says nothing of
 * where the miss lies. Misses gather where the field is most active, so such a node takes its own scale, and any other the field's.
 */
export function scaleAtNode(
  predicted: Evolution,
  drawable: Drawable,
  node: number,
  measure: Measure,
): number {
  return maximum(
    [someNodes(drawable), Int32Array.of(node)].map((nodes) =>
      scalePerNode(predicted, drawable, nodes, measure),
    ),
  );
}
