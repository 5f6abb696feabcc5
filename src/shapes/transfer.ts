// Reads a mesh's fields at other places. Gradients are recovered from the neighbours, which makes that exact to second order.
import { cornersOf } from '../mesh/cellPieces';
import { cellType } from '../mesh/cellTypes';
import { cellCentres, meshDimension } from '../mesh/measures';
import { countOf, facesOf, type Location, type Mesh } from '../mesh/mesh';
import { shownCells } from '../mesh/outerFaces';
import { range } from '../numerics/vector';
import { BoxTree } from './boxTree';
import {
  along,
  cross,
  inner,
  minus,
  nearestIn,
  pointOf,
  squareBetween,
  weightsIn,
  type Triple,
} from './triples';

/** A place counts as inside a simplex if no weight is below this. */
const INSIDE = -1e-9;
/** Keeps a gradient at 0 along a direction in which a node has no neighbours. */
const RIDGE = 1e-6;

/** A cell as simplices of its own corners. */
export function piecesOf(mesh: Mesh, cell: number): number[][] {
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

/** Gives the cell that holds a place, or else the nearest, and the weights of some of its corners there. */
function locator(
  mesh: Mesh,
  cells: Int32Array,
): (place: Triple) => { cell: number; points: number[]; weights: number[] } {
  const boxes = new Float64Array(6 * cells.length);
  cells.forEach((cell, k) => {
    boxes.fill(Infinity, 6 * k, 6 * k + 3).fill(-Infinity, 6 * k + 3, 6 * k + 6);
    for (const point of cornersOf(mesh, cell))
      for (let axis = 0; axis < 3; axis++) {
        boxes[6 * k + axis] = Math.min(boxes[6 * k + axis], mesh.points[3 * point + axis]);
        boxes[6 * k + 3 + axis] = Math.max(boxes[6 * k + 3 + axis], mesh.points[3 * point + axis]);
      }
  });
  const tree = new BoxTree(boxes, 3);
  return (place) => {
    let [best, least] = [{ cell: cells[0], points: [0], weights: [1] }, Infinity];
    // Most places are inside, so the distances are worked out only for one that is not.
    for (const isOutside of [false, true]) {
      const squareTo = (k: number): number => {
        for (const points of piecesOf(mesh, cells[k])) {
          const corners = points.map((point) => pointOf(mesh.points, point));
          const weights = weightsIn(corners, place);
          const square = weights.every((weight) => weight >= INSIDE)
            ? 0
            : isOutside
              ? squareBetween(nearestIn(corners, place), place)
              : Infinity;
          if (square < least && weights.every(Number.isFinite))
            [best, least] = [{ cell: cells[k], points, weights }, square];
          if (least === 0) break;
        }
        return least;
      };
      if (tree.nearest(place, squareTo, undefined, isOutside ? Infinity : Number.MIN_VALUE) >= 0) break;
    }
    return best;
  };
}

/** For each point or cell, those that it shares a cell or a point with: node k has `nodes` from `offsets[k]` to `offsets[k + 1]`. */
function neighboursIn(
  mesh: Mesh,
  cells: Int32Array,
  location: Location,
): { offsets: Int32Array; nodes: Int32Array } {
  const [ofCells, ofPoints] = [
    range(mesh.types.length).map((): number[] => []),
    range(countOf(mesh, 'point')).map((): number[] => []),
  ];
  for (const cell of cells)
    for (const point of (ofCells[cell] = cornersOf(mesh, cell))) ofPoints[point].push(cell);
  const [own, through] = location === 'point' ? [ofPoints, ofCells] : [ofCells, ofPoints];
  const [offsets, seenBy, nodes] = [
    new Int32Array(own.length + 1),
    new Int32Array(own.length).fill(-1),
    Array<number>(),
  ];
  own.forEach((shared, node) => {
    seenBy[node] = node;
    for (const one of shared)
      for (const other of through[one]) {
        if (seenBy[other] !== node) nodes.push(other);
        seenBy[other] = node;
      }
    offsets[node + 1] = nodes.length;
  });
  return { offsets, nodes: Int32Array.from(nodes) };
}

/** Gives [nodes, 3] for one component of a field: the plane that fits a node's neighbours best, the nearer ones most. */
function gradientFinder(
  mesh: Mesh,
  cells: Int32Array,
  location: Location,
  places: Float64Array,
): (values: Float64Array, width: number, component: number) => Float64Array {
  const { offsets, nodes } = neighboursIn(mesh, cells, location);
  const [inverses, gradients] = [new Float64Array(3 * places.length), new Float64Array(places.length)];
  for (let node = 0; node < offsets.length - 1; node++) {
    const sums: Triple[] = [
      [RIDGE, 0, 0],
      [0, RIDGE, 0],
      [0, 0, RIDGE],
    ];
    for (let k = offsets[node]; k < offsets[node + 1]; k++) {
      const offset = minus(pointOf(places, nodes[k]), pointOf(places, node));
      for (let axis = 0; axis < 3; axis++)
        sums[axis] = along(sums[axis], offset[axis] / (inner(offset, offset) || 1), offset);
    }
    const determinant = inner(sums[0], cross(sums[1], sums[2]));
    for (let axis = 0; axis < 3; axis++)
      inverses.set(
        along([0, 0, 0], 1 / determinant, cross(sums[(axis + 1) % 3], sums[(axis + 2) % 3])),
        9 * node + 3 * axis,
      );
  }
  return (values, width, component) => {
    for (let node = 0; node < offsets.length - 1; node++) {
      let [x, y, z] = [0, 0, 0];
      for (let k = offsets[node]; k < offsets[node + 1]; k++) {
        const dx = places[3 * nodes[k]] - places[3 * node];
        const dy = places[3 * nodes[k] + 1] - places[3 * node + 1];
        const dz = places[3 * nodes[k] + 2] - places[3 * node + 2];
        // A masked neighbour says nothing.
        const rise =
          (values[nodes[k] * width + component] - values[node * width + component]) /
            (dx * dx + dy * dy + dz * dz) || 0;
        x += rise * dx;
        y += rise * dy;
        z += rise * dz;
      }
      for (let axis = 0, at = 9 * node; axis < 3; axis++, at += 3)
        gradients[3 * node + axis] = inverses[at] * x + inverses[at + 1] * y + inverses[at + 2] * z;
    }
    return gradients;
  };
}

const nodesOf = (mesh: Mesh, location: Location): Float64Array =>
  location === 'point' ? mesh.points : cellCentres(mesh);

/** From [nodes, width] on one mesh to the same on the other. No value leaves the range that the field has. */
export type Transfer = (values: Float64Array, width: number) => Float64Array;

/** Between two meshes of one shape. */
export function transferBetween(source: Mesh, target: Mesh, location: Location): Transfer {
  const cells = shownCells(source, () => true);
  const [known, wanted, locate] = [
    nodesOf(source, location),
    nodesOf(target, location),
    locator(source, cells),
  ];
  const [count, size] = [wanted.length / 3, location === 'point' ? meshDimension(source) + 1 : 1];
  const [nodes, weights] = [new Int32Array(count * size), new Float64Array(count * size)];
  for (let k = 0; k < count; k++) {
    const found = locate(pointOf(wanted, k));
    nodes.set(location === 'point' ? found.points : [found.cell], k * size);
    weights.set(location === 'point' ? found.weights : [1], k * size);
  }
  // Between points, half of each gradient's correction is what makes a parabola exact.
  const [gradientsOf, share] = [
    gradientFinder(source, cells, location, known),
    location === 'point' ? 0.5 : 1,
  ];
  return (values, width) => {
    const result = new Float64Array(count * width);
    for (let component = 0; component < width; component++) {
      const gradients = gradientsOf(values, width, component);
      let [low, high] = [Infinity, -Infinity];
      for (let k = component; k < values.length; k += width) {
        if (values[k] < low) low = values[k];
        if (values[k] > high) high = values[k];
      }
      for (let k = 0; k < count; k++) {
        let value = 0;
        for (let j = k * size; j < (k + 1) * size; j++) {
          let own = values[nodes[j] * width + component];
          for (let axis = 0; axis < 3; axis++)
            own +=
              share * gradients[3 * nodes[j] + axis] * (wanted[3 * k + axis] - known[3 * nodes[j] + axis]);
          value += weights[j] * own;
        }
        result[k * width + component] = Math.min(Math.max(value, low), high);
      }
    }
    return result;
  };
}
