// The morph, on shapes whose right pairing is known.
import { expect, it } from 'vitest';
import { rectilinearMesh } from '../../src/mesh/gridMesh';
import { measuresOf } from '../../src/mesh/measures';
import { cellsOfOneType } from '../../src/mesh/mesh';
import { CELL } from '../../src/mesh/cellTypes';
import { partOfSides } from '../../src/mesh/sides';
import { chunks, linspace, range, sum } from '../../src/numerics/vector';
import { mendShape } from '../../src/rom/shape';
import { morph } from '../../src/shapes/morph';
import { withFinerTriangles } from '../../src/shapes/refinement';
import { RoundTrip } from '../../src/shapes/roundTrip';
import { invertedCells } from '../../src/shapes/tangles';
import { pointOf } from '../../src/shapes/triples';
import { expectClose } from '../support/helpers';

const { abs, cos, exp, max, sin } = Math;

/** The unit square or cube in so many cells, mapped. */
function mapped(counts, map) {
  const grid = rectilinearMesh(counts.map((count) => linspace(0, 1, count + 1)));
  return { ...grid, grid: undefined, points: Float64Array.from(chunks([...grid.points], 3).flatMap(map)) };
}

function morphed(from, to) {
  const points = morph(from, to).points();
  expect(invertedCells(from, points)).toBe(0);
  return points;
}

const channel =
  (floorAt) =>
  ([x, y, z]) => [8 * x, y + (1 - y) * floorAt(8 * x), z];
const bump = (height, place) => channel((x) => height * exp(-(((x - place) / 0.6) ** 2)));

it('a notch that has moved by more than its width is found, tip on tip', () => {
  const notch = (depth, place) => channel((x) => depth * max(1 - abs(x - place) / 0.5, 0));
  const points = morphed(mapped([32, 4], notch(0.3, 3)), mapped([48, 5], notch(0.55, 5)));
  expectClose(
    [10, 12, 14].flatMap((point) => pointOf(points, point)),
    [4.5, 0, 0, 5, 0.55, 0, 5.5, 0, 0],
    1e-9,
  );
});

it.each([
  [[], []],
  [[2], [3]],
])('so is a smooth bump, with the cells %j across', (own, other) => {
  const points = morphed(mapped([48, 3, ...own], bump(0.3, 3)), mapped([57, 4, ...other], bump(0.5, 4.6)));
  expectClose(pointOf(points, 18), [4.6, 0.5, 0], 0.06);
});

it('shapes that differ in their corners are still morphed', () => {
  const ramp = (height) => channel((x) => height * max(1 - abs(x - 4), 0));
  const [from, to] = [mapped([32, 4], ramp(0)), mapped([40, 5], ramp(0.3))];
  expect(sum(measuresOf({ ...from, points: morphed(from, to) }, 'cell'))).toBeCloseTo(7.7, 1);
});

it('a bend keeps its middle, however far it turns', () => {
  const elbow =
    (angle) =>
    ([s, r]) => {
      const [turn, before, after] = [
        angle * Math.min(max(3 * s - 1, 0), 1),
        max(1 - 3 * s, 0),
        max(3 * s - 2, 0),
      ];
      return [
        (1 + r) * sin(turn) + 3 * (after * cos(turn) - before),
        3 * after * sin(turn) - (1 + r) * cos(turn),
        0,
      ];
    };
  const points = morphed(mapped([60, 3], elbow(1)), mapped([75, 4], elbow(2)));
  expectClose(pointOf(points, 30), [sin(1), -cos(1), 0], 0.05);
});

it.each([0, 1, 2, 3])('a hole goes on the hole, and not on the rim about the same centre (%i)', (turn) => {
  const ring = (count, hole, twist) => {
    const mesh = mapped([count, 3], ([s, r]) =>
      [cos, sin].map((f) => (hole + r * (4 - hole)) * f(2 * Math.PI * s + twist)).concat(0),
    );
    return {
      ...mesh,
      connectivity: mesh.connectivity.map((k) => (k % (count + 1) === count ? k - count : k)),
    };
  };
  expectClose(pointOf(morphed(ring(30, 1, 0), ring(31 + turn, 1.5, turn)), 0), [1.5, 0, 0], 0.02);
});

