// The faces that a named part of a mesh stands for, with their areas and outward normals.
import { cornersOf, meanPlace } from '../mesh/cellPieces';
import { cellType } from '../mesh/cellTypes';
import { areaVector, meshDimension } from '../mesh/measures';
import { CellList, entriesOf, type Cells, type Mesh, type Part } from '../mesh/mesh';
import type { FacePart } from '../mesh/parts';
import { outerSidesAmong, partOfSides, sidesUnder } from '../mesh/sides';
import { dot, norm, range } from '../numerics/vector';

export function someCells(mesh: Mesh, cells: Int32Array): Cells {
  const list = new CellList();
  for (const cell of cells) list.add(mesh.types[cell], entriesOf(mesh, cell));
  return list.finish();
}

/** A set of points stands for the outer faces that it covers. Cells of one dimension less than the mesh stand for the sides under them. */
export function surfaceOf(mesh: Mesh, part: Part): FacePart | undefined {
  if (part.of === 'faces') return part;
  const dimension = meshDimension(mesh) - 1;
  if (part.of === 'cells' && part.indices.some((cell) => cellType(mesh.types[cell]).dimension !== dimension))
    return undefined;
  const sides =
    part.of === 'points'
      ? outerSidesAmong(mesh, part.indices)
      : sidesUnder(mesh, [someCells(mesh, part.indices)])[0];
  return sides.length > 0 && sides.every((side) => !!side)
    ? (partOfSides(mesh, part.name, part.kind, sides) as FacePart)
    : undefined;
}

/** Each face's area times its outward normal. An edge has its length, and its normal lies in the plane of its cell. */
export function areaVectors(mesh: Mesh, { faces, owners }: FacePart): number[][] {
  const asMesh = { ...faces, points: mesh.points };
  const between = (from: number[], to: number[]): number[] => {
    const start = meanPlace(mesh, from);
    return meanPlace(mesh, to).map((value, axis) => value - start[axis]);
  };
  return Array.from(owners, (owner, face) => {
    const corners = cornersOf(asMesh, face);
    if (corners.length > 2) return areaVector(mesh.points, corners);
    const [edge, away] = [
      between(corners.slice(0, 1), corners.slice(-1)),
      between(cornersOf(mesh, owner), corners),
    ];
    const share = dot(away, edge) / dot(edge, edge);
    const normal = away.map((value, axis) => value - share * edge[axis]);
    return normal.map((value) => (value * norm(edge)) / norm(normal) || 0);
  });
}

/** By the type of a quadratic face: the integrals of its shape functions at a corner, a midside and the centre, over its area. */
const QUADRATIC_SHARES: Partial<Record<number, number[]>> = {
  21: [1 / 6, 2 / 3],
  22: [0, 1 / 3],
  23: [-1 / 12, 1 / 3],
  28: [1 / 36, 1 / 9, 4 / 9],
};

/** The share of a face's area that each of its points stands for. */
export function pointShares(faces: Cells, face: number): number[] {
  const [type, { length }] = [faces.types[face], entriesOf(faces, face)];
  const corners = cellType(type).corners?.length ?? length;
  return range(length).map((k) => QUADRATIC_SHARES[type]?.[Math.floor(k / corners)] ?? 1 / length);
}
