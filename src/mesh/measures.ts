// Lengths, areas and volumes. A curved cell is measured by its corners.
import { CELL, cellType } from './cellTypes';
import { countOf, entriesOf, facesOf, pointsOf, type Location, type Mesh } from './mesh';

/** The area times the normal, by the right-hand rule. */
export function areaVector(points: Float64Array, face: ArrayLike<number>): [number, number, number] {
  const o = 3 * face[0];
  // No arrays are made in here, as it runs for every face of a mesh.
  let x = 0;
  let y = 0;
  let z = 0;
  for (let k = 2; k < face.length; k++) {
    const a = 3 * face[k - 1];
    const b = 3 * face[k];
    const ax = points[a] - points[o];
    const ay = points[a + 1] - points[o + 1];
    const az = points[a + 2] - points[o + 2];
    const bx = points[b] - points[o];
    const by = points[b + 1] - points[o + 1];
    const bz = points[b + 2] - points[o + 2];
    x += ay * bz - az * by;
    y += az * bx - ax * bz;
    z += ax * by - ay * bx;
  }
  return [x / 2, y / 2, z / 2];
}

/** By the divergence theorem. It is negative if the faces look inwards. */
export function signedVolume(points: Float64Array, faces: number[][]): number {
  const origin = 3 * faces[0][0];
  let total = 0;
  for (const face of faces) {
    const area = areaVector(points, face);
    for (const point of face)
      for (let axis = 0; axis < 3; axis++)
        total += (area[axis] * (points[3 * point + axis] - points[origin + axis])) / face.length;
  }
  return total / 3;
}

function measureOf(mesh: Mesh, cell: number): number {
  const { points } = mesh;
  const { dimension, corners, linear } = cellType(mesh.types[cell]);
  if (dimension === 3) return Math.abs(signedVolume(points, facesOf(mesh, cell)));
  if (dimension === 0) return 1;
  const entries = entriesOf(mesh, cell);
  const nodes = corners?.map((corner) => entries[corner]) ?? Array.from(entries);
  if (dimension === 2 && linear !== CELL.strip) return Math.hypot(...areaVector(points, nodes));
  let total = 0;
  for (let k = dimension; k < nodes.length; k++)
    total += Math.hypot(
      ...(dimension === 2
        ? areaVector(points, nodes.slice(k - 2, k + 1))
        : [0, 1, 2].map((axis) => points[3 * nodes[k] + axis] - points[3 * nodes[k - 1] + axis])),
    );
  return total;
}

/** That of its highest cells. */
export function meshDimension({ types }: Mesh): number {
  let highest = 0;
  for (let cell = 0; cell < types.length && highest < 3; cell++)
    highest = Math.max(highest, cellType(types[cell]).dimension);
  return highest;
}

/**
 * The part of the domain that each cell or point stands for. A cell is shared equally among its points.
 * Cells of a lower dimension than the mesh, such as its boundary, stand for nothing.
 */
export function measuresOf(mesh: Mesh, location: Location): Float64Array {
  const dimension = meshDimension(mesh);
  const measures = new Float64Array(countOf(mesh, location));
  for (let cell = 0; cell < mesh.types.length; cell++) {
    if (cellType(mesh.types[cell]).dimension < dimension) continue;
    const measure = measureOf(mesh, cell);
    if (location === 'cell') measures[cell] = measure;
    else {
      const own = pointsOf(mesh, cell);
      for (const point of own) measures[point] += measure / own.length;
    }
  }
  return measures;
}

/** [cells, 3]: the mean of each cell's points. */
export function cellCentres(mesh: Mesh): Float64Array {
  const centres = new Float64Array(3 * mesh.types.length);
  for (let cell = 0; cell < mesh.types.length; cell++) {
    const own = pointsOf(mesh, cell);
    for (const point of own)
      for (let axis = 0; axis < 3; axis++)
        centres[3 * cell + axis] += mesh.points[3 * point + axis] / own.length;
  }
  return centres;
}

/** The diagonal of the box around [points, 3]. */
export function extentOf(points: Float64Array): number {
  const sides = [0, 1, 2].map((axis) => {
    let [low, high] = [Infinity, -Infinity];
    for (let at = axis; at < points.length; at += 3) {
      if (points[at] < low) low = points[at];
      if (points[at] > high) high = points[at];
    }
    return Math.max(0, high - low);
  });
  return Math.hypot(...sides);
}
