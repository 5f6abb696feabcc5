import { CELL } from '../mesh/cellTypes';
import { cellsOfOneType, countOf, entriesOf, type Mesh } from '../mesh/mesh';
import { range } from '../numerics/vector';
import { middleOf, pointOf } from './triples';

/** A mesh of more triangles is fine enough. */
const MOST_TRIANGLES = 25_000;

/** A coarse mesh of triangles with each cut into four, so that it can hold what other cases resolve better. Any other as it is. */
export function withFinerTriangles(mesh: Mesh): Mesh {
  if (mesh.types.length > MOST_TRIANGLES || mesh.types.some((type) => type !== CELL.triangle)) return mesh;
  const [count, points, middles] = [
    countOf(mesh, 'point'),
    Array.from(mesh.points),
    new Map<number, number>(),
  ];
  const between = (a: number, b: number): number => {
    const key = Math.min(a, b) * count + Math.max(a, b);
    const middle =
      middles.get(key) ??
      points.push(...middleOf([a, b].map((point) => pointOf(mesh.points, point)))) / 3 - 1;
    middles.set(key, middle);
    return middle;
  };
  const connectivity = range(mesh.types.length).flatMap((cell) => {
    const [a, b, c] = entriesOf(mesh, cell);
    const [ab, bc, ca] = [between(a, b), between(b, c), between(c, a)];
    return [a, ab, ca, ab, b, bc, ca, bc, c, ab, bc, ca];
  });
  return { points: Float64Array.from(points), ...cellsOfOneType(CELL.triangle, 3, connectivity) };
}
