// The parameters that a mesh's shape tells.
import { FormatError } from '../formats/formatError';
import { matchMesh } from '../mesh/matching';
import type { Mesh } from '../mesh/mesh';
import { addToDiagonal, pseudoInverse, solveSymmetric } from '../numerics/linearSystems';
import { at, average, fromRows, row, type Matrix } from '../numerics/matrix';
import { columnProducts, multiply, rowProducts } from '../numerics/products';
import { distance, dot, range, rootMeanSquare, spreadIndices } from '../numerics/vector';
import { pointAt, unitCoordinates, type Point } from '../parameters/ranges';
import { morphedOnto } from '../problems/files/morphedMesh';
import { isShapeName } from '../problems/files/shapeModes';
import type { Model } from '../rom/model';
import { hasShapes, shapePredictor, somePoints } from '../rom/shape';
import { outlineOf } from '../shapes/outline';

/** A parameter describes the shape if its whole range moves that by this share of how far the cases' shapes differ, and by so many standard errors. */
const [TELLING, SURE] = [0.1, 2.5];
const [FITTING_STEPS, NUDGE, PROBED_FACETS] = [8, 0.01, 1000];

/** Some points of the boundary. How far those lie along their normals tells a shape, however its points have slid. */
class BoundaryProbes {
  readonly indices: number[];
  private readonly normals: number[][];

  constructor(mesh: Mesh) {
    const { facets } = outlineOf(mesh);
    const some = spreadIndices(0, facets.length - 1, PROBED_FACETS).map((k) => facets[k]);
    this.indices = some.flatMap(({ points: [point] }) => range(3).map((axis) => 3 * point + axis));
    this.normals = some.map(({ normal }) => normal);
  }

  /** From the coordinates at the `indices`. */
  offsetsOf(coordinates: Float64Array): Float64Array {
    return Float64Array.from(this.normals, (normal, k) =>
      dot(normal, coordinates.subarray(3 * k, 3 * k + 3)),
    );
  }
}

export interface KnownShapes {
  reference: Mesh;
  probes: BoundaryProbes;
  offsetsAt: (point: Point) => Float64Array;
  /** The root mean square of how far the cases' boundaries lie from their mean. */
  spread: number;
  /** For each parameter, whether it describes the shape. */
  isTelling: boolean[];
}

/** By a linear regression of the cases' offsets, since a model also follows what the meshing happens to do. */
function tellingParameters(model: Model, offsets: Matrix, spread: number): boolean[] {
  const terms = fromRows(somePoints(model).map((point) => [1, ...unitCoordinates(model.ranges, point)]));
  const inverse = pseudoInverse(columnProducts(terms, terms));
  const effects = multiply(inverse, columnProducts(terms, offsets));
  const left =
    distance(multiply(terms, effects).data, offsets.data) /
    Math.sqrt(offsets.columns * (terms.rows - terms.columns));
  return Object.entries(model.ranges).map(([name, { values }], j) => {
    const least = Math.max(TELLING * spread, SURE * left * Math.sqrt(at(inverse, j + 1, j + 1)));
    return isShapeName(name) || (!values && rootMeanSquare(row(effects, j + 1)) > least);
  });
}

export function knownShapes(model: Model, reference: Mesh): KnownShapes {
  const probes = new BoundaryProbes(reference);
  const predict = shapePredictor(model, reference, probes.indices);
  const offsetsAt = (point: Point): Float64Array => probes.offsetsOf(predict(point));
  const known = somePoints(model).map(offsetsAt);
  const { data: centre } = average(known.map((offsets) => fromRows([offsets])));
  const spread = rootMeanSquare(known.map((offsets) => distance(offsets, centre))) / Math.sqrt(centre.length);
  const isTelling = tellingParameters(model, fromRows(known), spread).map(
    (tells) => tells && hasShapes(model),
  );
  return { reference, probes, offsetsAt, spread, isTelling };
}

/** Finds the parameters that are not `given` by Gauss-Newton steps, so that the predicted shape is the mesh's. */
export function pointOfShape(
  model: Model,
  { reference, probes, offsetsAt, spread, isTelling }: KnownShapes,
  target: Mesh,
  given: Point,
): Point {
  const names = Object.keys(model.ranges);
  const open = [...names.keys()].filter((j) => !Object.hasOwn(given, names[j]));
  if (open.length === 0) return given;
  const pointOf = (position: number[]): Point => ({ ...pointAt(model.ranges, position), ...given });
  const slopesAt = (position: number[]): Matrix => {
    const here = offsetsAt(pointOf(position));
    return fromRows(
      open.map((j) =>
        offsetsAt(pointOf(position.with(j, position[j] + NUDGE))).map(
          (value, k) => (value - here[k]) / NUDGE,
        ),
      ),
    );
  };
  let position = names.map(() => 0.5);
  const silent = open.flatMap((j) => (isTelling[j] ? [] : `"${names[j]}"`));
  if (silent.length > 0)
    throw new FormatError(
      `the shape does not tell ${silent.join(', ')}. Give ${silent.length > 1 ? 'each' : 'it'} with --param.`,
    );
  const { points } = hasOwnCells(model, reference, target)
    ? target
    : morphedOnto(reference, 'the model', target).mesh;
  const wanted = probes.offsetsOf(Float64Array.from(probes.indices, (k) => points[k]));
  for (let step = 0; step < FITTING_STEPS; step++) {
    const [slopes, miss] = [
      slopesAt(position),
      offsetsAt(pointOf(position)).map((value, k) => wanted[k] - value),
    ];
    const { data } = solveSymmetric(
      addToDiagonal(rowProducts(slopes, slopes), (TELLING * spread) ** 2),
      rowProducts(slopes, fromRows([miss])),
    );
    position = position.map((unit, j) => unit + (open.includes(j) ? data[open.indexOf(j)] : 0));
  }
  const found = Object.entries(pointOf(position));
  return Object.fromEntries(
    found.map(([name, value]) => [
      name,
      Object.hasOwn(given, name) ? value : Number(Number(value).toPrecision(6)),
    ]),
  );
}

/** Whether a mesh is the model's own, perhaps with its points moved as the cases' were. */
export function hasOwnCells({ layout }: Model, reference: Mesh, target: Mesh): boolean {
  const match = !layout.isMorphed && matchMesh(reference, target);
  return !!match && !match.order;
}
