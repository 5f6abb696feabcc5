// OpenFOAM lists faces, each with the cell that owns it and the cell behind it. This makes cells of them.
import { CELL } from '../../mesh/cellTypes';
import { CellList, polyhedronEntries, type Cells } from '../../mesh/mesh';
import { FormatError, inFile } from '../formatError';
import { checkCount } from '../series/series';
import { NumberScanner } from '../text/numberScanner';
import { checkOffsets, type Connections } from '../vtk/vtkCells';
import type { FoamFile } from './foamFiles';
import type { Entry } from './foamParser';

/** Inner faces come first. A face's points run anticlockwise as seen from outside its owner. */
export interface Faces extends Connections {
  owner: Int32Array;
  /** [inner faces] */
  neighbour: Int32Array;
}

export function readLabels({ path, parser }: FoamFile): Int32Array {
  return inFile(path, () => new Int32Array(parser.list('label')));
}

function readFaceList(file: FoamFile): Connections {
  const { kind, parser } = file;
  if (kind === 'faceCompactList') return { offsets: readLabels(file), connectivity: readLabels(file) };
  const count = parser.count();
  parser.expect('(');
  const scanner = new NumberScanner(parser.bytes, parser.at);
  scanner.checkRoom(4 * count);
  const [offsets, list] = [new Int32Array(count + 1), new CellList()];
  const points: number[] = [];
  for (let face = 0; face < count; face++) {
    if (parser.encoding.isBinary) list.add(0, parser.list('label'));
    else {
      const size = scanner.next();
      scanner.checkRoom(size);
      points.length = size;
      for (let k = 0; k < size; k++) points[k] = scanner.next();
      list.add(0, points);
    }
  }
  if (!parser.encoding.isBinary) parser.at = scanner.at;
  if (!parser.encoding.isBinary && count > 0) parser.expect(')');
  parser.expect(')');
  return count > 0 ? list.finish() : { offsets, connectivity: new Int32Array() };
}

export function readFaces([facesFile, ownerFile, neighbourFile]: FoamFile[]): Faces {
  const { offsets, connectivity } = inFile(facesFile.path, () => {
    const list = readFaceList(facesFile);
    checkOffsets(list);
    const small = list.offsets.findIndex((offset, k) => k > 0 && offset - list.offsets[k - 1] < 3);
    if (small > 0) throw new FormatError(`face ${small - 1} has fewer than three points.`);
    return list;
  });
  const owner = readLabels(ownerFile);
  // Old versions give each boundary face the neighbour -1.
  const neighbour = readLabels(neighbourFile).filter((cell) => cell !== -1);
  inFile(ownerFile.path, () =>
    checkCount('the list of owners', owner.length, Math.max(0, offsets.length - 1)),
  );
  for (const [cells, { path }] of [
    [owner, ownerFile],
    [neighbour, neighbourFile],
  ] as const)
    if (cells.length > owner.length || cells.some((cell) => cell < 0 || cell >= owner.length))
      throw new FormatError(`its cells do not fit a mesh of ${owner.length} faces.`, undefined, path);
  return { offsets, connectivity, owner, neighbour };
}

/** The named dictionaries in a list, such as the patches of a mesh. */
export function readNamedList({ path, parser }: FoamFile): Entry[] {
  return inFile(path, () => {
    if (parser.peek() !== '(') parser.count();
    parser.expect('(');
    return parser.entries(')');
  });
}

/** The point that an edge joins to `point`, other than those of `base`. */
function pointAbove(faces: number[][], base: number[], point: number): number {
  for (const face of faces) {
    const k = face.indexOf(point);
    if (k < 0) continue;
    const [next, previous] = [face[(k + 1) % face.length], face[(k + face.length - 1) % face.length]];
    if (!base.includes(next)) return next;
    if (!base.includes(previous)) return previous;
  }
  return -1;
}

/** A standard cell by its numbers of triangles and quadrilaterals: its type, the size of its base, and its points. */
const SHAPES: Partial<Record<number, [type: number, base: number, points: number]>> = {
  6: [CELL.hexahedron, 4, 8],
  23: [CELL.wedge, 3, 6],
  40: [CELL.tetrahedron, 3, 4],
  41: [CELL.pyramid, 4, 5],
};

/** `faces` look outwards. */
function addCell(cells: CellList, faces: number[][]): void {
  let key = faces.length > 6 ? NaN : 0;
  for (const { length } of faces) key += length === 3 ? 10 : length === 4 ? 1 : NaN;
  const [type, baseSize, size] = SHAPES[key] ?? [];
  const base = faces.find(({ length }) => length === baseSize);
  if (type && base) {
    // In VTK only a wedge has a base that looks outwards.
    const points = type === CELL.wedge ? base.slice() : base.toReversed();
    for (let k = 0; points.length !== size; k++) points.push(pointAbove(faces, base, points[k]));
    if (points.every((point, k) => point >= 0 && points.indexOf(point) === k)) return cells.add(type, points);
  }
  cells.add(CELL.polyhedron, polyhedronEntries(faces));
}

export function cellsOfFaces({ offsets, connectivity, owner, neighbour }: Faces): Cells {
  const sides = [owner, neighbour];
  const count = 1 + Math.max(...sides.map((cells) => cells.reduce((most, cell) => Math.max(most, cell), -1)));
  const starts = new Int32Array(count + 1);
  for (const cells of sides) for (const cell of cells) starts[cell + 1]++;
  for (let cell = 0; cell < count; cell++) starts[cell + 1] += starts[cell];
  // Each cell's faces, with ~face for one that it sees from behind.
  const [listed, next] = [new Int32Array(starts[count]), starts.slice()];
  sides.forEach((cells, side) => cells.forEach((cell, face) => (listed[next[cell]++] = side ? ~face : face)));
  const cells = new CellList();
  for (let cell = 0; cell < count; cell++) {
    const faces: number[][] = [];
    for (let k = starts[cell]; k < starts[cell + 1]; k++) {
      const face = listed[k] < 0 ? ~listed[k] : listed[k];
      const points: number[] = [];
      for (let at = offsets[face]; at < offsets[face + 1]; at++) points.push(connectivity[at]);
      faces.push(listed[k] < 0 ? points.reverse() : points);
    }
    addCell(cells, faces);
  }
  return cells.finish();
}
