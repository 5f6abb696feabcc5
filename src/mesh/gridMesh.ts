// Structured grids as meshes. As in VTK, x runs fastest, for points and for cells.
import { product } from '../numerics/vector';
import { CELL } from './cellTypes';
import { cellsOfOneType, type Mesh } from './mesh';

/** The cells along each axis of a grid of points. An axis with one point counts as one cell. */
export function cellCounts(grid: number[]): number[] {
  return grid.map((count) => Math.max(1, count - 1));
}

/** `points` is [points, 3], and `grid` their number along each of three axes. */
export function curvilinearMesh(grid: number[], points: Float64Array): Mesh {
  const strides = [1, grid[0], grid[0] * grid[1]].filter((_, axis) => grid[axis] > 1);
  const [a, b, c] = strides;
  const corners = [0, a, a + b, b, c, a + c, a + b + c, b + c].slice(0, 2 ** strides.length);
  const [nx, ny, nz] = cellCounts(grid);
  const connectivity = new Int32Array(nx * ny * nz * corners.length);
  for (let k = 0, at = 0; k < nz; k++)
    for (let j = 0; j < ny; j++)
      for (let i = 0; i < nx; i++)
        for (const corner of corners) connectivity[at++] = i + grid[0] * (j + grid[1] * k) + corner;
  const type = [CELL.vertex, CELL.line, CELL.quad, CELL.hexahedron][strides.length];
  return { points, grid, ...cellsOfOneType(type, corners.length, connectivity) };
}

/** From the coordinates along x, and along y and z if there are any. */
export function rectilinearMesh([x, y = [0], z = [0]]: ArrayLike<number>[]): Mesh {
  const grid = [x.length, y.length, z.length];
  const points = new Float64Array(3 * product(grid));
  for (let k = 0, at = 0; k < z.length; k++)
    for (let j = 0; j < y.length; j++)
      for (let i = 0; i < x.length; i++) {
        points[at++] = x[i];
        points[at++] = y[j];
        points[at++] = z[k];
      }
  return curvilinearMesh(grid, points);
}

export interface ImageGeometry {
  origin: number[];
  spacing: number[];
  /** [3, 3], row-major: the rotation about the origin. */
  direction?: number[];
  /** The index of the first point along each axis. */
  first?: number[];
}

export function imageMesh(
  grid: number[],
  { origin, spacing, direction, first = [0, 0, 0] }: ImageGeometry,
): Mesh {
  const mesh = rectilinearMesh(
    grid.map((count, axis) => new Float64Array(count).map((_, i) => (first[axis] + i) * spacing[axis])),
  );
  const { points } = mesh;
  const d = direction ?? [1, 0, 0, 0, 1, 0, 0, 0, 1];
  for (let at = 0; at < points.length; at += 3) {
    const [x, y, z] = [points[at], points[at + 1], points[at + 2]];
    for (let axis = 0; axis < 3; axis++)
      points[at + axis] = origin[axis] + d[3 * axis] * x + d[3 * axis + 1] * y + d[3 * axis + 2] * z;
  }
  return mesh;
}

/** The coordinates along x, y and z, if the mesh is a grid whose lines follow those axes. */
export function gridLines({ grid, points }: Mesh): Float64Array[] | undefined {
  if (!grid) return undefined;
  const strides = [1, grid[0], grid[0] * grid[1]];
  const lines = grid.map((count, axis) =>
    new Float64Array(count).map((_, i) => points[3 * i * strides[axis] + axis]),
  );
  for (let point = 0; point < points.length / 3; point++)
    for (let axis = 0; axis < 3; axis++)
      if (points[3 * point + axis] !== lines[axis][Math.floor(point / strides[axis]) % grid[axis]])
        return undefined;
  return lines;
}
