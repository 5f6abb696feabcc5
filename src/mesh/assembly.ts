// One mesh from the pieces that the processes of a parallel run wrote.
import { product, sum } from '../numerics/vector';
import { CELL } from './cellTypes';
import { cellCounts, curvilinearMesh } from './gridMesh';
import { scatter } from './matching';
import { extentOf } from './measures';
import { CellList, countOf, entriesOf, facesOf, polyhedronEntries, type Location, type Mesh } from './mesh';
import { joinParts } from './parts';
import { PointFinder } from './pointFinder';

/** Processes write a shared point with the same digits, so only round-off is allowed for. */
const SHARED_TOLERANCE = 1e-10;
/** A piece in which this share of the points repeat others has a point for each cell's corner, to hold jumps. */
const DISCONTINUOUS_SHARE = 0.25;

export interface Assembly {
  mesh: Mesh;
  /** For each piece, where each of its points and cells is in the whole, or -1. Absent for a piece that is the whole. */
  places: Partial<Record<Location, Int32Array>>[];
}

export interface MeshPiece {
  mesh: Mesh;
  /** Which cells are only copies of another piece's. */
  isGhost?: ArrayLike<number>;
}

/** For each point of the pieces in turn, the first that lies there in an earlier piece, or else itself. */
function firstOccurrences(points: Float64Array, counts: number[]): Int32Array {
  const finder = new PointFinder(points, SHARED_TOLERANCE * extentOf(points));
  const first = new Int32Array(points.length / 3);
  let [point, repeats] = [0, 0];
  for (const count of counts)
    for (const start = point; point < start + count; point++) {
      const found = finder.find(points, point);
      if (found >= start) repeats++;
      first[point] = found >= 0 && found < start ? first[found] : point;
      finder.add(point);
    }
  return repeats > DISCONTINUOUS_SHARE * first.length ? first.map((_, own) => own) : first;
}

/** Drops ghost cells and, if the pieces `sharePoints`, keeps each shared point once. */
export function assemblePieces(pieces: MeshPiece[], sharePoints: boolean): Assembly {
  if (pieces.length === 1) return { mesh: pieces[0].mesh, places: [{}] };
  const counts = pieces.map(({ mesh }) => countOf(mesh, 'point'));
  const starts = counts.map((_, k) => sum(counts.slice(0, k)));
  const all = new Float64Array(3 * sum(counts));
  pieces.forEach(({ mesh }, k) => all.set(mesh.points, 3 * starts[k]));
  const first = sharePoints ? firstOccurrences(all, counts) : undefined;
  const index = new Int32Array(sum(counts));
  let [pointCount, cellCount] = [0, 0];
  for (let point = 0; point < index.length; point++)
    index[point] = !first || first[point] === point ? pointCount++ : index[first[point]];
  const points = new Float64Array(3 * pointCount);
  scatter(all, 3, index, points);

  const cells = new CellList();
  const places = pieces.map(({ mesh, isGhost }, k) => {
    const point = index.subarray(starts[k], starts[k] + counts[k]);
    const renumber = (own: number): number => point[own];
    const cell = new Int32Array(mesh.types.length).map((_, own) => {
      if (isGhost?.[own]) return -1;
      cells.add(
        mesh.types[own],
        mesh.types[own] === CELL.polyhedron
          ? polyhedronEntries(facesOf(mesh, own).map((face) => face.map(renumber)))
          : entriesOf(mesh, own).map(renumber),
      );
      return cellCount++;
    });
    return { point, cell };
  });
  const parts = joinParts(pieces.map(({ mesh }, k) => ({ parts: mesh.parts, places: places[k] })));
  return { mesh: { points, ...cells.finish(), ...(parts.length > 0 && { parts }) }, places };
}

/** The indices in a grid of `whole` of a box of `counts` that begins at `corner`. */
function boxIndices(whole: number[], corner: number[], counts: number[]): Int32Array {
  const indices = new Int32Array(product(counts));
  for (let k = 0, at = 0; k < counts[2]; k++)
    for (let j = 0; j < counts[1]; j++)
      for (let i = 0; i < counts[0]; i++)
        indices[at++] = corner[0] + i + whole[0] * (corner[1] + j + whole[1] * (corner[2] + k));
  return indices;
}

/** From boxes of one structured grid, each with the indices of its first point. Undefined if they leave a gap. */
export function assembleBoxes(
  boxes: { mesh: Mesh; grid: number[]; first: number[] }[],
): Assembly | undefined {
  const low = [0, 1, 2].map((axis) => Math.min(...boxes.map(({ first }) => first[axis])));
  const whole = low.map(
    (start, axis) => Math.max(...boxes.map(({ first, grid }) => first[axis] + grid[axis])) - start,
  );
  if (product(whole) > sum(boxes.map(({ grid }) => product(grid)))) return undefined;
  const points = new Float64Array(3 * product(whole)).fill(NaN);
  const places = boxes.map(({ mesh, grid, first }) => {
    const corner = first.map((index, axis) => index - low[axis]);
    const point = boxIndices(whole, corner, grid);
    scatter(mesh.points, 3, point, points);
    return { point, cell: boxIndices(cellCounts(whole), corner, cellCounts(grid)) };
  });
  return points.includes(NaN) ? undefined : { mesh: curvilinearMesh(whole, points), places };
}
