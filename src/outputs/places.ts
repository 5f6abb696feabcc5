// Where a place lies among a quantity's nodes, and how much of the domain each node stands for.
import { formatNumber, plural } from '../config/wording';
import { axisCoordinates, type Axis, type StateLayout } from '../data/stateLayout';
import { stencilIn, type Stencil } from '../mesh/cellWeights';
import { boundingBox, findCell, neededAxes } from '../mesh/findCell';
import { cellCentres, measuresOf } from '../mesh/measures';
import type { Location, Mesh } from '../mesh/mesh';
import { remembered } from '../numerics/memoised';
import { intervalOf } from '../numerics/resampling';
import { clamp, product, range } from '../numerics/vector';
import { isCounted, type Quantity } from './quantity';

/** Coordinates are often in single precision. This share of an axis past its end still counts as that end. */
const SLACK = 1e-6;

function describeSpan(name: string, a: number, b: number): string {
  // A mesher leaves round-off where an end is meant to be 0.
  const end = (value: number): string =>
    formatNumber(Math.abs(value) < SLACK * Math.abs(b - a) ? 0 : value, 5);
  return `${name} from ${end(Math.min(a, b))} to ${end(Math.max(a, b))}`;
}

const frameOf = remembered((mesh: Mesh) => {
  const box = boundingBox(mesh);
  return { box, needed: neededAxes(mesh, box) };
});

function stencilOnMesh(mesh: Mesh, location: Location, at: number[]): Stencil | string {
  const { box, needed } = frameOf(mesh);
  const spans = (axes: number[]): string =>
    axes.map((axis) => describeSpan('xyz'[axis], box[axis].low, box[axis].high)).join(', ');
  if (at.length < needed.length || at.length > 3)
    return `has ${plural(at.length, 'coordinate')}, but the mesh has ${spans(needed)}.`;
  const axes = at.length === needed.length ? needed : range(at.length);
  const place = box.map(({ low, high }, axis) =>
    axes.includes(axis) ? at[axes.indexOf(axis)] : (low + high) / 2,
  );
  const found = findCell(mesh, place);
  if (!found) return `is outside the mesh, which lies within ${spans(axes)}.`;
  return location === 'cell' ? { nodes: [found.cell], weights: [1] } : stencilIn(mesh, found);
}

/** The order in which a place lists a grid's axes: that of the array, but x, y and z come first where there is an x. */
export function writtenOrder(axes: Axis[]): Axis[] {
  const rank = ({ name }: Axis): number => (/^[xyz]$/i.test(name) ? 'xyz'.indexOf(name.toLowerCase()) : 3);
  return axes.some((axis) => rank(axis) === 0) ? axes.toSorted((a, b) => rank(a) - rank(b)) : axes;
}

/** The two nodes around a coordinate, with linear weights. */
function stencilOnAxis(axis: Axis, value: number): Stencil | undefined {
  const { first, last, count } = axis;
  if (Math.abs(value - (first + last) / 2) > (0.5 + SLACK) * Math.abs(last - first)) return undefined;
  if (count === 1) return { nodes: [0], weights: [1] };
  const sign = Math.sign(last - first);
  const rising = axisCoordinates(axis).map((coordinate) => sign * coordinate);
  const below = Math.min(intervalOf(rising, sign * value), count - 2);
  const share = clamp((sign * value - rising[below]) / (rising[below + 1] - rising[below]), 0, 1);
  return { nodes: [below, below + 1], weights: [1 - share, share] };
}

function stencilOnGrid(axes: Axis[], at: number[]): Stencil | string {
  const written = writtenOrder(axes);
  const spans = written.map(({ name, first, last }) => describeSpan(name, first, last)).join(', ');
  const lacksCoordinates = `but the field has no coordinates, only ${spans}. Give whole indices, or name its mesh in "problem.mesh" and train again.`;
  if (at.length !== axes.length)
    return axes.every(isCounted)
      ? `has ${plural(at.length, 'coordinate')}, ${lacksCoordinates}`
      : `has ${plural(at.length, 'coordinate')}, but the grid has ${spans}.`;
  if (written.some((axis, k) => isCounted(axis) && !Number.isInteger(at[k])))
    return `is between nodes, ${lacksCoordinates}`;
  let stencil: Stencil = { nodes: [0], weights: [1] };
  for (const axis of axes) {
    const along = stencilOnAxis(axis, at[written.indexOf(axis)]);
    if (!along) return `is outside the grid, which has ${spans}.`;
    stencil = {
      nodes: stencil.nodes.flatMap((node) => along.nodes.map((own) => node * axis.count + own)),
      weights: stencil.weights.flatMap((weight) => along.weights.map((own) => weight * own)),
    };
  }
  return stencil;
}

/** Or else the end of a sentence about the place, which says why it has none. */
export function stencilAt({ mesh }: StateLayout, quantity: Quantity, at: number[]): Stencil | string {
  return mesh && quantity.location
    ? stencilOnMesh(mesh, quantity.location, at)
    : stencilOnGrid(quantity.components[0][0].axes, at);
}

/** By the trapezoid rule. */
export function trapezoidWeights(coordinates: Float64Array): Float64Array {
  const last = coordinates.length - 1;
  return coordinates.map((_, k) =>
    last > 0 ? Math.abs(coordinates[Math.min(k + 1, last)] - coordinates[Math.max(k - 1, 0)]) / 2 : 1,
  );
}

/** [nodes]: lengths, areas or volumes. Along an axis without coordinates each node counts as 1. */
export function nodeMeasures({ mesh }: StateLayout, { components, location }: Quantity): Float64Array {
  if (mesh && location) return measuresOf(mesh, location);
  return components[0][0].axes.reduce<Float64Array>((slower, axis) => {
    const own = isCounted(axis)
      ? new Float64Array(axis.count).fill(1)
      : trapezoidWeights(axisCoordinates(axis));
    return new Float64Array(slower.length * axis.count).map(
      (_, node) => slower[Math.floor(node / axis.count)] * own[node % axis.count],
    );
  }, Float64Array.of(1));
}

/** [nodes]: one coordinate of each. On a grid, x, y and z are the axes in the order of a place. Nothing if there is no such axis. */
export function nodePositions(
  { mesh }: StateLayout,
  { components, location }: Quantity,
  index: number,
): Float64Array | undefined {
  if (mesh && location)
    return (location === 'cell' ? cellCentres(mesh) : mesh.points).filter((_, k) => k % 3 === index);
  const { axes, nodes } = components[0][0];
  const axis = writtenOrder(axes).at(index);
  if (!axis) return undefined;
  const [along, stride] = [
    axisCoordinates(axis),
    product(axes.slice(axes.indexOf(axis) + 1).map(({ count }) => count)),
  ];
  return new Float64Array(nodes).map((_, node) => along[Math.floor(node / stride) % axis.count]);
}
