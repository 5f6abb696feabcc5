// A model's fields on a mesh that it has not seen.
import { atUserPath } from '../config/inputError';
import { formatPercent } from '../config/wording';
import { withMask } from '../data/mask';
import { FormatError } from '../formats/formatError';
import type { Mesh } from '../mesh/mesh';
import { distance, rootMeanSquare, spreadIndices } from '../numerics/vector';
import { pointAt, type Point } from '../parameters/ranges';
import { carrierBetween, type Carrier } from '../problems/files/carriedFields';
import { meshIn } from '../problems/files/meshFile';
import { morphedOnto } from '../problems/files/morphedMesh';
import { withDataFile } from '../problems/files/withDataFile';
import type { Model } from '../rom/model';
import { hasShapes, mendShape, shapePredictor } from '../rom/shape';
import { outlineOf } from '../shapes/outline';
import { pointOf } from '../shapes/triples';
import { hasOwnCells, knownShapes, liesAlike, pointOfShape, type KnownShapes } from './shapeFit';

const COMPARED_FACETS = 2000;
/** A mesh is the shape at a point if their boundaries are within this share of that spread, or of the body's size. */
const [NEAR_SPREAD, NEAR_SIZE] = [0.25, 0.003];

export interface OnNewMesh extends Carrier {
  /** With the parameters that the shape tells. */
  point: Point;
  /** The error to allow for, if the mesh is not the shape that the model has at that point. */
  unlike?: { error: number; warning: string };
}

function unlikeness({ reference, spread }: KnownShapes, predicted: Mesh, target: Mesh): OnNewMesh['unlike'] {
  const [own, other] = [outlineOf(reference), outlineOf(target)];
  const apart = rootMeanSquare(
    spreadIndices(0, own.facets.length - 1, COMPARED_FACETS).map((k) => {
      const place = pointOf(predicted.points, own.facets[k].points[0]);
      return distance(own.flattened(other.search.nearest(place).place), own.flattened(place));
    }),
  );
  const { size } = own;
  if (apart <= Math.max(NEAR_SPREAD * spread, NEAR_SIZE * size)) return undefined;
  return {
    // A shape that is as far off as the cases are apart may have a field that is wholly off.
    error: Math.min(apart / (spread || 0.1 * size), 1),
    warning: `the mesh is not the shape that the model has at these parameters: their boundaries are ${formatPercent(apart / size)} of the size apart on average. Check the parameters. If they are right, the design is unlike the training cases.`,
  };
}

export interface MeshFile {
  path: string;
  mesh: Mesh;
}

export const readMeshFile = async (path: string): Promise<MeshFile> => ({
  path,
  mesh: await withDataFile(path, meshIn),
});

function shapesOf(model: Model): KnownShapes {
  const { mesh, isComplex } = model.layout;
  if (!mesh) throw new FormatError('the model has no mesh to carry its fields from.');
  if (isComplex)
    throw new FormatError('the model has complex fields, which cannot be carried to another mesh.');
  return knownShapes(model, mesh);
}

/** The parameters that describe the shape, fitted to a mesh. */
export function parametersOfMesh(model: Model, { path, mesh }: MeshFile): Point {
  return atUserPath(path, () => {
    const shapes = shapesOf(model);
    const some = (point: Point, wanted: boolean): Point =>
      Object.fromEntries(
        Object.keys(model.ranges).flatMap((name, j) =>
          shapes.isTelling[j] === wanted ? [[name, point[name]]] : [],
        ),
      );
    const middle = pointAt(
      model.ranges,
      shapes.isTelling.map(() => 0.5),
    );
    return some(pointOfShape(model, shapes, mesh, some(middle, false)), true);
  });
}

function mended(reference: Mesh, predicted: Mesh): Mesh {
  const points = predicted.points.slice();
  if (outlineOf(reference).isBody) mendShape(reference, points);
  return { ...predicted, points };
}

/** Fits the shape that is predicted at a point to a mesh. `given` may lack the parameters that only describe the shape. */
export function onMesh(model: Model, { path, mesh: target }: MeshFile, given: Point): OnNewMesh {
  return atUserPath(path, () => {
    const shapes = shapesOf(model);
    const [{ reference }, point] = [shapes, pointOfShape(model, shapes, target, given)];
    const predicted = { ...reference, points: shapePredictor(model, reference)(point) };
    const isOwn = hasOwnCells(model, reference, target);
    // As a rule the mesh is morphed just as the cases were. Its boundary is then the predicted one, point for point.
    const isAlike = !hasShapes(model) || liesAlike(model, shapes, target, point);
    const fitted = isOwn
      ? target
      : morphedOnto(isAlike ? reference : mended(reference, predicted), 'the model', target);
    const { layout, carry } = carrierBetween(model.layout, fitted, target);
    return {
      point,
      layout,
      carry: (states) => carry(withMask(model.layout, states)),
      unlike: unlikeness(shapes, predicted, target),
    };
  });
}

export const onMeshIn = async (model: Model, path: string, given: Point): Promise<OnNewMesh> =>
  onMesh(model, await readMeshFile(path), given);
