// A model's fields on a mesh that it has not seen.
import { atUserPath } from '../config/inputError';
import { formatPercent } from '../config/wording';
import { withMask } from '../data/mask';
import { stateSize, variablePlaces, type StateLayout } from '../data/stateLayout';
import { FormatError } from '../formats/formatError';
import { matchMesh } from '../mesh/matching';
import { countOf, type Location, type Mesh } from '../mesh/mesh';
import { addToDiagonal, pseudoInverse, solveSymmetric } from '../numerics/linearSystems';
import { at, average, fromRows, row, rowsOf, zeros, type Matrix } from '../numerics/matrix';
import { lazy } from '../numerics/memoised';
import { columnProducts, multiply, rowProducts } from '../numerics/products';
import { distance, dot, range, rootMeanSquare, spreadIndices } from '../numerics/vector';
import { pointAt, unitCoordinates, type Point } from '../parameters/ranges';
import { meshIn } from '../problems/files/meshFile';
import { meshLayout } from '../problems/files/meshLayout';
import { morphedOnto } from '../problems/files/morphedMesh';
import { isShapeName } from '../problems/files/shapeModes';
import { withDataFile } from '../problems/files/withDataFile';
import type { Model } from '../rom/model';
import { hasShapes, shapePredictor, somePoints } from '../rom/shape';
import { outlineOf } from '../shapes/outline';
import { transferBetween } from '../shapes/transfer';

/** A parameter describes the shape if its whole range moves that by this share of how far the cases' shapes differ, and by so many standard errors. */
const [TELLING, SURE] = [0.1, 2.5];
/** A mesh is the shape at a point if their boundaries are within this share of that spread, or of the body's size. */
const [NEAR_SPREAD, NEAR_SIZE] = [0.25, 0.003];
const [FITTING_STEPS, NUDGE, PROBED_FACETS] = [8, 0.01, 1000];

export interface OnNewMesh {
  /** With the parameters that the shape tells. */
  point: Point;
  layout: StateLayout;
  carry: (states: Matrix) => Matrix;
  /** The error to allow for, if the mesh is not the shape that the model has at that point. */
  unlike?: { error: number; warning: string };
}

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

interface Shapes {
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

function shapesOf(model: Model, reference: Mesh): Shapes {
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
function pointOfShape(
  model: Model,
  { reference, probes, offsetsAt, spread, isTelling }: Shapes,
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
function hasOwnCells({ layout }: Model, reference: Mesh, target: Mesh): boolean {
  const match = !layout.isMorphed && matchMesh(reference, target);
  return !!match && !match.order;
}

function unlikeness({ spread }: Shapes, predicted: Mesh, target: Mesh): OnNewMesh['unlike'] {
  const [own, other] = [outlineOf(predicted), outlineOf(target)];
  const apart = rootMeanSquare(
    own.facets.map(({ corners: [place] }) => distance(other.nearest(place, [0, 0, 0], 0).place, place)),
  );
  const { size } = own;
  if (apart <= Math.max(NEAR_SPREAD * spread, NEAR_SIZE * size)) return undefined;
  return {
    // A shape that is as far off as the cases are apart may have a field that is wholly off.
    error: Math.min(apart / (spread || 0.1 * size), 1),
    warning: `the mesh is not the shape that the model has at these parameters: their boundaries are ${formatPercent(apart / size)} of the size apart on average. Check the parameters. If they are right, the design is unlike the training cases.`,
  };
}

/** Fits the shape that is predicted at a point to the mesh in a file. `given` may lack the parameters that only describe the shape. */
export async function onMeshIn(model: Model, path: string, given: Point): Promise<OnNewMesh> {
  const target = await withDataFile(path, meshIn);
  return atUserPath(path, () => {
    const { mesh: reference, isComplex } = model.layout;
    if (!reference || isComplex)
      throw new FormatError(
        `the model has ${reference ? 'complex fields, which cannot be carried to another mesh' : 'no mesh to carry its fields from'}.`,
      );
    const shapes = shapesOf(model, reference);
    const point = pointOfShape(model, shapes, target, given);
    const predicted = { ...reference, points: shapePredictor(model, reference)(point) };
    const isOwn = hasOwnCells(model, reference, target);
    const fitted = isOwn ? target : morphedOnto(predicted, 'the model', target).mesh;
    const transferOn = (location: Location): (() => ReturnType<typeof transferBetween>) =>
      lazy(() => transferBetween(fitted, target, location));
    const transfers = { point: transferOn('point'), cell: transferOn('cell') };
    const sources = variablePlaces(model.layout).filter(({ isCoordinates }) => !isCoordinates);
    const widths = sources.map(({ size, location }) => (location ? size / countOf(reference, location) : 0));
    const layout = meshLayout(
      target,
      sources.map(({ name, shape, location, componentNames, units }, k) => ({
        ...{ name, location, componentNames, units },
        shape: location
          ? [
              countOf(target, location),
              ...(shape[0] === countOf(reference, location)
                ? shape.slice(1)
                : widths[k] > 1
                  ? [widths[k]]
                  : []),
            ]
          : shape,
      })),
    );
    const carry = (states: Matrix): Matrix => {
      const result = zeros(states.rows, stateSize(layout));
      rowsOf(withMask(model.layout, states)).forEach((state, n) =>
        variablePlaces(layout).forEach(({ start, location }, k) => {
          const values = state.subarray(sources[k].start, sources[k].start + sources[k].size);
          row(result, n).set(location && !isOwn ? transfers[location]()(values, widths[k]) : values, start);
        }),
      );
      return result;
    };
    return { point, layout, carry, unlike: unlikeness(shapes, predicted, target) };
  });
}
