// Places and directions in space.
export type Triple = [number, number, number];

export const pointOf = (points: ArrayLike<number>, k: number): Triple => [
  points[3 * k],
  points[3 * k + 1],
  points[3 * k + 2],
];

export function setPoint(points: Float64Array, k: number, place: Triple): void {
  points[3 * k] = place[0];
  points[3 * k + 1] = place[1];
  points[3 * k + 2] = place[2];
}

export const minus = (a: Triple, b: Triple): Triple => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];

/** a + share · b */
export const along = (a: Triple, share: number, b: Triple): Triple => [
  a[0] + share * b[0],
  a[1] + share * b[1],
  a[2] + share * b[2],
];

export const inner = (a: Triple, b: Triple): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export const cross = (a: Triple, b: Triple): Triple => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

export const squareBetween = (a: Triple, b: Triple): number =>
  (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2;

export const unit = (a: Triple): Triple => along([0, 0, 0], 1 / (Math.sqrt(inner(a, a)) || 1), a);

export const middleOf = (places: Triple[]): Triple =>
  places.reduce((all, place) => along(all, 1 / places.length, place), [0, 0, 0]);

/** The barycentric weights of a place in the span of one to four corners. */
export function weightsIn(corners: Triple[], place: Triple): number[] {
  if (corners.length === 1) return [1];
  const offset = minus(place, corners[0]);
  const a = minus(corners[1], corners[0]);
  if (corners.length === 2) return [1 - inner(offset, a) / inner(a, a), inner(offset, a) / inner(a, a)];
  const b = minus(corners[2], corners[0]);
  const normal = cross(a, b);
  const c = corners.length > 3 ? minus(corners[3], corners[0]) : normal;
  const volume = inner(c, normal);
  const turned = cross(c, offset);
  const u = inner(b, turned) / volume;
  const v = -inner(a, turned) / volume;
  const w = inner(offset, normal) / volume;
  return corners.length > 3 ? [1 - u - v - w, u, v, w] : [1 - u - v, u, v];
}

function nearestOnSegment(from: Triple, to: Triple, place: Triple): Triple {
  const edge = minus(to, from);
  const share = inner(minus(place, from), edge) / inner(edge, edge);
  return share >= 1 ? to : share > 0 ? along(from, share, edge) : from;
}

/** The place in a simplex that is nearest to another. It may be one of the corners themselves. */
export function nearestIn(corners: Triple[], place: Triple): Triple {
  const count = corners.length;
  if (count < 3) return nearestOnSegment(corners[0], corners[count - 1], place);
  const weights = weightsIn(corners, place);
  let best: Triple | undefined;
  // It lies on a side that faces the place.
  for (let k = 0; k < count; k++) {
    if (weights[k] >= 0) continue;
    const own =
      count === 3
        ? nearestOnSegment(corners[(k + 1) % 3], corners[(k + 2) % 3], place)
        : nearestIn(corners.toSpliced(k, 1), place);
    if (!best || squareBetween(own, place) < squareBetween(best, place)) best = own;
  }
  if (best) return best;
  return count > 3
    ? place
    : along(along(along([0, 0, 0], weights[0], corners[0]), weights[1], corners[1]), weights[2], corners[2]);
}

/** The length of a segment, or twice the area of a triangle. A point counts as 1. */
export function sizeOf([first, ...others]: Triple[]): number {
  const edges = others.map((corner) => minus(corner, first));
  const side = edges.length > 1 ? cross(edges[0], edges[1]) : edges.at(0);
  return side ? Math.sqrt(inner(side, side)) : 1;
}
