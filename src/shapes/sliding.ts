// The map that bends least while it takes one boundary onto another. It is found by iterated closest points, with only the
// distance across the other boundary counted, so that the two slide along each other.
import type { Matrix } from '../numerics/matrix';
import { multiply } from '../numerics/products';
import { spreadIndices } from '../numerics/vector';
import type { Facet, FacetSearch } from './facetSearch';
import type { Outline } from './outline';
import { boxMap, type Pairing, type PlaceMap } from './pairing';
import { SplineFit, type Demand } from './splineFit';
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

/** The places after the stretch between the two boxes, and then the spline's `moves`, [places, axes]. */
function moved({ axes }: Outline, stretched: PlaceMap, places: Triple[], moves: Matrix): Triple[] {
  return places.map((place, i) => {
    const result = stretched(place);
    for (let k = 0; k < axes.length; k++) result[axes[k]] += moves.data[i * moves.columns + k];
    return result;
  });
}

/** Gives where some places of the first shape go. */
export function slidingMap(from: Outline, to: Outline, weights: Matrix): (places: Triple[]) => Triple[] {
  const [stretched, movesAt] = [boxMap(from.box, to.box), splinesOf(from).mover(weights)];
  return (places) => moved(from, stretched, places, movesAt(places));
}

/** [splines, axes]: the weights of that map. */
export function slidingWeights(from: Outline, to: Outline, pairing: Pairing): Matrix {
  const [ties, stretched, onCurves] = [
    tiesOf(from, pairing),
    boxMap(from.box, to.box),
    [...pairing.onCurves],
  ];
  const matched = spreadIndices(0, onCurves.length - 1, SEAM_SAMPLES).map((k) => onCurves[k]);
  const tied = ties.map(({ place }) => place);
  const places = [...tied, ...matched.map(([point]) => pointOf(from.mesh.points, point))];
  const [values, starts] = [splinesOf(from).valuesAt(places), places.map(stretched)];
  const fit = new SplineFit(from, values);
  const matches = matched.map(([, place], i): Demand => ({
    move: minus(place, starts[ties.length + i]),
    counted: (all) => all,
  }));
  // At first each sheet is held to its partner as a whole, however far that has moved.
  const guesses = ties.map(({ place, search, normal, guess }, i) =>
    minus(guess ? search.nearest(guess(place), normal, 0.01).place : search.facets[0].corners[0], starts[i]),
  );
  let weights = fit.holding(
    [...guesses, ...matches.map(({ move }) => move)],
    [
      ...ties.map(({ search, guess }) => (guess ? GUESS_WEIGHT : Number(isOnePlace(from, search)))),
      ...matches.map(() => 1),
    ],
    LAST_STAGES[0][1],
  );
  for (const [reach, stiffness] of [...(ties[0].guess ? [] : ROUGH_STAGES), ...LAST_STAGES]) {
    const demands = moved(from, stretched, tied, multiply(values, weights)).map((now, i): Demand => {
      const { search, normal } = ties[i];
      const { place, facet } = search.nearest(now, normal, normal ? reach : 0);
      return { move: minus(place, starts[i]), counted: across(to, facet) };
    });
    weights = fit.meeting([...demands, ...matches], stiffness);
  }
  return weights;
}
