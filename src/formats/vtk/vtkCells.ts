// The ways in which VTK's formats list cells.
import { CELL, CELL_TYPES } from '../../mesh/cellTypes';
import { CellList, entriesOf, type Cells } from '../../mesh/mesh';
import { product } from '../../numerics/vector';
import { FormatError } from '../formatError';
import { checkLimit, LIMITS } from '../limits';

export type Connections = Omit<Cells, 'types'>;

/** The kinds of cell in polygonal data, in the order in which its cell fields have them. */
const POLY_KINDS = ['vertices', 'lines', 'polygons', 'strips'] as const;

/** Lagrange and Bézier hexahedra, whose nodes are in another order before version 2.1 of the XML files. */
export const CURVED_HEXAHEDRA = [72, 79];

/** Swaps, in place, the nodes on the last two of such a cell's twelve edges. */
export function renumberOldHexahedra(cells: Cells): void {
  cells.types.forEach((type, cell) => {
    if (!CURVED_HEXAHEDRA.includes(type)) return;
    const nodes = entriesOf(cells, cell);
    const onEdge = Math.round(Math.cbrt(nodes.length)) - 2;
    if (onEdge < 1 || (onEdge + 2) ** 3 !== nodes.length) return;
    const start = 8 + 10 * onEdge;
    nodes.set(
      [...nodes.subarray(start + onEdge, start + 2 * onEdge), ...nodes.subarray(start, start + onEdge)],
      start,
    );
  });
}

export function asIndices(values: ArrayLike<number>): Int32Array {
  return values instanceof Int32Array ? values : new Int32Array(values);
}

export function asCellTypes(values: ArrayLike<number>): Uint8Array {
  for (let cell = 0; cell < values.length; cell++)
    if (!CELL_TYPES.has(values[cell]))
      throw new FormatError(`cell ${cell} has the unknown cell type ${values[cell]}.`);
  return new Uint8Array(values);
}

/** From where each cell ends. */
export function offsetsFromEnds(ends: ArrayLike<number>): Int32Array {
  const offsets = new Int32Array(ends.length + 1);
  offsets.set(ends, 1);
  return offsets;
}

function typeInPolyData(kind: (typeof POLY_KINDS)[number], size: number): number {
  if (kind === 'vertices') return size === 1 ? CELL.vertex : CELL.polyVertex;
  if (kind === 'lines') return size === 2 ? CELL.line : CELL.polyLine;
  if (kind === 'strips') return CELL.strip;
  return size === 3 ? CELL.triangle : size === 4 ? CELL.quad : CELL.polygon;
}

/** Refuses offsets that would take the same connections twice. */
export function checkOffsets({ offsets, connectivity }: Connections): void {
  if (offsets.some((offset, k) => offset < (k > 0 ? offsets[k - 1] : 0) || offset > connectivity.length))
    throw new FormatError('the offsets of the cells do not fit their connections.');
}

/** From the connections of each of `POLY_KINDS`. */
export function polyDataCells(kinds: (Connections | undefined)[]): Cells {
  const cells = new CellList();
  kinds.forEach((own, k) => {
    if (!own) return;
    checkOffsets(own);
    for (let cell = 0; cell + 1 < own.offsets.length; cell++) {
      const points = own.connectivity.subarray(own.offsets[cell], own.offsets[cell + 1]);
      cells.add(typeInPolyData(POLY_KINDS[k], points.length), points);
    }
  });
  return cells.finish();
}

/** The cells, with each polyhedron's points replaced by its faces. */
export function withPolyhedra(cells: Cells, entriesFor: (cell: number) => ArrayLike<number>): Cells {
  checkOffsets(cells);
  const list = new CellList();
  cells.types.forEach((type, cell) =>
    list.add(type, type === CELL.polyhedron ? entriesFor(cell) : entriesOf(cells, cell)),
  );
  return list.finish();
}

/** Since VTK 9.4, faces are listed once, and each polyhedron lists the numbers of its faces. */
export function facesByNumber(faces: Connections, polyhedra: Connections): (cell: number) => number[] {
  [faces, polyhedra].forEach(checkOffsets);
  return (cell) => {
    const own = Array.from(
      polyhedra.connectivity.subarray(polyhedra.offsets[cell], polyhedra.offsets[cell + 1]),
    );
    const points = own.map((face) =>
      faces.connectivity.subarray(faces.offsets[face] ?? 0, faces.offsets[face + 1] ?? 0),
    );
    return [own.length, ...points.flatMap((face) => [face.length, ...face])];
  };
}

/** The points along each axis of a grid. */
export function checkedGrid(grid: number[]): number[] {
  if (grid.length !== 3 || !grid.every((count) => Number.isInteger(count) && count >= 1))
    throw new FormatError(`a grid of ${grid.join(' x ')} points is impossible.`);
  checkLimit(product(grid), LIMITS.gridPoints, 'points in this grid');
  return grid;
}

/** An image stores no points, so it is the number of `values` in a field that shows whether the file can hold so many. */
export function checkGridIsFilled(grid: number[], values: number = 0): void {
  if (product(grid) > Math.max(8 * values, LIMITS.unstoredItems))
    throw new FormatError(
      `a grid of ${grid.join(' x ')} points does not fit the ${values} values of its field.`,
    );
}

/** From the first and the last index along each axis. */
export function gridOfExtent(extent: number[]): { grid: number[]; first: number[] } {
  const first = [extent[0], extent[2], extent[4]];
  return { first, grid: checkedGrid(first.map((start, axis) => extent[2 * axis + 1] - start + 1)) };
}
