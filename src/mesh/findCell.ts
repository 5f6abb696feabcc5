// Which cell holds a place.
import { remembered } from '../numerics/memoised';
import { range } from '../numerics/vector';
import { barycentric, simplicesOf, type Simplex } from './cellPieces';
import { cellType } from './cellTypes';
import { meshDimension } from './measures';
import { pointsOf, type Mesh } from './mesh';

/** A place on a curved wall lies just outside the straight cells there. So it may be off by this share of a cell. */
const SLACK = 0.05;

export type Box = { low: number; high: number }[];

export interface CellPlace {
  cell: number;
  /** The piece of the cell that holds the place, and the weight of each of its vertices. */
  simplex: Simplex;
  weights: number[];
}

function spanAlong({ points }: Mesh, some: ArrayLike<number>, axis: number): Box[number] {
  let [low, high] = [Infinity, -Infinity];
  for (let k = 0; k < some.length; k++) {
    low = Math.min(low, points[3 * some[k] + axis]);
    high = Math.max(high, points[3 * some[k] + axis]);
  }
  return { low, high };
}

export function boundingBox(mesh: Mesh): Box {
  const all = new Int32Array(mesh.points.length / 3).map((_, point) => point);
  return range(3).map((axis) => spanAlong(mesh, all, axis));
}

function* highestCells(mesh: Mesh): Generator<number> {
  const dimension = meshDimension(mesh);
  for (let cell = 0; cell < mesh.types.length; cell++)
    if (cellType(mesh.types[cell]).dimension === dimension) yield cell;
}

/** The axes along which a place must be given: not one in which the mesh is flat, or one cell thick as OpenFOAM's are in 2D. */
export function neededAxes(mesh: Mesh, box: Box): number[] {
  const slack = 1e-6 * Math.max(...box.map(({ low, high }) => high - low));
  return range(3).filter((axis) => {
    if (box[axis].high - box[axis].low <= slack) return false;
    const middle = (box[axis].low + box[axis].high) / 2;
    for (const cell of highestCells(mesh)) {
      const { low, high } = spanAlong(mesh, pointsOf(mesh, cell), axis);
      if (!(low < middle - slack && high > middle + slack)) return true;
    }
    return false;
  });
}

/** A cloud has no cells to be inside of, so a place within its box takes the nearest point. */
function nearestVertex(mesh: Mesh, place: number[]): CellPlace | undefined {
  const box = boundingBox(mesh);
  const slack = SLACK * Math.max(...box.map(({ low, high }) => high - low));
  if (box.some(({ low, high }, axis) => place[axis] < low - slack || place[axis] > high + slack))
    return undefined;
  let [best, least]: [CellPlace | undefined, number] = [undefined, Infinity];
  for (const cell of highestCells(mesh))
    for (const point of pointsOf(mesh, cell)) {
      const gap = Math.hypot(...place.map((value, axis) => value - mesh.points[3 * point + axis]));
      if (gap < least) [best, least] = [{ cell, simplex: [[point]], weights: [1] }, gap];
    }
  return best;
}

/** [cells, axes, 2]: the box of each of the highest cells, with room for the slack. That of any other is NaN. */
const cellBoxes = remembered((mesh: Mesh): Float64Array => {
  const boxes = new Float64Array(6 * mesh.types.length).fill(NaN);
  for (const cell of highestCells(mesh)) {
    const own = pointsOf(mesh, cell);
    const box = [spanAlong(mesh, own, 0), spanAlong(mesh, own, 1), spanAlong(mesh, own, 2)];
    const reach = SLACK * Math.max(...box.map(({ low, high }) => high - low));
    box.forEach(({ low, high }, axis) => {
      boxes[6 * cell + 2 * axis] = low - reach;
      boxes[6 * cell + 2 * axis + 1] = high + reach;
    });
  }
  return boxes;
});

/** One pass over the cells' boxes, which for a few places is quicker than building a tree. `place` is (x, y, z). */
export function findCell(mesh: Mesh, place: number[]): CellPlace | undefined {
  const dimension = meshDimension(mesh);
  if (dimension === 0) return nearestVertex(mesh, place);
  let [best, least]: [CellPlace | undefined, number] = [undefined, Infinity];
  const boxes = cellBoxes(mesh);
  for (let cell = 0; cell < mesh.types.length; cell++) {
    let axis = 0;
    for (let k = 6 * cell; axis < 3 && place[axis] >= boxes[k] && place[axis] <= boxes[k + 1]; k += 2) axis++;
    if (axis < 3) continue;
    const sides = range(3)
      .map((own) => spanAlong(mesh, pointsOf(mesh, cell), own))
      .map(({ low, high }) => high - low);
    // The middle side, since a cell may be long in one direction, and flat in another.
    const slack = SLACK * sides.sort((a, b) => b - a)[Math.min(dimension - 1, 1)];
    for (const simplex of simplicesOf(mesh, cell)) {
      const { weights, gap } = barycentric(mesh, simplex, place);
      if (gap <= slack && gap < least) [best, least] = [{ cell, simplex, weights }, gap];
    }
  }
  return best;
}
