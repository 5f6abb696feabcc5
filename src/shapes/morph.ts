// Moves one mesh's points so that its boundary lies on another's, from the meshes alone. The move is a spline that bends as
// little as it can (iterated closest points, with distances along the normal), so boundaries slide along each other.
import type { Mesh } from '../mesh/mesh';
import { addToDiagonal, solveSymmetric } from '../numerics/linearSystems';
import { row, rowsOf, tabulate, transpose, zeros, type Matrix } from '../numerics/matrix';
import { remembered } from '../numerics/memoised';
import { columnProducts, multiply } from '../numerics/products';
import { addScaled, chunks, maximum, range, spreadIndices } from '../numerics/vector';
import { BoxTree } from './boxTree';
import { outlineOf, type Outline } from './outline';
import { along, inner, middleOf, minus, nearestIn, pointOf, squareBetween, type Triple } from './triples';

/** The spline has at most so many centres, and is fitted at so many places of the boundary, from among so many facets. */
const [CENTRES, SAMPLES, POOL] = [120, 700, 20_000];
/** Places are spread as if a difference of 1 in the normal were this share of the size, which favours small, curved parts. */
const CURVATURE_WEIGHT = 0.1;
/** In turn: the weight of the normals in finding closest points, and that of the bending. Each is used twice. */
const SCHEDULE = [
  [0.3, 1e-3],
  [0.3, 1e-4],
  [0.1, 1e-5],
  [0.1, 1e-6],
  [0.03, 1e-6],
  [0.03, 1e-6],
];
/** What the spline leaves at the boundary fades inward over this many times its own largest size. */
const FADING = 6;

export interface Morphed {
  /** [points, 3] */
  points: Float64Array;
  /** How far the two boundaries still lie apart at most, before the last of that is closed, over the size. */
  gap: number;
}

interface Sample {
  place: Triple;
  normal: Triple;
}

/** Each is the farthest from those before it. */
function spreadSamples({ facets, size }: Outline): Sample[] {
  // A coarse boundary is sampled more than once on each facet.
  const shares = facets.length < SAMPLES ? 0.5 : 0;
  const pool = spreadIndices(0, facets.length - 1, POOL).flatMap((k) => {
    const [{ corners, normal }, middle] = [facets[k], middleOf(facets[k].corners)];
    return (shares > 0 ? corners : [middle]).map((corner) => ({
      place: along(middle, shares, minus(corner, middle)),
      normal,
    }));
  });
  const [gaps, chosen] = [new Float64Array(pool.length).fill(Infinity), Array<Sample>()];
  for (let next = 0; chosen.length < SAMPLES && gaps[next] > 0; next = gaps.indexOf(maximum(gaps))) {
    const { place, normal } = pool[next];
    chosen.push(pool[next]);
    for (let k = 0; k < pool.length; k++)
      gaps[k] = Math.min(
        gaps[k],
        squareBetween(pool[k].place, place) +
          (CURVATURE_WEIGHT * size) ** 2 * squareBetween(pool[k].normal, normal),
      );
  }
  return chosen;
}

/** The splines ‖x - c‖³ of one shape, and the affine maps. */
class Splines {
  readonly samples: Sample[];
  /** [samples, splines] */
  readonly atSamples: Matrix;
  /** [splines, splines]: the energy of bending. */
  readonly bending: Matrix;
  private readonly centres: Triple[];
  /** Takes the affine part out of the centres' weights, without which that energy would not be positive. */
  private readonly freeing: Matrix;

  constructor(private readonly outline: Outline) {
    this.samples = spreadSamples(outline);
    this.centres = this.samples
      .slice(0, Math.min(CENTRES, Math.ceil(this.samples.length / 2)))
      .map(({ place }) => place);
    const [count, raw] = [this.centres.length, this.rawAt(this.centres)];
    const affine = tabulate(count, raw.columns - count, (i, j) => row(raw, i)[count + j]);
    const projector = multiply(
      affine,
      solveSymmetric(addToDiagonal(columnProducts(affine, affine), 1e-12), transpose(affine)),
    );
    this.freeing = tabulate(
      raw.columns,
      raw.columns,
      (i, j) => Number(i === j) - (i < count && j < count ? row(projector, i)[j] : 0),
    );
    this.atSamples = multiply(this.rawAt(this.samples.map(({ place }) => place)), this.freeing);
    const kernel = tabulate(raw.columns, raw.columns, (i, j) =>
      i < count && j < count ? row(raw, i)[j] : 0,
    );
    this.bending = multiply(this.freeing, multiply(kernel, this.freeing));
  }

  /** [places, axes], for `weights` [splines, axes]. */
  moves(weights: Matrix, places: Triple[]): Matrix {
    return multiply(this.rawAt(places), multiply(this.freeing, weights));
  }

  private rawAt(places: Triple[]): Matrix {
    const [{ centres }, { axes, box, size }] = [this, this.outline];
    const values = zeros(places.length, centres.length + 1 + axes.length);
    const isUsed = range(3).map((axis) => Number(axes.includes(axis)) / size ** 2);
    for (let i = 0, at = 0; i < places.length; i++) {
      const place = places[i];
      for (const centre of centres) {
        const square =
          isUsed[0] * (place[0] - centre[0]) ** 2 +
          isUsed[1] * (place[1] - centre[1]) ** 2 +
          isUsed[2] * (place[2] - centre[2]) ** 2;
        values.data[at++] = square * Math.sqrt(square);
      }
      values.data[at++] = 1;
      for (const axis of axes)
        values.data[at++] = (place[axis] - (box[axis].low + box[axis].high) / 2) / size;
    }
    return values;
  }
}

