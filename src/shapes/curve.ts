import { lastOf, minimumBy } from '../numerics/vector';
import type { Facet } from './facetSearch';
import { along, minus, squareBetween, type Triple } from './triples';

/** A line through points of a mesh. A place on it is given by its share of the length. A closed one repeats past 1. */
export class Curve {
  /** Of each of the `points`. A closed curve ends with its first. */
  readonly shares: Float64Array;
  readonly length: number;

  constructor(
    readonly points: number[],
    readonly places: Triple[],
    readonly isClosed: boolean,
  ) {
    const lengths = new Float64Array(places.length);
    for (let k = 1; k < places.length; k++)
      lengths[k] = lengths[k - 1] + Math.sqrt(squareBetween(places[k], places[k - 1]));
    this.length = lastOf(lengths);
    this.shares = lengths.map((length) => length / this.length);
  }

  get isStraight(): boolean {
    return squareBetween(this.at(0), this.at(1)) > (1 - 1e-5) * this.length ** 2;
  }

  reversed(): Curve {
    return new Curve(this.points.toReversed(), this.places.toReversed(), this.isClosed);
  }

  at(share: number): Triple {
    const [k, past] = intervalOf(this.shares, this.isClosed ? share - Math.floor(share) : share);
    return along(this.places[k], past, minus(this.places[k + 1], this.places[k]));
  }
}

/** The interval of a rising list that holds a value, and how far into it that lies. */
function intervalOf(rising: ArrayLike<number>, value: number): [number, number] {
  let [low, high] = [0, rising.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (rising[middle] <= value) low = middle;
    else high = middle;
  }
  return [low, (value - rising[low]) / (rising[high] - rising[low] || 1)];
}

export function interpolated(knots: number[], values: number[], at: number): number {
  const [k, past] = intervalOf(knots, at);
  return values[k] + past * (values[k + 1] - values[k]);
}

/** The one curve that some segments make, if they do. A loop is cut open at a point that `isCorner`. */
export function curveThrough(
  segments: Pick<Facet, 'points' | 'corners'>[],
  isCorner: (point: number) => boolean,
): Curve | undefined {
  const nodes = new Map<number, { place: Triple; next: number[] }>();
  for (const { points, corners } of segments) {
    if (points.length !== 2) return undefined;
    points.forEach((point, k) =>
      nodes.set(point, { place: corners[k], next: [...(nodes.get(point)?.next ?? []), points[1 - k]] }),
    );
  }
  if (nodes.size < 2 || [...nodes.values()].some(({ next }) => next.length > 2)) return undefined;
  const points = [minimumBy([...nodes], ([point, { next }]) => 2 * next.length - Number(isCorner(point)))[0]];
  while (points.length === 1 || lastOf(points) !== points[0]) {
    const next = nodes.get(lastOf(points))?.next.find((point) => point !== points.at(-2));
    if (next === undefined) break;
    points.push(next);
  }
  const places = points.map((point) => nodes.get(point)?.place as Triple);
  return points.length > segments.length
    ? new Curve(points, places, points[0] === lastOf(points) && !isCorner(points[0]))
    : undefined;
}
