import { CELL } from '../mesh/cellTypes';
import { cellsOfOneType, countOf, entriesOf, type Mesh, type Part } from '../mesh/mesh';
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
  const finer: Mesh = {
    points: Float64Array.from(points),
    ...cellsOfOneType(CELL.triangle, 3, connectivity),
  };
  const finerPart = (part: Part): Part => {
    if (part.of === 'faces') {
      const halves = Array.from(part.owners).flatMap((owner, face) => {
        const [a, b] = entriesOf(part.faces, face);
        const quarterAt = (corner: number): number => 4 * owner + entriesOf(mesh, owner).indexOf(corner);
        return [
          { ends: [a, between(a, b)], owner: quarterAt(a) },
          { ends: [between(a, b), b], owner: quarterAt(b) },
        ];
      });
      const faces = cellsOfOneType(
        CELL.line,
        2,
        halves.flatMap(({ ends }) => ends),
      );
      return { ...part, faces, owners: Int32Array.from(halves, ({ owner }) => owner) };
    }
    const members = new Set(part.indices);
    const indices =
      part.of === 'cells'
        ? [...members].flatMap((cell) => range(4).map((k) => 4 * cell + k))
        : [
            ...members,
            ...[...middles].flatMap(([key, middle]) =>
              members.has(Math.floor(key / count)) && members.has(key % count) ? middle : [],
            ),
          ];
    return { ...part, indices: Int32Array.from(indices) };
  };
  return mesh.parts ? { ...finer, parts: mesh.parts.map(finerPart) } : finer;
}
