import fc from 'fast-check';
import { expect, it } from 'vitest';
import { CELL } from '../../src/mesh/cellTypes';
import { stencilIn } from '../../src/mesh/cellWeights';
import { findCell } from '../../src/mesh/findCell';
import { rectilinearMesh } from '../../src/mesh/gridMesh';
import { CellList, polyhedronEntries } from '../../src/mesh/mesh';
import { sum } from '../../src/numerics/vector';

const CORNERS = ['000', '100', '110', '010', '001', '101', '111', '011'].map((bits) =>
  Array.from(bits, Number),
);
const CUBE_FACES = ['0321', '4567', '0154', '1265', '2376', '3047'].map((face) => Array.from(face, Number));
const TRIANGLE = [0, 1, 3].map((k) => CORNERS[k]);
const middle = (a, b) => a.map((value, axis) => (value + b[axis]) / 2);

function oneCell(type, points, entries = points.map((_, k) => k)) {
  const cells = new CellList();
  cells.add(type, entries);
  return { ...cells.finish(), points: Float64Array.from(points.flat()) };
}

function interpolated(mesh, formula, place) {
  const { nodes, weights } = stencilIn(mesh, findCell(mesh, place)!);
  return sum(nodes.map((node, k) => weights[k] * formula(...mesh.points.subarray(3 * node, 3 * node + 3))));
}

const linear = (x, y, z) => 1 + 2 * x - 3 * y + 5 * z;
const quadratic = (x, y) => linear(x, y, 0) + x * x - 4 * x * y + 2 * y * y;
const skewed = CORNERS.map(([x, y, z]) => [x * (1 + y / 2), y * (1 + z / 3), z * (1 + x / 4)]);

it.each([
  ['a triangle', oneCell(CELL.triangle, TRIANGLE), 2, linear],
  ['a skewed quadrilateral', oneCell(CELL.quad, skewed.slice(0, 4)), 2, linear],
  ['a square', oneCell(CELL.quad, CORNERS.slice(0, 4)), 2, (x, y) => x * y],
  ['a polygon', oneCell(CELL.polygon, [...CORNERS.slice(0, 3), [0.5, 2, 0], CORNERS[3]]), 2, linear],
  [
    'a quadratic triangle',
    oneCell(22, [...TRIANGLE, ...TRIANGLE.map((one, k) => middle(one, TRIANGLE[(k + 1) % 3]))]),
    2,
    quadratic,
  ],
  ['a tetrahedron', oneCell(CELL.tetrahedron, [...TRIANGLE, CORNERS[4]]), 3, linear],
  ['a warped hexahedron', oneCell(CELL.hexahedron, skewed), 3, linear],
  [
    'a wedge',
    oneCell(
      CELL.wedge,
      [0, 3, 1, 4, 7, 5].map((k) => CORNERS[k]),
    ),
    3,
    linear,
  ],
  ['a polyhedron', oneCell(CELL.polyhedron, CORNERS, polyhedronEntries(CUBE_FACES)), 3, linear],
])('interpolates exactly within %s, and finds nothing outside', (_, mesh, dimension, formula) => {
  const coordinate = fc.double({ min: 0, max: 0.33, noNaN: true });
  fc.assert(
    fc.property(fc.tuple(coordinate, coordinate, coordinate), ([x, y, z]) => {
      const place = [x, y, dimension > 2 ? z : 0];
      expect(interpolated(mesh, formula, place)).toBeCloseTo(formula(place[0], place[1], place[2]), 8);
    }),
    { seed: 1, numRuns: 15 },
  );
  expect(findCell(mesh, [-0.3, 0.2, 0])).toBeUndefined();
});

it('picks the cell that holds a place, and not one whose box does', () => {
  const grid = rectilinearMesh([[0, 1, 3, 7], [0, 2, 3], [0]]);
  expect(findCell(grid, [3.01, 2.5, 0])?.cell).toBe(5);
  expect(findCell(grid, [2.99, 1.99, 0])?.cell).toBe(1);
  expect(findCell(oneCell(CELL.triangle, TRIANGLE), [0.8, 0.8, 0])).toBeUndefined();
});
