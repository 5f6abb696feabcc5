// Any cell as simplices, in which a place has barycentric coordinates.
import { pseudoInverse } from '../numerics/linearSystems';
import { fromRows, rowsOf, transpose } from '../numerics/matrix';
import { distance, dot, mean, range, sum } from '../numerics/vector';
import { CELL, cellType } from './cellTypes';
import { entriesOf, facesOf, pointsOf, type Mesh } from './mesh';

/** Each vertex is the mean of some of the mesh's points: one point, a face's, or the cell's. */
export type Simplex = number[][];

export function meanPlace({ points }: Mesh, some: number[]): number[] {
  return range(3).map((axis) => mean(some.map((point) => points[3 * point + axis])));
}

export function cornersOf(mesh: Mesh, cell: number): number[] {
  const entries = entriesOf(mesh, cell);
  return cellType(mesh.types[cell]).corners?.map((corner) => entries[corner]) ?? [...pointsOf(mesh, cell)];
}

/** Triangles about the centre, so that two cells divide a warped face between them in the same way. */
function fan(face: number[]): Simplex[] {
  return face.map((point, k) => [[point], [face[(k + 1) % face.length]], face]);
}

export function simplicesOf(mesh: Mesh, cell: number): Simplex[] {
  const { dimension, linear } = cellType(mesh.types[cell]);
  const corners = cornersOf(mesh, cell);
  if (corners.length === dimension + 1 || dimension < 2 || linear === CELL.strip)
    return range(corners.length - dimension).map((k) =>
      corners.slice(k, k + dimension + 1).map((point) => [point]),
    );
  if (dimension === 2) return fan(corners);
  return facesOf(mesh, cell).flatMap((face) => fan(face).map((triangle) => [...triangle, corners]));
}

/** The coefficients of some vectors whose sum is nearest to `target`. */
export function coefficientsOf(vectors: number[][], target: number[]): number[] {
  if (vectors.length === 0) return [];
  return rowsOf(pseudoInverse(transpose(fromRows(vectors)))).map((line) => dot(line, target));
}

/** The weights of the vertices at a place. For one outside, they are those of a place on the boundary, `gap` away. */
export function barycentric(
  mesh: Mesh,
  simplex: Simplex,
  place: number[],
): { weights: number[]; gap: number } {
  const vertices = simplex.map((vertex) => meanPlace(mesh, vertex));
  const fromFirst = (other: number[]): number[] => other.map((value, axis) => value - vertices[0][axis]);
  const along = coefficientsOf(vertices.slice(1).map(fromFirst), fromFirst(place));
  const inside = [1 - sum(along), ...along].map((weight) => Math.max(weight, 0));
  const weights = inside.map((weight) => weight / sum(inside));
  const reached = range(3).map((axis) => sum(vertices.map((vertex, k) => weights[k] * vertex[axis])));
  return { weights, gap: distance(reached, place) };
}
