// How the points inside a mesh follow small moves of its boundary.
import { countOf } from '../mesh/mesh';
import { remembered } from '../numerics/memoised';
import { BoxTree } from './boxTree';
import { holdersOf, neighboursOf, pointLists, type Lists } from './lists';
import type { Outline } from './outline';
import { pointOf, squareBetween } from './triples';

/** Enough to smooth over a few cells, which is as far as a small move needs to reach. */
const SWEEPS = 8;

interface Web extends Lists {
  /** The inner points, nearest to the boundary first. */
  order: Int32Array;
  /** For each of the `items`: the inverse square of the distance, so that thin cells on a wall move with it as a whole. */
  weights: Float32Array;
}

export const boundaryPoints = remembered(({ facets }: Outline): number[] => {
  const points = new Set<number>();
  for (const facet of facets) for (const point of facet.points) points.add(point);
  return [...points];
});

const webOf = remembered((outline: Outline): Web => {
  const [{ mesh, size }, count] = [outline, countOf(outline.mesh, 'point')];
  const [ofCells, { points }] = [pointLists(mesh, 'all'), mesh];
  const { offsets, items } = neighboursOf(holdersOf(ofCells, count), ofCells);
  const weights = new Float32Array(items.length);
  for (let point = 0; point < count; point++)
    for (let k = offsets[point]; k < offsets[point + 1]; k++) {
      let square = 0;
      for (const axis of outline.axes)
        square += (points[3 * point + axis] - points[3 * items[k] + axis]) ** 2;
      // The point behind this one, in a mesh that is one cell thick, says nothing new.
      weights[k] = square > (1e-9 * size) ** 2 ? size ** 2 / square : 0;
    }
  const outer = boundaryPoints(outline).map((point) => pointOf(points, point));
  const tree = new BoxTree(Float64Array.from(outer.flatMap((place) => [...place, ...place])), 3);
  const depths = new Float64Array(count).map((_, point) => {
    const place = pointOf(points, point);
    const squareTo = (k: number): number => squareBetween(outer[k], place);
    return squareTo(tree.nearest(place, squareTo));
  });
  const isOuter = new Set(boundaryPoints(outline));
  const order = Int32Array.from(depths.keys())
    .filter((point) => !isOuter.has(point))
    .sort((a, b) => depths[a] - depths[b]);
  return { offsets, items, weights, order };
});

/** Fills in `moves`, [points, 3], from those of the boundary's points: each becomes the mean of its neighbours' (Gauss-Seidel). */
export function follow(outline: Outline, moves: Float64Array): void {
  const { offsets, items, weights, order } = webOf(outline);
  const isKnown = new Uint8Array(moves.length / 3).fill(1);
  for (const point of order) isKnown[point] = 0;
  for (let sweep = 0; sweep < SWEEPS; sweep++)
    for (const point of order) {
      let [x, y, z, total] = [0, 0, 0, 0];
      for (let k = offsets[point]; k < offsets[point + 1]; k++) {
        const weight = weights[k] * isKnown[items[k]];
        x += weight * moves[3 * items[k]];
        y += weight * moves[3 * items[k] + 1];
        z += weight * moves[3 * items[k] + 2];
        total += weight;
      }
      if (total === 0) continue;
      moves[3 * point] = x / total;
      moves[3 * point + 1] = y / total;
      moves[3 * point + 2] = z / total;
      isKnown[point] = 1;
    }
}
