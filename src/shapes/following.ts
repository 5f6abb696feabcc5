// How the points inside a mesh follow small moves of its boundary.
import { countOf } from '../mesh/mesh';
import { remembered } from '../numerics/memoised';
import { range } from '../numerics/vector';
import { holdersOf, neighboursOf, pointLists, type Lists } from './lists';
import type { Outline } from './outline';

/** Enough to smooth over a few cells, which is as far as a small move needs to reach. */
const SWEEPS = 4;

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

function squareBetween(points: Float64Array, a: number, b: number, axes: number[]): number {
  let square = 0;
  for (const axis of axes) square += (points[3 * a + axis] - points[3 * b + axis]) ** 2;
  return square;
}

/** Each point's squared distance from the boundary. The nearest point there is handed from neighbour to neighbour. */
function depthsOf(outline: Outline, { offsets, items }: Lists): Float64Array {
  const [depths, nearest] = [
    new Float64Array(offsets.length - 1).fill(Infinity),
    new Int32Array(offsets.length - 1),
  ];
  let front = boundaryPoints(outline);
  for (const point of front) [depths[point], nearest[point]] = [0, point];
  while (front.length > 0) {
    const next = new Set<number>();
    for (const point of front)
      for (let k = offsets[point]; k < offsets[point + 1]; k++) {
        const other = items[k];
        if (depths[other] <= depths[point]) continue;
        const square = squareBetween(outline.mesh.points, other, nearest[point], outline.axes);
        if (square >= depths[other]) continue;
        depths[other] = square;
        nearest[other] = nearest[point];
        next.add(other);
      }
    front = [...next];
  }
  return depths;
}

const webOf = remembered((outline: Outline): Web => {
  const [{ mesh, size, axes }, count] = [outline, countOf(outline.mesh, 'point')];
  const ofCells = pointLists(mesh, 'all');
  const { offsets, items } = neighboursOf(holdersOf(ofCells, count), ofCells);
  const weights = new Float32Array(items.length);
  for (let point = 0; point < count; point++)
    for (let k = offsets[point]; k < offsets[point + 1]; k++) {
      const square = squareBetween(mesh.points, point, items[k], axes) / (size * size);
      // The point behind this one, in a mesh that is one cell thick, says nothing new.
      weights[k] = square > 1e-18 ? 1 / square : 0;
    }
  const [depths, isOuter] = [depthsOf(outline, { offsets, items }), new Set(boundaryPoints(outline))];
  const order = range(count)
    .filter((point) => !isOuter.has(point) && depths[point] < Infinity)
    .sort((a, b) => depths[a] - depths[b]);
  return { offsets, items, weights, order: Int32Array.from(order) };
});

/** Fills in `moves`, [points, 3], from those of the boundary's points: each becomes the mean of its neighbours' (Gauss-Seidel). */
export function follow(outline: Outline, moves: Float64Array): void {
  const { offsets, items, weights, order } = webOf(outline);
  const isKnown = new Uint8Array(moves.length / 3).fill(1);
  for (const point of order) isKnown[point] = 0;
  for (let sweep = 0; sweep < SWEEPS; sweep++)
    for (const point of order) {
      let x = 0;
      let y = 0;
      let z = 0;
      let total = 0;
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
