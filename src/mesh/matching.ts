// How two meshes relate: the same, the same in another order, the same with moved points, or different.
import { cellCentres, extentOf } from './measures';
import { countOf, pointsOf, type Cells, type Location, type Mesh } from './mesh';
import { PointFinder, squaredDistance } from './pointFinder';

/** Points this near, as a fraction of the mesh's extent, are one point. Text with six digits is that far off. */
const TOLERANCE = 1e-5;

export interface MeshMatch {
  /** For each point and each cell of the other mesh, its index in the reference. Absent if that is its own. */
  order?: Record<Location, Int32Array>;
  hasMoved: boolean;
}

function areEqual(a: Int32Array | Uint8Array, b: Int32Array | Uint8Array): boolean {
  const bytesOf = (array: typeof a): Uint8Array =>
    new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
  return a === b || Buffer.compare(bytesOf(a), bytesOf(b)) === 0;
}

export function haveSameCells(a: Cells, b: Cells): boolean {
  return areEqual(a.offsets, b.offsets) && areEqual(a.connectivity, b.connectivity);
}

function areInPlace(a: Float64Array, b: Float64Array, tolerance: number): boolean {
  for (let point = 0; point < a.length / 3; point++)
    if (squaredDistance(a, point, b, point) > tolerance ** 2) return false;
  return true;
}

/** Fills each gap (-1) in `order` with the free one of `known` that lies at that place. False if there is none. */
function fillByPlace(
  order: Int32Array,
  known: Float64Array,
  places: Float64Array,
  tolerance: number,
): boolean {
  const isTaken = new Uint8Array(order.length);
  for (const index of order) if (index >= 0) isTaken[index]++;
  if (isTaken.some((times) => times > 1)) return false;
  const finder = new PointFinder(known, tolerance);
  for (let index = 0; index < order.length; index++) if (!isTaken[index]) finder.add(index);
  const isFree = (index: number): boolean => !isTaken[index];
  for (let k = 0; k < order.length; k++) {
    if (order[k] >= 0) continue;
    order[k] = finder.find(places, k, isFree);
    if (order[k] < 0) return false;
    isTaken[order[k]] = 1;
  }
  return true;
}

/** Cells are paired by their centres, and points within each pair, which tells apart points that coincide across a crack. */
function orderByPlace(reference: Mesh, other: Mesh, tolerance: number): MeshMatch['order'] {
  const cell = new Int32Array(countOf(other, 'cell')).fill(-1);
  if (!fillByPlace(cell, cellCentres(reference), cellCentres(other), tolerance)) return undefined;
  const point = new Int32Array(countOf(other, 'point')).fill(-1);
  for (let k = 0; k < cell.length; k++) {
    const candidates = pointsOf(reference, cell[k]);
    for (const own of pointsOf(other, k)) {
      if (point[own] >= 0) continue;
      let least = tolerance ** 2;
      for (const candidate of candidates) {
        const distance = squaredDistance(reference.points, candidate, other.points, own);
        if (distance <= least) [point[own], least] = [candidate, distance];
      }
      if (point[own] < 0) return undefined;
    }
  }
  return fillByPlace(point, reference.points, other.points, tolerance) ? { point, cell } : undefined;
}

/** Undefined if they are different meshes. */
export function matchMesh(reference: Mesh, other: Mesh): MeshMatch | undefined {
  if (reference === other) return { hasMoved: false };
  if (reference.points.length !== other.points.length || reference.types.length !== other.types.length)
    return undefined;
  const tolerance = TOLERANCE * extentOf(reference.points);
  const hasSameCells = haveSameCells(reference, other);
  if (hasSameCells && areInPlace(reference.points, other.points, tolerance)) return { hasMoved: false };
  const order = orderByPlace(reference, other, tolerance);
  if (order) return { order, hasMoved: false };
  return hasSameCells ? { hasMoved: true } : undefined;
}

/** Copies each row of `values`, [rows, width], to the row of `target` that `order` gives, unless that is -1. */
export function scatter(
  values: Float64Array,
  width: number,
  order: Int32Array | undefined,
  target: Float64Array,
): void {
  if (!order) return target.set(values);
  for (let k = 0; k < order.length; k++)
    if (order[k] >= 0) for (let c = 0; c < width; c++) target[order[k] * width + c] = values[k * width + c];
}
