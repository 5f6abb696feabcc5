import { CELL, CELL_TYPES, cellType } from './cellTypes';

export interface Cells {
  /** [cells]: see `CELL_TYPES`. */
  types: Uint8Array;
  /** [cells + 1]: where each cell begins in `connectivity`. */
  offsets: Int32Array;
  /** Each cell's points. A polyhedron has its number of faces, and then each face's number of points and its points. */
  connectivity: Int32Array;
}

/** A named piece of a mesh. Its `kind` is the solver's own word for it, such as "patch", "region" or "node set". */
export type Part = { name: string; kind: string } & (
  | { of: 'points' | 'cells'; indices: Int32Array }
  | {
      of: 'faces';
      /** Polygons, or lines in the plane, of the mesh's points. By the right-hand rule each faces out of its owner. */
      faces: Cells;
      /** [faces]: the cell that each bounds. */
      owners: Int32Array;
    }
);

export interface Mesh extends Cells {
  /** [points, 3] */
  points: Float64Array;
  /** Of a structured mesh: its points along each of three axes, the fastest first. */
  grid?: number[];
  parts?: Part[];
}

/** Where on a mesh a field has its values. */
export type Location = 'point' | 'cell';

export function countOf(mesh: Mesh, location: Location): number {
  return location === 'point' ? mesh.points.length / 3 : mesh.types.length;
}

export function describeMesh(mesh: Mesh): string {
  return `${countOf(mesh, 'point')} points and ${countOf(mesh, 'cell')} cells`;
}

export function entriesOf({ offsets, connectivity }: Cells, cell: number): Int32Array {
  return connectivity.subarray(offsets[cell], offsets[cell + 1]);
}

/** The points of each face of a solid cell. */
export function facesOf(cells: Cells, cell: number): number[][] {
  const { types, offsets, connectivity } = cells;
  const start = offsets[cell];
  if (types[cell] !== CELL.polyhedron)
    return (cellType(types[cell]).faces ?? []).map((face) => face.map((node) => connectivity[start + node]));
  const faces: number[][] = [];
  for (let at = start + 1; at < offsets[cell + 1]; at += connectivity[at] + 1)
    faces.push(Array.from(connectivity.subarray(at + 1, at + 1 + connectivity[at])));
  return faces;
}

export function pointsOf(cells: Cells, cell: number): Int32Array {
  return cells.types[cell] === CELL.polyhedron
    ? Int32Array.from(new Set(facesOf(cells, cell).flat()))
    : entriesOf(cells, cell);
}

/** A polyhedron's entries in `connectivity`. */
export function polyhedronEntries(faces: ArrayLike<number>[]): number[] {
  return [faces.length, ...faces.flatMap((face) => [face.length, ...Array.from(face)])];
}

/** Collects cells whose total size is not known beforehand. */
export class CellList {
  private readonly types: number[] = [];
  private readonly offsets = [0];
  private entries = new Int32Array(1024);

  add(type: number, entries: ArrayLike<number>): void {
    const start = this.offsets[this.types.length];
    if (start + entries.length > this.entries.length) {
      const larger = new Int32Array(2 * (start + entries.length));
      larger.set(this.entries);
      this.entries = larger;
    }
    this.entries.set(entries, start);
    this.types.push(type);
    this.offsets.push(start + entries.length);
  }

  finish(): Cells {
    return {
      types: Uint8Array.from(this.types),
      offsets: Int32Array.from(this.offsets),
      connectivity: this.entries.slice(0, this.offsets[this.types.length]),
    };
  }
}

/** From [cells, nodes]. */
export function cellsOfOneType(type: number, nodes: number, connectivity: ArrayLike<number>): Cells {
  const count = Math.floor(connectivity.length / nodes);
  const offsets = new Int32Array(count + 1);
  for (let cell = 1; cell <= count; cell++) offsets[cell] = cell * nodes;
  return {
    types: new Uint8Array(count).fill(type),
    offsets,
    connectivity: connectivity instanceof Int32Array ? connectivity : new Int32Array(connectivity),
  };
}

/** [count, width] as [count, 3], with zeros for what is missing. */
export function inThreeDimensions(values: Float64Array, width: number): Float64Array {
  if (width === 3) return values;
  const padded = new Float64Array(3 * Math.floor(values.length / width));
  for (let k = 0; k < padded.length / 3; k++)
    for (let axis = 0; axis < width; axis++) padded[3 * k + axis] = values[width * k + axis];
  return padded;
}

/** Writes one component, [count], into [count, components]. */
export function setComponent(
  values: Float64Array,
  component: number,
  own: Float64Array | Float32Array,
): void {
  const width = (values.length / own.length) | 0;
  for (let k = 0, at = component; k < own.length; k++, at += width) values[at] = own[k];
}

