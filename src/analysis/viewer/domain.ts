// The space that a field lies in: the user's mesh, or a mesh made for a plain grid.
import { axisCoordinates, gridShape, type Axis } from '../../data/stateLayout';
import { CELL } from '../../mesh/cellTypes';
import { rectilinearMesh } from '../../mesh/gridMesh';
import { meshDimension } from '../../mesh/measures';
import { cellsOfOneType, countOf, pointsOf, type Location, type Mesh } from '../../mesh/mesh';
import { maximum, mean, product, range } from '../../numerics/vector';
import type { Quantity, ShapeAxis } from '../exploration';

export interface Domain {
  mesh: Mesh;
  location: Location;
  form: Quantity['form'];
  isGrid: boolean;
  /** The mesh's axes in the order in which they are drawn, those along which it extends first. */
  order: number[];
  /** These two are in that order. See `Shape`. */
  axes: ShapeAxis[];
  reach: number[];
  /** Of a grid with more than three axes, the middle block is drawn, which begins at this node. */
  firstNode: number;
  /** What the picture does not show of itself. */
  notes: string[];
}

/** Places this close, as a fraction of the body's size, are one. Files often hold only six digits. */
const SAME_PLACE = 1e-6;
/** A grid whose axes are all lengths keeps its proportions, unless it is more slender than this. */
const MOST_SLENDER = 10;
const LENGTH_AXIS = /^(x|y|z|index|lat|lon)/i;
/** The proportions of any other grid. */
const GRID_BOX = [1, 0.8, 0.8];
const NO_COORDINATES = 'If these values lie on a mesh, name it in "problem.mesh" to see them there.';

function boundsAlong({ points }: Mesh, axis: number): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (let at = axis; at < points.length; at += 3) {
    low = Math.min(low, points[at]);
    high = Math.max(high, points[at]);
  }
  return [low, high];
}

/** Finite volume codes solve a 2D problem on one layer of solids, so that all points lie on its two faces. */
function isOneLayer({ points }: Mesh, axis: number, [low, high]: number[], tolerance: number): boolean {
  for (let at = axis; at < points.length; at += 3)
    if (Math.min(points[at] - low, high - points[at]) > tolerance) return false;
  return true;
}

/** `names` are those of a plain grid's axes, the fastest first. */
function domainOn(mesh: Mesh, location: Location, names?: string[]): Domain {
  const bounds = range(3).map((axis) => boundsAlong(mesh, axis));
  const sizes = bounds.map(([low, high]) => high - low);
  const [largest, hasSolidValues] = [maximum(sizes) || 1, location === 'cell' && meshDimension(mesh) === 3];
  const long = range(3).filter((axis) =>
    names
      ? axis < names.length
      : sizes[axis] > SAME_PLACE * largest &&
        !(hasSolidValues && isOneLayer(mesh, axis, bounds[axis], SAME_PLACE * largest)),
  );
  const order = [...long, ...range(3).filter((axis) => !long.includes(axis))];
  const isStretched = names?.some(
    (name, axis) => !LENGTH_AXIS.test(name) || MOST_SLENDER * sizes[axis] < largest,
  );
  const axes = order.map((axis, k) => ({
    name: names?.[axis] ?? 'xyz'[axis],
    origin: mean(bounds[axis]),
    scale: (isStretched && sizes[axis] / GRID_BOX[k]) || largest,
  }));
  return {
    mesh,
    location,
    form: long.length < 2 ? 'curve' : long.length === 2 ? 'flat' : 'spatial',
    isGrid: !!names,
    order,
    axes,
    reach: order.map((axis, k) => (k < long.length ? sizes[axis] / axes[k].scale / 2 : 0)),
    firstNode: 0,
    notes: [],
  };
}

export function meshDomain(mesh: Mesh, location: Location): Domain {
  if (mesh.types.length > 0) return domainOn(mesh, location);
  const dots = new Int32Array(countOf(mesh, 'point')).map((_, point) => point);
  return domainOn({ ...mesh, ...cellsOfOneType(CELL.vertex, 1, dots) }, location);
}

/** The borders of the cells around some centres. */
function bordersAround(centres: Float64Array): Float64Array {
  const last = centres.length - 1;
  const at = (k: number): number =>
    k < 0 ? 2 * centres[0] - centres[1] : k > last ? 2 * centres[last] - centres[last - 1] : centres[k];
  return Float64Array.from({ length: last + 2 }, (_, k) => (at(k - 1) + at(k)) / 2);
}

/** Colours blend between a grid's nodes. With a mask each node gets a cell of its own, so that none beside the mask is lost. */
export function gridDomain(axes: Axis[], hasMask: boolean): Domain {
  const [sliced, drawn] = [axes.slice(0, -3), axes.slice(-3).reverse()];
  const location = hasMask && drawn.length > 1 && drawn.every(({ count }) => count > 1) ? 'cell' : 'point';
  const lines = drawn.map(axisCoordinates).map((line) => (location === 'cell' ? bordersAround(line) : line));
  const block = sliced.reduce((index, { count }) => index * count + Math.floor(count / 2), 0);
  const names = drawn.map(({ name }) => name);
  return {
    ...domainOn(rectilinearMesh(lines), location, names),
    firstNode: block * product(gridShape({ axes: drawn })),
    notes: [
      ...(sliced.length > 0 ? [`In the middle of ${sliced.map(({ name }) => name).join(' and ')}.`] : []),
      ...(String(names) === 'index' && drawn[0].count > 1 ? [NO_COORDINATES] : []),
    ],
  };
}

/** The coordinates of a point, or of a cell's centre, in the mesh's order of axes. */
export function coordinatesOf({ mesh, location }: Domain, node: number): number[] {
  const points = location === 'point' ? [node] : Array.from(pointsOf(mesh, node));
  return range(3).map((axis) => mean(points.map((point) => mesh.points[3 * point + axis])));
}
