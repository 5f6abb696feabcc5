import fc from 'fast-check';
import { expect, it } from 'vitest';
import { facesOfMesh } from '../../src/formats/openfoam/meshFaces';
import { cellsOfFaces } from '../../src/formats/openfoam/polyMesh';
import { assemblePieces } from '../../src/mesh/assembly';
import { CELL } from '../../src/mesh/cellTypes';
import { rectilinearMesh } from '../../src/mesh/gridMesh';
import { matchMesh } from '../../src/mesh/matching';
import { measuresOf } from '../../src/mesh/measures';
import { CellList, cellsOfOneType, entriesOf, facesOf, polyhedronEntries } from '../../src/mesh/mesh';
import { range, sum } from '../../src/numerics/vector';
import { expectClose } from '../support/helpers';

const box = rectilinearMesh([
  [0, 2],
  [0, 3],
  [0, 5],
]);
const roof = [
  [0, 2, 3, 1],
  [4, 5, 7],
  [4, 7, 6],
  [0, 1, 5, 4],
  [1, 3, 7, 5],
  [3, 2, 6, 7],
  [2, 0, 4, 6],
];
const SOLIDS: [number, number[], number][] = [
  [CELL.tetrahedron, [0, 1, 2, 4], 5],
  [CELL.pyramid, [0, 1, 3, 2, 4], 10],
  [CELL.wedge, [0, 2, 1, 4, 6, 5], 15],
  [CELL.hexahedron, [0, 1, 3, 2, 4, 5, 7, 6], 30],
  [CELL.polyhedron, polyhedronEntries(roof), 30],
];
const single = (type: number, entries: number[]) => ({
  points: box.points,
  ...cellsOfOneType(type, entries.length, entries),
});

it.each([
  ...SOLIDS,
  [11, range(8), 30],
  [8, range(4), 6],
  [CELL.triangle, [0, 1, 4], 5],
  [CELL.strip, range(4), 6],
  [CELL.polyLine, [0, 1, 3], 5],
] as typeof SOLIDS)('measures a cell of type %i, and shares it among its points', (type, entries, size) =>
  expectClose(
    [measuresOf(single(type, entries), 'cell')[0], sum(measuresOf(single(type, entries), 'point'))],
    [size, size],
    1e-12,
  ),
);

it.each(SOLIDS)('makes a cell of type %i again from its faces', (type, entries) => {
  const mesh = single(type, entries);
  const again = cellsOfFaces(facesOfMesh(mesh));
  const turned = (face: number[]) =>
    String(face.map((_, k) => face[(k + face.indexOf(Math.min(...face))) % face.length]));
  expect([again.types[0], facesOf(again, 0).map(turned).sort()]).toEqual([
    type,
    facesOf(mesh, 0).map(turned).sort(),
  ]);
});

it('finds the order of a renumbered mesh, also across a crack and with rounded points', () => {
  const halves = [
    [0, 1e-3, 1],
    [1, 2, 7],
  ].map((x) => ({ mesh: rectilinearMesh([x, [0, 1 / 3]]) }));
  expect(assemblePieces(halves, true).mesh.points.length).toBe(3 * 10);
  const { mesh } = assemblePieces(halves, false);
  const shuffled = (count: number) => fc.shuffledSubarray(range(count), { minLength: count });
  fc.assert(
    fc.property(shuffled(12), shuffled(4), (point, cell) => {
      const cells = new CellList();
      for (const own of cell)
        cells.add(
          CELL.quad,
          entriesOf(mesh, own).map((node) => point.indexOf(node)),
        );
      const points = Float64Array.from(
        point.flatMap((own) => [...mesh.points.subarray(3 * own, 3 * own + 3)]),
        (x) => Number(x.toPrecision(6)),
      );
      const { order, hasMoved } = matchMesh(mesh, { points, ...cells.finish() });
      expect([[...order.point], [...order.cell], hasMoved]).toEqual([point, cell, false]);
    }),
    { seed: 1 },
  );
});

it('tells moved points from another mesh', () => {
  expect(
    matchMesh(
      box,
      rectilinearMesh([
        [0, 2.01],
        [0, 3],
        [0, 5],
      ]),
    ),
  ).toEqual({ hasMoved: true });
  const cut = (connectivity: number[]) => ({
    points: box.points,
    ...cellsOfOneType(CELL.triangle, 3, connectivity),
  });
  expect(matchMesh(cut([0, 1, 3, 0, 3, 2]), cut([0, 1, 2, 1, 3, 2]))).toBeUndefined();
});
