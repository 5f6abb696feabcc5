// The faces of a case's patches, and the cells beside them.
import { CELL } from '../../mesh/cellTypes';
import { CellList, entriesOf, type Cells } from '../../mesh/mesh';
import type { FoamCase } from './foamCase';

export interface PatchFaces {
  faces: Cells;
  /** [faces] */
  owners: Int32Array;
}

/** By the patch's name. */
export function patchFaces({
  patches,
  boundary,
}: Pick<FoamCase, 'patches' | 'boundary'>): Map<string, PatchFaces> {
  let at = 0;
  return new Map(
    patches.map(({ name, faces: count }) => {
      const faces = new CellList();
      const owners = new Int32Array(count).map(() => {
        const [cell, size] = [boundary[at], boundary[at + 1]];
        faces.add(CELL.polygon, boundary.subarray(at + 2, (at += 2 + size)));
        return cell;
      });
      return [name, { faces: faces.finish(), owners }];
    }),
  );
}

/** The reverse: a case's `boundary` from its patches in turn. */
export function boundaryOf(patches: PatchFaces[]): Int32Array {
  const labels: number[] = [];
  for (const { faces, owners } of patches)
    owners.forEach((cell, face) => {
      const points = entriesOf(faces, face);
      labels.push(cell, points.length, ...points);
    });
  return Int32Array.from(labels);
}

/** A patch's name within its region, as the files have it. */
export const ownName = (patch: string): string => patch.slice(patch.lastIndexOf('/') + 1);

/** The path of a file in a time, in constant/ or in system/. */
export const inRegion = (region: string | undefined, name: string): string =>
  region ? `${region}/${name}` : name;

/** [cells, components], from a field's values. */
export function valuesIn(cells: Int32Array, values: Float64Array, components: number): Float64Array {
  return new Float64Array(cells.length * components).map(
    (_, k) => values[cells[Math.floor(k / components)] * components + (k % components)],
  );
}
