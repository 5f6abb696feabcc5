// Moves one mesh's points so that its boundary lies on another's, from the meshes alone. A smooth map does nearly all of
// that. Then each point of the boundary is put on the other one, and the points inside follow.
import type { Mesh } from '../mesh/mesh';
import type { Matrix } from '../numerics/matrix';
import { memoised, remembered } from '../numerics/memoised';
import { addScaled, chunks, maximum, range, spreadIndices } from '../numerics/vector';
import { FacetSearch } from './facetSearch';
import { boundaryPoints, follow } from './following';
import { outlineOf, type Outline } from './outline';
import { pairingsOf, type Pairing } from './pairing';
import { slidingMap, slidingWeights } from './sliding';
import { keepThin } from './thinMesh';
import { along, inner, middleOf, minus, pointOf, setPoint, squareBetween, type Triple } from './triples';

/** A way of pairing that leaves the boundaries this near, over the size, is taken without trying the next. */
const NEAR_ENOUGH = 0.02;
/** So many facets of the other boundary are checked to have been reached. */
const CHECKED_FACETS = 1400;
/** Points are mapped so many at a time, to keep the splines' values small. */
const BATCH = 1024;

/** All that takes time to find, as plain data. */
export interface MorphRecipe {
  /** How far the two boundaries still lie apart at most, before the last of that is closed, over the size. */
  gap: number;
  /** Of the smooth map. */
  weights: Matrix;
  /** [boundary points, 3] each, in the order of `boundaryPoints`: their places, and their moves after the smooth map. */
  boundary: Float64Array;
  lastMoves: Float64Array;
}

export interface Morph extends MorphRecipe {
  /** [points, 3] */
  points(): Float64Array;
}

/** For each point of the boundary, one facet for each of the ways that it faces there. */
const facetsAround = remembered(({ facets }: Outline): Map<number, number[]> => {
  const around = new Map<number, number[]>();
  facets.forEach(({ points, normal }, facet) => {
    for (const point of points) {
      const known = around.get(point) ?? [];
      if (known.every((other) => inner(facets[other].normal, normal) < Math.SQRT1_2))
        around.set(point, [...known, facet]);
    }
  });
  return around;
});

/** Where a point of the boundary belongs, once it has been mapped to `start`. */
function landing(from: Outline, pairing: Pairing, point: number, start: Triple): Triple {
  const seam = pairing.ofPoints.get(point);
  if (seam) return seam.nearest(start).place;
  const around = facetsAround(from).get(point) ?? [];
  // A point on a crease that has no partner goes to each of its sides in turn.
  return around.reduce((place, own) => {
    const { search } = pairing.ofFacet(own);
    const { place: near, facet } = search.nearest(
      place,
      from.facets[own].normal,
      around.length > 1 ? 0.01 : 0.002,
    );
    return along(place, inner(minus(near, place), facet.normal), facet.normal);
  }, start);
}

/** The square of the largest distance from the second boundary to the first one, with that at `points`. */
function squareMissed(from: Outline, to: Outline, points: Float64Array): number {
  const reached = new FacetSearch(
    from.facets.map((facet) => ({ ...facet, corners: facet.points.map((point) => pointOf(points, point)) })),
    to.size,
  );
  return maximum(
    spreadIndices(0, to.facets.length - 1, CHECKED_FACETS).map((k) => {
      const place = middleOf(to.facets[k].corners);
      return squareBetween(to.flattened(reached.nearest(place).place), to.flattened(place));
    }),
  );
}

/** [points, 3], with `some` of them after the smooth map. */
function mapped(from: Outline, to: Outline, weights: Matrix, some: number[]): Float64Array {
  const [map, points] = [slidingMap(from, to, weights), new Float64Array(from.mesh.points.length)];
  for (const batch of chunks(some, BATCH))
    map(batch.map((point) => pointOf(from.mesh.points, point))).forEach((place, k) =>
      setPoint(points, batch[k], place),
    );
  return points;
}

function recipeBy(from: Outline, to: Outline, pairing: Pairing): MorphRecipe {
  const [weights, outer] = [slidingWeights(from, to, pairing), boundaryPoints(from)];
  const starts = mapped(from, to, weights, outer);
  const [boundary, lastMoves] = [0, 1].map(() => new Float64Array(3 * outer.length));
  const squares = outer.map((point, k) => {
    const start = pointOf(starts, point);
    const move = from.flattened(minus(landing(from, pairing, point, start), start));
    setPoint(boundary, k, along(start, 1, move));
    setPoint(lastMoves, k, move);
    return inner(move, move);
  });
  // A part of the target that nothing was drawn to shows only from its side.
  const widest = Math.max(maximum(squares), squareMissed(from, to, starts));
  return { gap: Math.sqrt(widest) / to.size, weights, boundary, lastMoves };
}

/** The two must be bodies of one topology. */
export const morphRecipe = memoised((source: Mesh, target: Mesh): MorphRecipe => {
  const [from, to] = [outlineOf(source), outlineOf(target)];
  let best: MorphRecipe | undefined;
  for (const pairing of pairingsOf(from, to)) {
    const own = recipeBy(from, to, pairing);
    if (!best || own.gap < best.gap || Number.isNaN(best.gap)) best = own;
    if (best.gap <= NEAR_ENOUGH) break;
  }
  return best as MorphRecipe;
});

export function morph(source: Mesh, target: Mesh, recipe: MorphRecipe = morphRecipe(source, target)): Morph {
  return {
    ...recipe,
    points(): Float64Array {
      const [from, to] = [outlineOf(source), outlineOf(target)];
      const points = mapped(from, to, recipe.weights, range(source.points.length / 3));
      const moves = new Float64Array(points.length);
      boundaryPoints(from).forEach((point, k) => setPoint(moves, point, pointOf(recipe.lastMoves, k)));
      follow(from, moves);
      addScaled(points, 1, moves);
      keepThin(points, from, to);
      return points;
    },
  };
}