/** [count, components] from an array [count] for each component. */
export function interleaved(components: Float64Array[]): Float64Array {
  const width = components.length;
  if (width === 1) return components[0];
  const values = new Float64Array(width * components[0].length);
  components.forEach((own, c) => setComponent(values, c, own));
  return values;
}

function hasWholeFaces(entries: Int32Array): boolean {
  let at = 1;
  let faces = 0;
  for (; at < entries.length && entries[at] >= 3; faces++) at += entries[at] + 1;
  return at === entries.length && faces === entries[0] && faces > 0;
}

function cellComplaint(mesh: Mesh, cell: number): string | undefined {
  const { types, offsets, connectivity } = mesh;
  const type = CELL_TYPES.get(types[cell]);
  if (!type) return `has the unknown cell type ${types[cell]}`;
  const size = offsets[cell + 1] - offsets[cell];
  if (size < 1 || offsets[cell + 1] > connectivity.length) return 'lies outside the list of connections';
  if (type.nodes ? size !== type.nodes : size < (type.corners?.length ?? 1))
    return `has ${size} points, which no cell of type ${types[cell]} has`;
  const isPolyhedron = types[cell] === CELL.polyhedron;
  if (isPolyhedron && !hasWholeFaces(entriesOf(mesh, cell)))
    return 'is a polyhedron whose faces do not add up';
  const count = mesh.points.length / 3;
  const end = offsets[cell + 1];
  let nextFace = isPolyhedron ? offsets[cell] + 1 : end;
  for (let at = isPolyhedron ? nextFace : offsets[cell]; at < end; at++)
    if (at === nextFace) nextFace += connectivity[at] + 1;
    else if (connectivity[at] < 0 || connectivity[at] >= count)
      return `names point ${connectivity[at]}, but there are ${count} points`;
  return undefined;
}

/** How many cells from the start have a fixed size and are sound. Two flat loops tell that far sooner than `cellComplaint`. */
function plainlySoundCells({ points, types, offsets, connectivity }: Mesh): number {
  const sizes = new Int32Array(256).map((_, type) => CELL_TYPES.get(type)?.nodes ?? 0);
  let cells = 0;
  while (
    cells < types.length &&
    sizes[types[cells]] > 0 &&
    offsets[cells + 1] - offsets[cells] === sizes[types[cells]]
  )
    cells++;
  return offsets[cells] <= connectivity.length &&
    areAllBelow(connectivity.subarray(0, offsets[cells]), points.length / 3)
    ? cells
    : 0;
}

function areAllBelow(indices: Int32Array, count: number): boolean {
  const last = (count - 1) | 0;
  // The sign bit is set by any index that is negative or past the last.
  let signs = 0;
  for (let at = 0; at < indices.length; at++) signs |= indices[at] | (last - indices[at]);
  return signs >= 0;
}

function partComplaint(mesh: Mesh, part: Part): string | undefined {
  const stranger = (indices: Int32Array, location: Location): string | undefined => {
    const count = countOf(mesh, location);
    const odd = indices.find((index) => index < 0 || index >= count);
    return odd === undefined ? undefined : `names ${location} ${odd}, but there are ${count} ${location}s`;
  };
  if (part.of !== 'faces') return stranger(part.indices, part.of === 'cells' ? 'cell' : 'point');
  const { faces, owners } = part;
  if (faces.types.length !== owners.length || faces.offsets.length !== owners.length + 1)
    return `has ${faces.types.length} faces for ${owners.length} cells`;
  const surface = { ...faces, points: mesh.points };
  for (let face = 0; face < owners.length; face++) {
    const complaint = cellComplaint(surface, face);
    if (complaint) return `has a face that ${complaint}`;
  }
  return stranger(owners, 'cell');
}

/** Why these arrays are no mesh, if they are none. All other code trusts a mesh that has passed this. */
export function meshComplaint(mesh: Mesh): string | undefined {
  const { points, types, offsets, grid } = mesh;
  if (points.length % 3 !== 0) return 'the points do not have three coordinates each.';
  if ([NaN, Infinity, -Infinity].some((value) => points.includes(value))) {
    const k = points.findIndex((value) => !Number.isFinite(value));
    return `a coordinate of point ${Math.floor(k / 3)} is ${points[k]}.`;
  }
  if (offsets.length !== types.length + 1 || offsets[0] !== 0)
    return `there are ${types.length} cell types for ${offsets.length - 1} cells.`;
  if (grid && 3 * grid[0] * grid[1] * grid[2] !== points.length)
    return `${points.length / 3} points do not fill a grid of ${grid.join(' x ')}.`;
  for (let cell = plainlySoundCells(mesh); cell < types.length; cell++) {
    const complaint = cellComplaint(mesh, cell);
    if (complaint) return `cell ${cell} ${complaint}.`;
  }
  for (const part of mesh.parts ?? []) {
    const complaint = partComplaint(mesh, part);
    if (complaint) return `the ${part.kind} ${JSON.stringify(part.name)} ${complaint}.`;
  }
  return undefined;
}
