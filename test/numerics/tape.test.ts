import { expect, it } from 'vitest';
import { addToDiagonal } from '../../src/numerics/linearSystems';
import { at, combine, fromRows, identity, outerProduct, tabulate } from '../../src/numerics/matrix';
import { isSeenToDecay } from '../../src/numerics/phiFunctions';
import { multiply } from '../../src/numerics/products';
import { SymmetricMatrix } from '../../src/numerics/symmetricUpdates';
import {
  addViewProduct,
  columnsIn,
  flipped,
  matrixOf,
  plusProduct,
  rowByRow,
  rowsIn,
  viewOf,
  withViews,
} from '../../src/numerics/tape';
import { range, sum } from '../../src/numerics/vector';
import { expectClose, randomMatrix } from '../support/helpers';

it('a product of views is right for every width, and leaves the columns beside it alone', () => {
  for (const width of range(36)) {
    const [rows, depth] = [1 + (width % 10), width === 7 ? 600 : width % 6];
    const [a, b, c] = [
      randomMatrix(depth, rows, 1),
      randomMatrix(depth, width, 2),
      randomMatrix(rows, width + 2, 3),
    ];
    const expected = tabulate(rows, width + 2, (i, j) =>
      j < 1 || j > width
        ? at(c, i, j)
        : at(c, i, j) - 0.5 * sum(range(depth).map((k) => at(a, k, i) * at(b, k, j - 1))),
    );
    const found = withViews(() => {
      const whole = viewOf(c);
      addViewProduct(columnsIn(whole, 1, width + 1), flipped(viewOf(a)), viewOf(b), -0.5);
      return matrixOf(whole);
    });
    expectClose(found.data, expected.data, 1e-12);
  }
});

it.each([
  ['down', [1, 3, 7, 15]],
  ['up', [15, 7, 3, 1]],
] as const)('a recurrence %s the rows sees those that it has done', (direction, expected) =>
  withViews(() => {
    const all = viewOf(fromRows([[1], [1], [1], [1]]));
    const [early, late, twice] = [rowsIn(all, 0, 3), rowsIn(all, 1, 4), viewOf(fromRows([[2]]))];
    rowByRow(
      [direction === 'up' ? plusProduct(early, late, twice) : plusProduct(late, early, twice)],
      direction,
    );
    expect([...matrixOf(all).data]).toEqual(expected);
  }),
);

it.each([1, 2, 7])('a symmetric matrix of size %i follows its updates', (size) => {
  const held = new SymmetricMatrix(size, 3);
  let plain = combine([3], [identity(size)]);
  for (const k of range(4)) {
    const [step, other, vector] = [1, 2, 3].map((seed) => randomMatrix(size, 1, 10 * k + seed));
    if (k !== 2) {
      held.update(1.5, step.data, other.data);
      plain = combine(
        [1.5, 1, 1],
        [plain, outerProduct(step.data, other.data), outerProduct(other.data, step.data)],
      );
    }
    expectClose(held.times(vector.data), multiply(plain, vector).data, 1e-12);
  }
});

it('decay is seen behind a passing growth, and not where a pole grows or stays', () => {
  const withPoles = (real) =>
    addToDiagonal(
      fromRows([
        [0, 2, 50],
        [-2, 0, 0],
        [0, 0, -1],
      ]),
      real,
    );
  expect([-1e-3, 0, 1e-6, NaN].map((real) => isSeenToDecay(withPoles(real)))).toEqual([
    true,
    false,
    false,
    false,
  ]);
});
