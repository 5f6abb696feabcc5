// A mesh from a file, on which the explorer draws its predictions.
import { basename } from 'node:path';
import { rowRange, selectColumns, stack, type Matrix } from '../../numerics/matrix';
import { range } from '../../numerics/vector';
import type { Point } from '../../parameters/ranges';
import type { Model } from '../../rom/model';
import { decodeStates } from '../../space/space';
import type { MeshInUse } from '../exploration';
import { onMeshIn, type OnNewMesh } from '../newMesh';
import { knownShapes } from '../shapeFit';
import { FieldView } from './fieldView';
import type { States } from './states';

export interface OpenedMesh extends MeshInUse, Pick<OnNewMesh, 'unlike'> {
  view: FieldView;
  /** The states on it that have these coordinates in the model's space. */
  statesOf(coordinates: Matrix): States;
}

export const takesMesh = ({ layout }: Model): boolean => !!layout.mesh?.types.length && !layout.isComplex;

/** The parameters that describe the shape are fitted to the mesh. The others stay as they are at `point`. */
export async function openMesh(model: Model, path: string, point: Point): Promise<OpenedMesh> {
  const { mesh } = model.layout;
  const isTelling = mesh ? knownShapes(model, mesh).isTelling : [];
  const [told, kept] = [true, false].map((wanted) =>
    Object.keys(model.ranges).filter((_, j) => !!isTelling[j] === wanted),
  );
  const only = (names: string[], of: Point): Point =>
    Object.fromEntries(names.map((name) => [name, of[name]]));
  const { layout, carry, unlike, point: found } = await onMeshIn(model, path, only(kept, point));
  return {
    name: basename(path),
    fitted: only(told, found),
    unlike,
    view: new FieldView(layout),
    // One state at a time, so that a curve over time never holds them all.
    statesOf: (coordinates) => (indices) =>
      stack(
        range(coordinates.rows).map((n) =>
          selectColumns(carry(decodeStates(model.space, rowRange(coordinates, n, n + 1))), indices),
        ),
      ),
  };
}
