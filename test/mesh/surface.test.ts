import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CELL } from '../../src/mesh/cellTypes';
import { rectilinearMesh } from '../../src/mesh/gridMesh';
import { CellList, cellsOfOneType, entriesOf, facesOf, polyhedronEntries } from '../../src/mesh/mesh';
import { outerFaces, shownCells } from '../../src/mesh/outerFaces';
import { coordinateOf, surfaceOf } from '../../src/mesh/surface';
import { range, sum } from '../../src/numerics/vector';

const SIDES = [3, 2, 4];
const hexahedra = rectilinearMesh(SIDES.map((side) => range(side + 1)));

/** The same box, with each cube made into other cells. */
function remade(type, split) {
  const list = new CellList();
  for (const cell of range(hexahedra.types.length))
    for (const entries of split(cell)) list.add(type, entries);
  return { points: hexahedra.points, ...list.finish() };
}
const cornersAt = (patterns) => (cell) =>
  patterns
    .split(' ')
    .map((pattern) => Array.from(pattern, (corner) => entriesOf(hexahedra, cell)[corner as any]));
const BOXES = {
  hexahedra,
  tetrahedra: remade(CELL.tetrahedron, cornersAt('0126 0236 0376 0746 0456 0516')),
  wedges: remade(CELL.wedge, cornersAt('021465 032476')),
  polyhedra: remade(CELL.polyhedron, (cell) => [polyhedronEntries(facesOf(hexahedra, cell))]),
};

function areaOf(mesh, surface) {
  const place = (at) => range(3).map((axis) => coordinateOf(mesh, surface, surface.corners[at], axis));
  const areas = surface.cells.flatMap((_, face) => {
    const [first, ...rest] = range(surface.offsets[face + 1] - surface.offsets[face]).map((k) =>
      place(surface.offsets[face] + k),
    );
    const spokes = rest.map((corner) => corner.map((value, k) => value - first[k]));
    return spokes.slice(1).map((v, j) => {
      const u = spokes[j];
      return (
        Math.hypot(
          ...range(3).map((k) => u[(k + 1) % 3] * v[(k + 2) % 3] - u[(k + 2) % 3] * v[(k + 1) % 3]),
        ) / 2
      );
    });
  });
  return sum(areas);
}

const boxArea = ([a, b, c]) => 2 * (a * b + b * c + c * a);

describe.each(Object.entries(BOXES))('a box of %s', (_, mesh) => {
  const cells = shownCells(mesh, () => true);
  const outside = outerFaces(mesh, cells);

  it('shows only its outside', () => {
    expect(areaOf(mesh, surfaceOf(mesh, outside))).toBeCloseTo(boxArea(SIDES as any), 12);
  });

  it('is a smaller, closed box once it is cut, even through a layer of points', () => {
    const fractions = fc.oneof(fc.double({ min: 0.01, max: 0.99, noNaN: true }), fc.constant(0.5));
    fc.assert(
      fc.property(fc.nat(2), fractions, fc.constantFrom(1, -1), (axis, fraction, side: any) => {
        const surface = surfaceOf(mesh, outside, {
          plane: { axis, position: fraction * SIDES[axis], side },
          cells,
        });
        const kept = SIDES.with(axis, (side > 0 ? fraction : 1 - fraction) * SIDES[axis]);
        expect(areaOf(mesh, surface)).toBeCloseTo(boxArea(kept as any), 9);
      }),
      { seed: 1, numRuns: 40 },
    );
  });
});

it('a cell that is left out lays bare its neighbours', () => {
  const middleOfAFace = 4;
  const faces = outerFaces(
    hexahedra,
    shownCells(hexahedra, (cell) => cell !== middleOfAFace + 6),
  );
  expect(faces.cells).toHaveLength(boxArea(SIDES as any) + 4);
});

it('a strip is its triangles, and a curved triangle its corners', () => {
  const facesOfOne = (type, nodes) => {
    const mesh = { points: new Float64Array(18), ...cellsOfOneType(type, nodes, range(nodes)) };
    return outerFaces(mesh, Int32Array.of(0)).corners.join('');
  };
  expect([facesOfOne(CELL.strip, 4), facesOfOne(22, 6), facesOfOne(CELL.polyLine, 3)]).toEqual([
    '012123',
    '012',
    '0112',
  ]);
});
