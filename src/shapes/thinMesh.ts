// A mesh that is one cell thick, as OpenFOAM's slabs and wedges are. Its front and its back must stay alike.
import { meshDimension } from '../mesh/measures';
import { countOf } from '../mesh/mesh';
import { addToDiagonal, solveSymmetric } from '../numerics/linearSystems';
import { fromRows } from '../numerics/matrix';
import { remembered } from '../numerics/memoised';
import { columnProducts } from '../numerics/products';
import { dot, range } from '../numerics/vector';
import { boundaryPoints } from './following';
import { listIn, pointLists } from './lists';
import type { Outline } from './outline';

const isThin = ({ mesh, axes }: Outline): boolean => meshDimension(mesh) === 3 && axes.length === 2;

/** For each point, the one behind or in front of it. Itself, if there is none. */
export const twinsOf = remembered((outline: Outline): Int32Array => {
  const { mesh, axes, size } = outline;
  const twins = new Int32Array(countOf(mesh, 'point')).map((_, point) => point);
  if (!isThin(outline)) return twins;
  const ofCells = pointLists(mesh, 'corners');
  const areTwins = (a: number, b: number): boolean =>
    axes.every((axis) => Math.abs(mesh.points[3 * a + axis] - mesh.points[3 * b + axis]) <= 1e-9 * size);
  for (const cell of mesh.types.keys()) {
    const corners = listIn(ofCells, cell);
    for (const a of corners)
      if (twins[a] === a) twins[a] = corners.find((b) => b !== a && areTwins(a, b)) ?? a;
  }
  return twins;
});

/** Puts the morphed `points` behind one another, on the front and the back of the other shape, which are planes. */
export function keepThin(points: Float64Array, from: Outline, to: Outline): void {
  if (!isThin(from) || !isThin(to)) return;
  const [twins, thin] = [twinsOf(from), range(3).find((axis) => !from.axes.includes(axis)) ?? 2];
  const termsAt = (places: Float64Array, point: number): number[] => [
    1,
    ...to.axes.map((axis) => (places[3 * point + axis] - to.box[axis].low) / to.size),
  ];
  const terms = fromRows(boundaryPoints(to).map((point) => termsAt(to.mesh.points, point)));
  const { data: plane } = solveSymmetric(
    addToDiagonal(columnProducts(terms, terms), 1e-12),
    columnProducts(terms, fromRows(boundaryPoints(to).map((point) => [Math.abs(to.depthOf(point))]))),
  );
  const middle = (to.box[thin].low + to.box[thin].high) / 2;
  twins.forEach((twin, point) => {
    if (twin < point) for (const axis of from.axes) points[3 * point + axis] = points[3 * twin + axis];
    points[3 * point + thin] = middle + Math.sign(from.depthOf(point)) * dot(plane, termsAt(points, point));
  });
}
