// How far a drawing's vertices are moved: to a predicted geometry, or along a vector such as a displacement.
import { pointsOf } from '../../mesh/mesh';
import { columnsOf, row } from '../../numerics/matrix';
import { mean } from '../../numerics/vector';
import { coordinatesOf } from './domain';
import type { Drawable, Warp } from './quantities';
import { componentsAt, displacementsAt, extremes, warpLimitsAt } from './readings';
import { blended, type Drawing } from './shapes';
import type { Evolution, Population, States } from './states';

/** The places of the mesh's points, where those differ between cases or times. */
export const motionOf = ({ warps }: Drawable): Warp | undefined =>
  warps.find(({ variable }) => variable.isCoordinates);

/** [vertices, 3], along the shape's axes and in its units. */
export function displacements(
  states: States,
  { domain }: Drawable,
  warp: Warp,
  { ofVertices }: Drawing,
): Float32Array {
  const vectors = row(displacementsAt(states, warp, ofVertices.nodes), 0);
  const result = new Float32Array(3 * ofVertices.from.length);
  domain.order.slice(0, domain.form === 'flat' ? 2 : 3).forEach((axis, k) => {
    if (axis < warp.fields.length)
      blended(ofVertices, vectors, warp.fields.length, axis).forEach(
        (value, vertex) => (result[3 * vertex + k] = value / domain.axes[k].scale),
      );
  });
  return result;
}

/** The least and the greatest of those along each axis. */
export function displacementLimits(
  populations: Population[],
  { domain }: Drawable,
  warp: Warp,
  { ofVertices }: Drawing,
): [number, number][] {
  return domain.order.map((axis, k) =>
    extremes(
      populations
        .flatMap((population) => warpLimitsAt(population, warp, ofVertices.nodes).at(axis) ?? [])
        .map((limit) => limit / domain.axes[k].scale),
    ),
  );
}

/** Where a node lies in the geometry of the first snapshot, in the mesh's order of axes. */
export function movedPlace(own: Evolution, drawable: Drawable, node: number): number[] {
  const [{ domain }, motion] = [drawable, motionOf(drawable)];
  if (!motion) return coordinatesOf(domain, node);
  const points = domain.location === 'point' ? Int32Array.of(node) : pointsOf(domain.mesh, node);
  const { data } = componentsAt(own.at(own.times.subarray(0, 1)), motion.fields, points);
  return columnsOf({ rows: points.length, columns: motion.fields.length, data }).map(mean);
}
