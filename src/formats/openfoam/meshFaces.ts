// From cells back to OpenFOAM's faces: the inner ones in upper-triangular order, and then the boundary.
import { cellType } from '../../mesh/cellTypes';
import { signedVolume } from '../../mesh/measures';
import { CellList, entriesOf, facesOf, type Mesh } from '../../mesh/mesh';
import { FormatError } from '../formatError';
import type { Connections } from '../vtk/vtkCells';
import type { Faces } from './polyMesh';

export function selectedFaces({ offsets, connectivity }: Connections, faces: number[]): Connections {
  const list = new CellList();
  for (const face of faces) list.add(0, connectivity.subarray(offsets[face], offsets[face + 1]));
  return list.finish();
}

/** `boundary` is as in FoamCase. Without it, every face that no two cells share is the boundary. */
export function facesOfMesh(mesh: Mesh, boundary?: Int32Array): Faces {
  if (mesh.types.length === 0 || mesh.types.some((type) => cellType(type).dimension < 3))
    throw new FormatError(
      'an OpenFOAM case needs a mesh of solid cells, and this one has others. Write a .pvd or an .xdmf.',
    );
  // Every cell's faces, looking outwards, and then the known boundary.
  const [list, cells] = [new CellList(), [] as number[]];
  for (let cell = 0; cell < mesh.types.length; cell++) {
    const own = facesOf(mesh, cell);
    const isInverted = signedVolume(mesh.points, own) < 0;
    for (const face of own) {
      list.add(0, isInverted ? face.reverse() : face);
      cells.push(cell);
    }
  }
  const sides = cells.length;
  for (let at = 0; boundary && at < boundary.length; at += 2 + boundary[at + 1]) {
    list.add(0, boundary.subarray(at + 2, at + 2 + boundary[at + 1]));
    cells.push(boundary[at]);
  }
  const all = list.finish();

  // Faces that have the same lowest point are chained, and are compared only with one another.
  const latest = new Int32Array(mesh.points.length / 3).fill(-1);
  const [previous, partner] = [new Int32Array(cells.length), new Int32Array(cells.length).fill(-1)];
  for (let face = cells.length - 1; face >= 0; face--) {
    const points = entriesOf(all, face);
    const lowest = Math.min(...points);
    for (let other = face < sides ? latest[lowest] : -1; other >= 0; other = previous[other]) {
      // A face of the known boundary belongs to its own cell, which keeps the two sides of a baffle apart.
      if (partner[other] >= 0 || other >= sides !== (cells[other] === cells[face])) continue;
      const its = entriesOf(all, other);
      if (its.length === points.length && its.every((point) => points.includes(point))) {
        [partner[face], partner[other]] = [other, face];
        break;
      }
    }
    if (partner[face] < 0) [previous[face], latest[lowest]] = [latest[lowest], face];
  }

  const indices = Array.from(cells.keys());
  const inner = indices
    .filter((face) => partner[face] > face && partner[face] < sides)
    .sort((a, b) => cells[a] - cells[b] || cells[partner[a]] - cells[partner[b]]);
  const loose = indices.filter((face) => partner[face] < 0);
  if (boundary && loose.length > 0) throw new FormatError('the stored patches do not fit the mesh.');
  const ordered = [...inner, ...(boundary ? indices.slice(sides) : loose)];
  const { offsets, connectivity } = selectedFaces(all, ordered);
  return {
    offsets,
    connectivity,
    owner: Int32Array.from(ordered, (face) => cells[face]),
    neighbour: Int32Array.from(inner, (face) => cells[partner[face]]),
  };
}
