// What can be seen of a mesh from outside.
import { Random } from '../numerics/random';
import { CELL, cellType } from './cellTypes';
import { meshDimension } from './measures';
import { countOf, type Cells, type Mesh } from './mesh';

/** Polygons, each from one cell. One with two corners is a line, and one with a single corner is a dot. */
export interface Faces {
  /** [faces + 1]: where each begins in `corners`. */
  offsets: number[];
  corners: number[];
  /** [faces] */
  cells: number[];
}

/** `corners` is written over by the next face. */
type FaceVisitor = (corners: number[], count: number) => void;

/** Sums of up to 128 whole numbers below this are exact in double precision. */
const KEY_RANGE = 2 ** 46;
const scratch: number[] = [];

/** Like `facesOf`, but it allocates nothing, which matters for a million cells. */
export function visitFaces({ types, offsets, connectivity }: Cells, cell: number, visit: FaceVisitor): void {
  const start = offsets[cell];
  if (types[cell] === CELL.polyhedron) {
    for (let at = start + 1; at < offsets[cell + 1]; at += connectivity[at] + 1) {
      for (let k = 0; k < connectivity[at]; k++) scratch[k] = connectivity[at + 1 + k];
      visit(scratch, connectivity[at]);
    }
    return;
  }
  for (const face of cellType(types[cell]).faces ?? []) {
    for (let k = 0; k < face.length; k++) scratch[k] = connectivity[start + face[k]];
    visit(scratch, face.length);
  }
}

/** A cell that is no solid is its own face. A strip, a polyline and a set of vertices are several. */
function visitOwnFaces({ types, offsets, connectivity }: Cells, cell: number, visit: FaceVisitor): void {
  const { dimension, corners, linear } = cellType(types[cell]);
  const [start, size] = [offsets[cell], offsets[cell + 1] - offsets[cell]];
  const count = corners?.length ?? (linear === CELL.polygon ? size : dimension + 1);
  for (let first = 0; first <= (corners ? 0 : size - count); first++) {
    for (let k = 0; k < count; k++) scratch[k] = connectivity[start + first + (corners?.[k] ?? k)];
    visit(scratch, count);
  }
}

/** The cells of the mesh's own dimension that `isKept` allows. Lower ones, such as boundary patches, would hide them. */
export function shownCells(mesh: Mesh, isKept: (cell: number) => boolean): Int32Array {
  const dimension = meshDimension(mesh);
  return new Int32Array(mesh.types.length)
    .map((_, cell) => cell)
    .filter((cell) => cellType(mesh.types[cell]).dimension === dimension && isKept(cell));
}

/**
 * For each face of the solid `cells`, in order, 1 if another of them has it too. A face is known by its lowest point and
 * the sum of a random key for each of its points, which is the same whichever corner it starts from.
 */
function sharedFaces(mesh: Mesh, cells: Int32Array): Uint8Array {
  const random = new Random(0, 'face keys');
  const pointKeys = new Float64Array(countOf(mesh, 'point')).map(() =>
    Math.floor((random.uniform() + random.uniform() / 2 ** 32) * KEY_RANGE),
  );
  let total = 0;
  for (const cell of cells)
    total += cellType(mesh.types[cell]).faces?.length ?? mesh.connectivity[mesh.offsets[cell]];
  const [keys, isShared] = [new Float64Array(total), new Uint8Array(total)];
  // For each point, a linked list of the unmatched faces whose lowest point it is.
  const [latest, earlier] = [new Int32Array(pointKeys.length).fill(-1), new Int32Array(total)];
  let face = 0;
  const match: FaceVisitor = (corners, count) => {
    let lowest = corners[0];
    for (let k = 0; k < count; k++) {
      keys[face] += pointKeys[corners[k]];
      lowest = Math.min(lowest, corners[k]);
    }
    let twin = latest[lowest];
    while (twin >= 0 && keys[twin] !== keys[face]) twin = earlier[twin];
    if (twin >= 0) isShared[twin] = isShared[face] = 1;
    else {
      earlier[face] = latest[lowest];
      latest[lowest] = face;
    }
    face++;
  };
  for (const cell of cells) visitFaces(mesh, cell, match);
  return isShared;
}

/** Of solid `cells`, the faces that only one has. Of any others, the cells themselves. A curved cell is taken by its corners. */
export function outerFaces(mesh: Mesh, cells: Int32Array): Faces {
  const isShared = meshDimension(mesh) === 3 ? sharedFaces(mesh, cells) : undefined;
  const faces: Faces = { offsets: [0], corners: [], cells: [] };
  let [face, cell] = [0, 0];
  const keep: FaceVisitor = (corners, count) => {
    if (isShared?.[face++]) return;
    for (let k = 0; k < count; k++) faces.corners.push(corners[k]);
    faces.offsets.push(faces.corners.length);
    faces.cells.push(cell);
  };
  for (cell of cells) (isShared ? visitFaces : visitOwnFaces)(mesh, cell, keep);
  return faces;
}
