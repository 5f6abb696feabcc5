// The map that bends least while it takes one boundary onto another. It is found by iterated closest points, with only the
// distance across the other boundary counted, so that the two slide along each other.
import { addToDiagonal, solveSymmetric } from '../numerics/linearSystems';
import { row, rowsOf, transpose, withScaledRows, zeros, type Matrix } from '../numerics/matrix';
import { columnProducts, multiply } from '../numerics/products';
import { addScaled, range, spreadIndices } from '../numerics/vector';
import type { Facet, FacetSearch } from './facetSearch';
import type { Outline } from './outline';
import { boxMap, type Pairing, type PlaceMap } from './pairing';
import { splinesOf } from './splines';
import { along, inner, minus, pointOf, unit, type Triple } from './triples';

/** In turn: the weight of the normals in finding closest points, and that of the bending. Paired sheets need only the last stages. */
const ROUGH_STAGES = [
  [0.3, 1e-2],
  [0.3, 1e-2],
  [0.3, 1e-3],
  [0.1, 1e-3],
  [0.1, 1e-4],
  [0.03, 1e-4],
];
const LAST_STAGES = [
  [0.01, 1e-5],
  [0.003, 1e-5],
  [0.003, 1e-5],
];
/** The map is fitted at so many points of the seams. */
const SEAM_SAMPLES = 300;
/** At first, the weight of a guess from the boxes around two sheets, against that of a corner or of a match between two curves. */
const GUESS_WEIGHT = 0.01;

/** A place of the first boundary, and where it belongs. */
interface Tie {
  place: Triple;
  search: FacetSearch;
  /** Absent on a seam. */
  normal?: Triple;
  guess?: PlaceMap;
}

function tiesOf(from: Outline, pairing: Pairing): Tie[] {
  const seams = [...pairing.ofPoints];
  const stride = Math.ceil(seams.length / SEAM_SAMPLES);
  return [
    ...splinesOf(from).samples.map(({ place, facet }) => ({
      place,
      normal: from.facets[facet].normal,
      ...pairing.ofFacet(facet),
    })),
    ...seams
      .filter(([, { facets }], k) => k % stride === 0 || facets[0].points.length === 1)
      .map(([point, search]) => ({ place: pointOf(from.mesh.points, point), search })),
  ];
}

/** Whether a seam is a corner. That of a flat shape may be an edge through its thickness. */
const isOnePlace = ({ axes }: Outline, { facets }: FacetSearch): boolean =>
  facets.length === 1 && (axes.length < 3 || facets[0].points.length === 1);

/** The part of a direction that leads off a facet or a seam. */
function across(outline: Outline, { normal, corners }: Facet): (direction: Triple) => Triple {
  if (inner(normal, normal) > 0) return (direction) => along([0, 0, 0], inner(direction, normal), normal);
  const tangent = outline.flattened(unit(minus(corners[corners.length - 1], corners[0])));
  return (direction) => along(direction, -inner(direction, tangent), tangent);
}

/** What is asked of the move at a tie: that it be `move`, in that part which `counted` gives. */
interface Demand {
  move: Triple;
  counted: (direction: Triple) => Triple;
}

/** [splines, axes]: least squares over the demands, plus the bending. `values` is [demands, splines]. */
function weightsFor(from: Outline, values: Matrix, demands: Demand[], stiffness: number): Matrix {
  const [{ axes }, { bending, samples }, count] = [from, splinesOf(from), values.columns];
  const [gram, loads] = [zeros(axes.length * count, axes.length * count), zeros(axes.length * count, 1)];
  axes.forEach((axis, k) => {
    const direction = range(3).map((other) => Number(other === axis)) as Triple;
    const shares = demands.map(({ counted }) => counted(direction));
    shares.forEach((share, i) =>
      addScaled(
        loads.data.subarray(k * count, (k + 1) * count),
        inner(share, demands[i].move),
        row(values, i),
      ),
    );
    for (const j of range(k + 1)) {
      const scaled = withScaledRows(
        values,
        shares.map((share) => share[axes[j]]),
      );
      rowsOf(columnProducts(values, scaled)).forEach((line, i) => {
        if (j === k) addScaled(line, stiffness * samples.length, row(bending, i));
        row(gram, k * count + i).set(line, j * count);
      });
    }
  });
  const { data } = solveSymmetric(addToDiagonal(gram, 1e-10 * samples.length), loads);
  return transpose({ rows: axes.length, columns: count, data });
}

/** Gives where some places of the first shape go. The spline is added to the stretch between the two boxes. */
export function slidingMap(from: Outline, to: Outline, pairing: Pairing): (places: Triple[]) => Triple[] {
  const [splines, ties, stretched] = [splinesOf(from), tiesOf(from, pairing), boxMap(from.box, to.box)];
  const moved = (places: Triple[], moves: Matrix): Triple[] =>
    places.map((place, i) => {
      const result = stretched(place);
      from.axes.forEach((axis, k) => (result[axis] += moves.data[i * moves.columns + k]));
      return result;
    });
  const matched = spreadIndices(0, pairing.onCurves.size - 1, SEAM_SAMPLES);
  const [onCurves, tied] = [[...pairing.onCurves], ties.map(({ place }) => place)];
  const places = [...tied, ...matched.map((k) => pointOf(from.mesh.points, onCurves[k][0]))];
  const [values, starts] = [splines.valuesAt(places), places.map(stretched)];
  const held = (place: Triple, i: number, weight: number): Demand => ({
    move: minus(place, starts[i]),
    counted: (direction) => along([0, 0, 0], weight, direction),
  });
  const matches = matched.map((k, i) => held(onCurves[k][1], ties.length + i, 1));
  // At first each sheet is held to its partner as a whole, however far that has moved.
  const guesses = ties.map(({ place, search, normal, guess }, i) =>
    guess
      ? held(search.nearest(guess(place), normal, 0.01).place, i, GUESS_WEIGHT)
      : held(search.facets[0].corners[0], i, Number(isOnePlace(from, search))),
  );
  let weights = weightsFor(from, values, [...guesses, ...matches], LAST_STAGES[0][1]);
  for (const [reach, stiffness] of [...(ties[0].guess ? [] : ROUGH_STAGES), ...LAST_STAGES]) {
    const demands = moved(tied, multiply(values, weights)).map((now, i): Demand => {
      const { search, normal } = ties[i];
      const { place, facet } = search.nearest(now, normal, normal ? reach : 0);
      return { move: minus(place, starts[i]), counted: across(to, facet) };
    });
    weights = weightsFor(from, values, [...demands, ...matches], stiffness);
  }
  const movesAt = splines.mover(weights);
  return (some) => moved(some, movesAt(some));
}