it('the ends of a named patch on a straight wall go to those of its namesake', () => {
  const heated = (count, first, end) => {
    const mesh = mapped([count, 5], ([x, y]) => [2 * x, y, 0]);
    return {
      ...mesh,
      parts: [
        partOfSides(
          mesh,
          'heater',
          'patch',
          range(end - first).map((k) => [first + k, 0]),
        ),
      ],
    };
  };
  const points = morphed(heated(20, 4, 8), heated(25, 10, 17));
  expectClose([points[3 * 4], points[3 * 8]], [0.8, 1.36], 1e-9);
});

it('a wedge keeps its axis and its planes', () => {
  const wedge = (count, radiusAt) => {
    const mesh = mapped([count, 4, 1], ([x, y, z]) => [
      4 * x,
      y * radiusAt(x),
      0.1 * (z - 0.5) * y * radiusAt(x),
    ]);
    // On the axis, the front and the back share their points.
    const front = 5 * (count + 1);
    return {
      ...mesh,
      connectivity: mesh.connectivity.map((k) => (k >= front && k <= front + count ? k - front : k)),
    };
  };
  const points = morphed(
    wedge(16, (x) => 1 - 0.3 * sin(3 * x) ** 4),
    wedge(21, (x) => 1.3 - 0.8 * sin(3 * x) ** 4),
  );
  expectClose(
    range(17).map((k) => points[3 * k + 1]),
    range(17).map(() => 0),
    1e-9,
  );
  const off = range(68).map((k) => [pointOf(points, 17 + k), pointOf(points, 102 + k)]);
  expectClose(
    off.flatMap(([back]) => back),
    off.flatMap(([, [x, y]]) => [x, y, -0.05 * y]),
    1e-9,
  );
});

it.each([[[6, 6]], [[5, 5, 5]], [[6, 6, 1]]])(
  'cells that are inside out among %j are mended by small moves',
  (counts) => {
    const mesh = mapped(counts, (place) => place);
    const points = mesh.points.map((value, k) => {
      const [x, y, z] = pointOf(mesh.points, Math.floor(k / 3));
      const isPushed =
        abs(x - 0.37) < 0.05 && abs(y - 0.37) < 0.05 && (counts[2] !== 5 || abs(z - 0.4) < 0.05);
      return k % 3 === 0 && isPushed ? value + 0.3 : value;
    });
    expect(invertedCells(mesh, points)).toBeGreaterThan(0);
    expect(mendShape(mesh, points)).toBe(1);
    expect(invertedCells(mesh, points)).toBe(0);
    // Sizes are taken without their sign, so an inverted cell would add to the sum.
    expect(sum(measuresOf({ ...mesh, points }, 'cell'))).toBeCloseTo(1, 2);
    expectClose(points, mesh.points, 0.3);
  },
);

it('a shape that is past mending is approached only as far as the cells allow', () => {
  const mesh = mapped([6, 6], (place) => place);
  const points = mesh.points.map((value, k) => (k % 3 === 0 ? -value : value));
  expect(mendShape(mesh, points)).toBeLessThan(1);
  expect(invertedCells(mesh, points)).toBe(0);
});

it('finer triangles keep the named parts', () => {
  const plain = {
    points: Float64Array.of(0, 0, 0, 2, 0, 0, 0, 2, 0),
    ...cellsOfOneType(CELL.triangle, 3, [0, 1, 2]),
  };
  const [edge, nodes] = withFinerTriangles({
    ...plain,
    parts: [
      partOfSides(plain, 'edge', 'patch', [[0, 1]]),
      { name: 'nodes', kind: 'node set', of: 'points', indices: Int32Array.of(0, 1) },
    ],
  }).parts as any[];
  expect([edge.faces.connectivity, edge.owners, nodes.indices].map(String)).toEqual([
    '1,4,4,2',
    '1,2',
    '0,1,3',
  ]);
});

it('the round trip shows what a coarse mesh cannot hold', () => {
  const own = mapped([20, 20], (place) => place);
  const errorOn = (count) => {
    const [trip, coarse] = [new RoundTrip(), mapped([count, count], (place) => place)];
    const [first, second] = [own, coarse].map((mesh) => ({
      mesh,
      values: Float64Array.from(chunks([...mesh.points], 3), ([x]) => sin(4 * Math.PI * x)),
    }));
    trip.add('u', 'point', 1, first, second);
    return trip.error;
  };
  // Four cells see only the zeros of the wave.
  expectClose([errorOn(20), errorOn(4)], [0, 1], 1e-6);
});
