// Finds the cells that hold many places.
import { cornersOf } from '../mesh/cellPieces';
import { cellType } from '../mesh/cellTypes';
import { entriesOf, facesOf, type Mesh } from '../mesh/mesh';
import { range } from '../numerics/vector';
import { BoxTree } from './boxTree';
import type { Lists } from './lists';
import { nearestIn, pointOf, squareBetween, weightsIn, type Triple } from './triples';

/** Of a place's weight in a simplex. */
const isInside = (weight: number): boolean => weight >= -1e-9;

/** A cell as simplices of its own corners. */
function piecesOf(mesh: Mesh, cell: number): number[][] {
  const [{ dimension }, corners] = [cellType(mesh.types[cell]), cornersOf(mesh, cell)];
  const fan = (face: number[]): number[][] =>
    range(face.length - 2).map((k) => [face[0], face[k + 1], face[k + 2]]);
  if (corners.length === dimension + 1) return [corners];
  if (dimension < 3)
    return dimension === 2 ? fan(corners) : corners.slice(1).map((point, k) => [corners[k], point]);
  return facesOf(mesh, cell).flatMap((face) =>
    face.includes(corners[0]) ? [] : fan(face).map((triangle) => [corners[0], ...triangle]),
  );
}

/** Gives some groups of a cell's points as places among its entries. Cells of one type share them, unless their size is free. */
export function patternFinder(
  mesh: Mesh,
  groupsOf: (cell: number) => number[][],
): (cell: number) => number[][] {
  const patterns = new Map<number, number[][]>();
  return (cell) => {
    const known = patterns.get(mesh.types[cell]);
    if (known) return known;
    const entries = entriesOf(mesh, cell);
    const pattern = groupsOf(cell).map((points) => points.map((point) => entries.indexOf(point)));
    if (cellType(mesh.types[cell]).nodes && new Set(entries).size === entries.length)
      patterns.set(mesh.types[cell], pattern);
    return pattern;
  };
}

export interface Found {
  cell: number;
  /** Some of its corners, and their weights at the place. */
  points: number[];
  weights: number[];
}

/** Gives the cell that holds a place, or else the nearest. `corners` are each cell's. Only `some` cells are looked in, if they are given. */
export function locator(mesh: Mesh, corners: Lists, some?: Int32Array): (place: Triple) => Found {
  const { offsets, items } = corners;
  const cells = (some ?? new Int32Array(mesh.types.length).map((_, cell) => cell)).filter(
    (cell) => offsets[cell + 1] > offsets[cell],
  );
  const boxes = new Float64Array(6 * cells.length);
  for (let k = 0; k < cells.length; k++)
    for (let axis = 0; axis < 3; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let at = offsets[cells[k]]; at < offsets[cells[k] + 1]; at++) {
        low = Math.min(low, mesh.points[3 * items[at] + axis]);
        high = Math.max(high, mesh.points[3 * items[at] + axis]);
      }
      // Round-off must not put a place outside a flat mesh.
      const slack = 1e-12 * (Math.abs(low) + Math.abs(high));
      boxes[6 * k + axis] = low - slack;
      boxes[6 * k + 3 + axis] = high + slack;
    }
  const [tree, patternOf] = [new BoxTree(boxes, 3), patternFinder(mesh, (cell) => piecesOf(mesh, cell))];
  const placesOf = (k: number, piece: number[]): Triple[] =>
    piece.map((entry) => pointOf(mesh.points, mesh.connectivity[mesh.offsets[cells[k]] + entry]));
  const foundIn = (k: number, piece: number[], weights: number[]): Found => ({
    cell: cells[k],
    points: piece.map((entry) => mesh.connectivity[mesh.offsets[cells[k]] + entry]),
    weights,
  });
  return (place) => {
    let best: Found | undefined;
    const holds = (k: number): boolean => {
      for (const piece of patternOf(cells[k])) {
        const weights = weightsIn(placesOf(k, piece), place);
        if (!weights.every(isInside)) continue;
        best = foundIn(k, piece, weights);
        return true;
      }
      return false;
    };
    let least = Infinity;
    const squareTo = (k: number): number => {
      for (const piece of patternOf(cells[k])) {
        const places = placesOf(k, piece);
        const square = squareBetween(nearestIn(places, place), place);
        if (!(square < least)) continue;
        const weights = weightsIn(places, place);
        if (weights.every(Number.isFinite)) [best, least] = [foundIn(k, piece, weights), square];
      }
      return least;
    };
    // Most places are inside, so the distances are worked out only for one that is not.
    if (!tree.some(place, holds)) tree.nearest(place, squareTo);
    return best ?? foundIn(0, [0], [1]);
  };
}
