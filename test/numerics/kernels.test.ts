import { allocate } from '../../src/numerics/allocation';
import { describe, expect, it } from 'vitest';
import { exponential } from '../../src/numerics/exponential';
import { solveSymmetric } from '../../src/numerics/linearSystems';
import { at, fromRows, row, tabulate, transpose } from '../../src/numerics/matrix';
import { columnProducts, multiply, rowProducts } from '../../src/numerics/products';
import { resample } from '../../src/numerics/resampling';
import { makeResident } from '../../src/numerics/residentMatrix';
import { doubleSine, singleSine } from '../../src/numerics/sine';
import { OrthonormalSplines } from '../../src/numerics/splines';
import { linspace, range, sum } from '../../src/numerics/vector';
import { basisAt, lift, lifter } from '../../src/space/basis';
import { expectClose, randomMatrix } from '../support/helpers';

it.each([
  [1, 7, 9],
  [5, 1, 1],
  [3, 5, 3],
  [7, 203, 201],
  [402, 6, 2],
  [14, 3, 3401],
  [13, 63, 1301],
])('multiplies %i x %i x %i across tiles and blocks, in every orientation', (m, k, n) => {
  const [a, b] = [randomMatrix(m, k, 1), randomMatrix(k, n, 2)];
  const expected = tabulate(m, n, (i, j) => sum(range(k).map((p) => at(a, i, p) * at(b, p, j)))).data;
  for (const product of [multiply(a, b), rowProducts(a, transpose(b)), columnProducts(transpose(a), b)])
    expectClose(product.data, expected, 1e-12);
});

it('multiplies one row alike once a matrix is resident', () => {
  const b = randomMatrix(7, 13);
  const both = () => [
    ...multiply(randomMatrix(1, 7, 1), b).data,
    ...rowProducts(randomMatrix(1, 13, 2), b).data,
  ];
  const before = both();
  makeResident(b);
  // What the products now read is the copy.
  b.data.fill(NaN);
  expectClose(both(), before, 1e-12);
});

it('solves a system of several panels', () => {
  const [factor, x] = [randomMatrix(80, 41), randomMatrix(41, 5, 1)];
  const a = columnProducts(factor, factor);
  expectClose(solveSymmetric(a, multiply(a, x)).data, x.data, 1e-10);
});

it('takes sines and cosines of long arrays', () => {
  const x = linspace(-60, 60, 10_001);
  const [double, single] = [new Float64Array(x.length), new Float32Array(x.length)];
  doubleSine(x, 0, double);
  singleSine(new Float32Array(x), 0.5, single);
  expectClose(double, x.map(Math.sin), 1e-14);
  expectClose(single, x.map(Math.cos), 1e-5);
});

it('exponentiates a rotation and a stiff decay', () => {
  const rotation = fromRows([
    [0, 1],
    [-1, 0],
  ]);
  expectClose(
    exponential(rotation, 40).data,
    [Math.cos(40), Math.sin(40), -Math.sin(40), Math.cos(40)],
    1e-12,
  );
  expectClose(
    exponential(
      fromRows([
        [-1e6, 0],
        [0, -1],
      ]),
      1,
    ).data,
    [0, 0, 0, Math.exp(-1)],
    1e-9,
  );
});

describe('on times that span three decades, a cubic is reproduced', () => {
  const [known, wanted] = [linspace(0, 3, 40).map((power) => 10 ** power), linspace(1, 1000, 17)];
  const cubic = (times) => tabulate(times.length, 1, (n) => (times[n] / 500 - 1) ** 3);
  it('by resampling', () =>
    expectClose(resample(cubic(known), known, wanted).data, cubic(wanted).data, 1e-10));
  it('by splines', () => {
    const splines = new OrthonormalSplines(15, known);
    expectClose(
      multiply(splines.valuesAt(wanted), splines.compress(cubic(known))).data,
      cubic(wanted).data,
      1e-9,
    );
  });
});

it('lifts a long trajectory, and some locations of it, as it lifts single states', () => {
  const basis = {
    mean: randomMatrix(1, 30).data,
    scale: linspace(1, 2, 30),
    modes: [randomMatrix(5, 20, 1), randomMatrix(4, 10, 4)],
  };
  const coordinates = multiply(randomMatrix(50, 3, 2), randomMatrix(3, 9, 3));
  const one = lift(basis, fromRows([row(coordinates, 20)])).data;
  expectClose(row(lifter(basis)(coordinates), 20), one, 1e-10);
  const into = new Float64Array(1500).fill(NaN);
  lifter(basis)(coordinates, into);
  expectClose(into, lift(basis, coordinates).data, 1e-10);
  expectClose(row(lift(basisAt(basis, [29, 4]), coordinates), 20), [one[29], one[4]], 1e-10);
});

it('refuses an array of no whole size, and keeps later ones apart', () => {
  for (const count of [NaN, -1, 1.5]) expect(() => allocate(count)).toThrow(RangeError);
  const [first, second] = [allocate(2).fill(1), allocate(2)];
  expect([...first, ...second]).toEqual([1, 1, 0, 0]);
});