const splinesOf = remembered((outline: Outline) => new Splines(outline));

/** Stretches one box onto the other. */
function boxMap(from: Outline, to: Outline): (place: Triple) => Triple {
  const ratios = from.box.map(({ low, high }, axis) =>
    high > low ? (to.box[axis].high - to.box[axis].low) / (high - low) : 0,
  );
  return (place) =>
    place.map((value, axis) => to.box[axis].low + ratios[axis] * (value - from.box[axis].low)) as Triple;
}

function moved(place: Triple, axes: number[], move: Float64Array): Triple {
  const result: Triple = [...place];
  axes.forEach((axis, k) => (result[axis] += move[k]));
  return result;
}

/** [splines, axes]: the spline that is added to the stretch between the boxes. */
function fittedWeights(from: Outline, to: Outline): Matrix {
  const [{ samples, atSamples, bending }, { axes }] = [splinesOf(from), from];
  const [count, starts] = [atSamples.columns, samples.map(({ place }) => boxMap(from, to)(place))];
  let weights = zeros(count, axes.length);
  for (const [reach, stiffness] of SCHEDULE.flatMap((stage) => [stage, stage])) {
    const [equations, targets] = [zeros(samples.length, axes.length * count), zeros(samples.length, 1)];
    rowsOf(multiply(atSamples, weights)).forEach((move, i) => {
      const { place, facet } = to.nearest(moved(starts[i], axes, move), samples[i].normal, reach);
      axes.forEach((axis, k) =>
        addScaled(
          row(equations, i).subarray(k * count, (k + 1) * count),
          facet.normal[axis],
          row(atSamples, i),
        ),
      );
      targets.data[i] = inner(facet.normal, minus(place, starts[i]));
    });
    const gram = addToDiagonal(columnProducts(equations, equations), 1e-10 * samples.length);
    for (const k of axes.keys())
      rowsOf(bending).forEach((line, j) =>
        addScaled(
          row(gram, k * count + j).subarray(k * count, (k + 1) * count),
          stiffness * samples.length,
          line,
        ),
      );
    weights = transpose({
      rows: axes.length,
      columns: count,
      data: solveSymmetric(gram, columnProducts(equations, targets)).data,
    });
  }
  return weights;
}

/** Puts each point of the boundary on the other one, and lets the points near it follow. Gives the largest such move. */
function closeGaps(points: Float64Array, from: Outline, to: Outline): number {
  // A point on an edge or a corner has several normals, and goes to each of those sides in turn.
  const normals = new Map<number, Triple[]>();
  for (const facet of from.facets)
    for (const point of facet.points) {
      const known = normals.get(point) ?? [];
      if (known.every((other) => inner(other, facet.normal) < Math.SQRT1_2))
        normals.set(point, [...known, facet.normal]);
    }
  const gaps = [...normals].map(([point, own]) => {
    const start = pointOf(points, point);
    const end = own.reduce((place, normal) => {
      const { place: near, facet } = to.nearest(place, normal, own.length > 1 ? 0.01 : 0);
      return along(place, inner(minus(near, place), facet.normal), facet.normal);
    }, start);
    return { start, move: minus(end, start) };
  });
  const largest = Math.sqrt(maximum(gaps.map(({ move }) => inner(move, move))));
  const tree = new BoxTree(Float64Array.from(gaps.flatMap(({ start }) => [...start, ...start])), 3);
  for (let point = 0; point < points.length / 3; point++) {
    const place = pointOf(points, point);
    const nearest = tree.nearest(
      place,
      (k) => squareBetween(gaps[k].start, place),
      undefined,
      (FADING * largest) ** 2,
    );
    if (nearest < 0) continue;
    const { start, move } = gaps[nearest];
    points.set(
      along(place, 1 - Math.sqrt(squareBetween(start, place)) / (FADING * largest), move),
      3 * point,
    );
  }
  return largest;
}

/** The two must be bodies of one topology. */
export function morph(source: Mesh, target: Mesh): Morphed {
  const [from, to] = [outlineOf(source), outlineOf(target)];
  const [weights, stretched, points] = [
    fittedWeights(from, to),
    boxMap(from, to),
    new Float64Array(source.points.length),
  ];
  for (const some of chunks(range(points.length / 3), 4096)) {
    const places = some.map((point) => pointOf(source.points, point));
    rowsOf(splinesOf(from).moves(weights, places)).forEach((move, k) =>
      points.set(moved(stretched(places[k]), from.axes, move), 3 * some[k]),
    );
  }
  // A part of the target that nothing was drawn to shows only from its side.
  const reached = from.facets.map(({ points: own }) => own.map((point) => pointOf(points, point)));
  const tree = new BoxTree(
    Float64Array.from(
      reached.flatMap((corners) =>
        [Math.min, Math.max].flatMap((end) =>
          range(3).map((axis) => end(...corners.map((corner) => corner[axis]))),
        ),
      ),
    ),
    3,
  );
  const missed = spreadIndices(0, to.facets.length - 1, 2 * SAMPLES).map((k) => {
    const place = middleOf(to.facets[k].corners);
    const squareTo = (facet: number): number => squareBetween(nearestIn(reached[facet], place), place);
    return squareTo(Math.max(tree.nearest(place, squareTo), 0));
  });
  return { points, gap: Math.max(closeGaps(points, from, to), Math.sqrt(maximum(missed))) / to.size };
}
