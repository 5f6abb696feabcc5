// A model's fields on a mesh that it has not seen.
import { atUserPath } from '../config/inputError';
import { formatPercent } from '../config/wording';
import { withMask } from '../data/mask';
import { stateSize, variablePlaces, type StateLayout } from '../data/stateLayout';
import { FormatError } from '../formats/formatError';
import { countOf, type Location, type Mesh } from '../mesh/mesh';
import { row, rowsOf, zeros, type Matrix } from '../numerics/matrix';
import { lazy } from '../numerics/memoised';
import { distance, rootMeanSquare } from '../numerics/vector';
import type { Point } from '../parameters/ranges';
import { meshIn } from '../problems/files/meshFile';
import { meshLayout } from '../problems/files/meshLayout';
import { morphedOnto } from '../problems/files/morphedMesh';
import { withDataFile } from '../problems/files/withDataFile';
import type { Model } from '../rom/model';
import { shapePredictor } from '../rom/shape';
import { outlineOf } from '../shapes/outline';
import { transferBetween } from '../shapes/transfer';
import { hasOwnCells, knownShapes, pointOfShape, type KnownShapes } from './shapeFit';

/** A mesh is the shape at a point if their boundaries are within this share of that spread, or of the body's size. */
const [NEAR_SPREAD, NEAR_SIZE] = [0.25, 0.003];

export interface OnNewMesh {
  /** With the parameters that the shape tells. */
  point: Point;
  layout: StateLayout;
  carry: (states: Matrix) => Matrix;
  /** The error to allow for, if the mesh is not the shape that the model has at that point. */
  unlike?: { error: number; warning: string };
}

function unlikeness({ spread }: KnownShapes, predicted: Mesh, target: Mesh): OnNewMesh['unlike'] {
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
    const shapes = knownShapes(model, reference);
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
