// Moves one mesh's points so that its boundary lies on another's, from the meshes alone. A smooth map does nearly all of
// that. Then each point of the boundary is put on the other one, and the points inside follow.
import type { Mesh } from '../mesh/mesh';
import { memoised, remembered } from '../numerics/memoised';
import { addScaled, chunks, maximum, range, spreadIndices } from '../numerics/vector';
import { FacetSearch } from './facetSearch';
import { boundaryPoints, follow } from './following';
import { outlineOf, type Outline } from './outline';
import { pairingsOf, type Pairing } from './pairing';
import { slidingMap } from './sliding';
import { keepThin } from './thinMesh';
import { along, inner, middleOf, minus, pointOf, squareBetween, type Triple } from './triples';

/** A way of pairing that leaves the boundaries this near, over the size, is taken without trying the next. */
const NEAR_ENOUGH = 0.02;
/** So many facets of the other boundary are checked to have been reached. */
const CHECKED_FACETS = 1400;
/** Points are mapped so many at a time, to keep the splines' values small. */
const BATCH = 1024;

export interface Morph {
  /** How far the two boundaries still lie apart at most, before the last of that is closed, over the size. */
  gap: number;
  /** [boundary points, 3], in the order of `boundaryPoints`. */
  boundary: Float64Array;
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

function morphBy(from: Outline, to: Outline, pairing: Pairing): Morph {
  const [map, outer, { mesh }] = [slidingMap(from, to, pairing), boundaryPoints(from), from];
  const mapped = (some: number[]): Float64Array => {
    const points = new Float64Array(mesh.points.length);
    for (const batch of chunks(some, BATCH))
      map(batch.map((point) => pointOf(mesh.points, point))).forEach((place, k) =>
        points.set(place, 3 * batch[k]),
      );
    return points;
  };
  const [starts, boundary] = [mapped(outer), new Float64Array(3 * outer.length)];
  const gaps = outer.map((point, k) => {
    const start = pointOf(starts, point);
    const gap = from.flattened(minus(landing(from, pairing, point, start), start));
    boundary.set(along(start, 1, gap), 3 * k);
    return gap;
  });
  // A part of the target that nothing was drawn to shows only from its side.
  const widest = Math.max(maximum(gaps.map((gap) => inner(gap, gap))), squareMissed(from, to, starts));
  return {
    gap: Math.sqrt(widest) / to.size,
    boundary,
    points(): Float64Array {
      const [points, moves] = [mapped(range(mesh.points.length / 3)), new Float64Array(mesh.points.length)];
      outer.forEach((point, k) => moves.set(gaps[k], 3 * point));
      follow(from, moves);
      addScaled(points, 1, moves);
      keepThin(points, from, to);
      return points;
    },
  };
}

/** The two must be bodies of one topology. */
export const morph = memoised((source: Mesh, target: Mesh): Morph => {
  const [from, to] = [outlineOf(source), outlineOf(target)];
  let best: Morph | undefined;
  for (const pairing of pairingsOf(from, to)) {
    const own = morphBy(from, to, pairing);
    if (!best || own.gap < best.gap || Number.isNaN(best.gap)) best = own;
    if (best.gap <= NEAR_ENOUGH) break;
  }
  return best as Morph;
});
