// The parameters that a mesh's shape tells.
import { quoteAll } from '../config/suggestion';
import { FormatError } from '../formats/formatError';
import { matchMesh } from '../mesh/matching';
import type { Mesh } from '../mesh/mesh';
import { addToDiagonal, pseudoInverse, solveSymmetric } from '../numerics/linearSystems';
import { at, average, fromRows, row, type Matrix } from '../numerics/matrix';
import { columnProducts, multiply, rowProducts } from '../numerics/products';
import { distance, range, rootMeanSquare } from '../numerics/vector';
import { pointAt, unitCoordinates, type Point } from '../parameters/ranges';
import { checkedMorph } from '../problems/files/morphedMesh';
import type { Model } from '../rom/model';
import { hasShapes, shapePredictor, somePoints } from '../rom/shape';
import { BoundaryProbes } from '../shapes/probes';

/** A parameter describes the shape if its whole range moves that by this share of how far the cases' shapes differ, and by so many standard errors. */
const [TELLING, SURE] = [0.05, 2.5];
/** Points lie alike if they are within this share of that. */
const ALIKE = 0.1;
const [FITTING_STEPS, NUDGE] = [8, 0.01];

export interface KnownShapes {
  reference: Mesh;
  probes: BoundaryProbes;
  placesAt: (point: Point) => Float64Array;
  /** The root mean square of how far the coordinates of the cases' boundaries lie from their mean. */
  spread: number;
  /** For each parameter, whether it describes the shape. */
  isTelling: boolean[];
}

/** By a linear regression of the cases' places, since a model also follows what the meshing happens to do. */
function tellingParameters(model: Model, places: Matrix, spread: number): boolean[] {
  const terms = fromRows(somePoints(model).map((point) => [1, ...unitCoordinates(model.ranges, point)]));
  const inverse = pseudoInverse(columnProducts(terms, terms));
  const effects = multiply(inverse, columnProducts(terms, places));
  const left =
    distance(multiply(terms, effects).data, places.data) /
    Math.sqrt(places.columns * (terms.rows - terms.columns));
  return Object.values(model.ranges).map(({ values }, j) => {
    const least = Math.max(TELLING * spread, SURE * left * Math.sqrt(at(inverse, j + 1, j + 1)));
    return !values && rootMeanSquare(row(effects, j + 1)) > least;
  });
}

export function knownShapes(model: Model, reference: Mesh): KnownShapes {
  const probes = new BoundaryProbes(reference);
  const placesAt = shapePredictor(model, reference, probes.indices);
  const known = somePoints(model).map(placesAt);
  const { data: centre } = average(known.map((places) => fromRows([places])));
  const spread = rootMeanSquare(known.map((places) => distance(places, centre))) / Math.sqrt(centre.length);
  const isTelling = tellingParameters(model, fromRows(known), spread).map(
    (tells) => tells && hasShapes(model),
  );
  return { reference, probes, placesAt, spread, isTelling };
}

/** Whether the model's points are, at a point of the parameters, where they come to lie when its mesh is fitted to the target. */
export function liesAlike(model: Model, shapes: KnownShapes, target: Mesh, point: Point): boolean {
  const own = shapes.placesAt(point);
  return distance(own, placesOn(model, shapes, target)) <= ALIKE * shapes.spread * Math.sqrt(own.length);
}

const placesOn = (model: Model, { reference, probes }: KnownShapes, target: Mesh): Float64Array =>
  probes.of(hasOwnCells(model, reference, target) ? target : checkedMorph(reference, 'the model', target));

/** Gauss-Newton steps in the `open` unit coordinates, from the middle of the ranges, toward no miss. */
function fittedPosition(
  count: number,
  open: number[],
  missAt: (position: number[]) => Float64Array,
  damping: number,
): number[] {
  let position = range(count).map(() => 0.5);
  for (let step = 0; step < FITTING_STEPS; step++) {
    const miss = missAt(position);
    const slopes = fromRows(
      open.map((j) =>
        missAt(position.with(j, position[j] + NUDGE)).map((value, k) => (value - miss[k]) / NUDGE),
      ),
    );
    const { data } = solveSymmetric(
      addToDiagonal(rowProducts(slopes, slopes), damping),
      rowProducts(slopes, fromRows([miss])),
    );
    position = position.map((unit, j) => unit - (open.includes(j) ? data[open.indexOf(j)] : 0));
  }
  return position;
}

/** Finds the parameters that are not `given`, so that the predicted shape is the mesh's. */
export function pointOfShape(model: Model, shapes: KnownShapes, target: Mesh, given: Point): Point {
  const [{ probes, placesAt, spread, isTelling }, names] = [shapes, Object.keys(model.ranges)];
  const open = [...names.keys()].filter((j) => !Object.hasOwn(given, names[j]));
  if (open.length === 0) return given;
  const silent = open.flatMap((j) => (isTelling[j] ? [] : names[j]));
  if (silent.length > 0)
    throw new FormatError(
      `the shape does not tell ${quoteAll(silent)}. Give ${silent.length > 1 ? 'each' : 'it'} with --param.`,
    );
  const wanted = placesOn(model, shapes, target);
  const pointOf = (position: number[]): Point => ({ ...pointAt(model.ranges, position), ...given });
  const fitted = (counted: (miss: Float64Array) => Float64Array): Point => {
    const missAt = (position: number[]): Float64Array =>
      counted(placesAt(pointOf(position)).map((value, k) => value - wanted[k]));
    const point = pointOf(fittedPosition(names.length, open, missAt, (TELLING * spread) ** 2));
    for (const j of open) point[names[j]] = Number(Number(point[names[j]]).toPrecision(6));
    return point;
  };
  const whole = fitted((miss) => miss);
  // The cases' points may have slid otherwise than a morph slides them, as where a solver moved them.
  return liesAlike(model, shapes, target, whole) ? whole : fitted((miss) => probes.across(miss));
}

/** Whether a mesh is the model's own, perhaps with its points moved as the cases' were. */
export function hasOwnCells({ layout }: Model, reference: Mesh, target: Mesh): boolean {
  const match = !layout.isMorphed && matchMesh(reference, target);
  return !!match && !match.order;
}
