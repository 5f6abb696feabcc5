import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { pseudoInverse, solveSymmetric, toMlMatrix } from '../../src/numerics/linearSystems';
import { fromRows, identity, row, tabulate } from '../../src/numerics/matrix';
import { columnProducts, multiply, rowProducts, sparseMultiply } from '../../src/numerics/products';
import { leadingSingularPairs, orthonormaliseRows } from '../../src/numerics/svd';
import { dot } from '../../src/numerics/vector';
import { expectClose, randomMatrix } from '../support/helpers';

describe('products', () => {
  it('agree with ml-matrix for every shape, tile edges included', () => {
    const size = fc.integer({ min: 1, max: 11 });
    fc.assert(
      fc.property(size, size, size, (m, k, n) => {
        const [a, b] = [randomMatrix(m, k, 1), randomMatrix(k, n, 2)];
        const expected = toMlMatrix(a).mmul(toMlMatrix(b)).to1DArray();
        expectClose(multiply(a, b).data, expected, 1e-12);
        expectClose(sparseMultiply(a, b).data, expected, 1e-12);
      }),
      { seed: 1 },
    );
  });
});

describe('linear systems', () => {
  it('solves a positive definite system', () => {
    const [a, x] = [randomMatrix(20, 6), randomMatrix(6, 3, 1)];
    const gram = columnProducts(a, a);
    expectClose(solveSymmetric(gram, multiply(gram, x)).data, x.data, 1e-10);
  });

  it('gives zero to an undetermined unknown', () => {
    expectClose(
      solveSymmetric(
        fromRows([
          [1, 1],
          [1, 1],
        ]),
        fromRows([[2], [2]]),
      ).data,
      [2, 0],
      1e-12,
    );
  });

  it('inverts a singular matrix in the least-squares sense', () => {
    expectClose(
      pseudoInverse(
        fromRows([
          [1, 1],
          [1, 1],
        ]),
      ).data,
      [0.25, 0.25, 0.25, 0.25],
      1e-12,
    );
  });
});

describe('singular values', () => {
  it.each([40, 1300])('recovers a known decomposition with %i rows', (rows) => {
    const values = [100, 10, 1, 0.1, 0.01];
    const left = orthonormaliseRows(randomMatrix(5, rows, 1));
    const right = orthonormaliseRows(randomMatrix(5, 30, 2));
    const a = columnProducts(
      left,
      tabulate(5, 30, (k, j) => values[k] * row(right, k)[j]),
    );
    const found = leadingSingularPairs(a, 4);
    expectClose(found.values, values.slice(0, 4), 1e-7);
    for (let k = 0; k < 4; k++) expect(Math.abs(dot(row(found.vectors, k), row(left, k)))).toBeCloseTo(1, 7);
  });

  it('drops dependent rows when orthonormalising', () => {
    const q = orthonormaliseRows(
      fromRows([
        [1, 1, 0],
        [2, 2, 0],
        [0, 1, 0],
      ]),
    );
    expectClose(rowProducts(q, q).data, identity(2).data, 1e-14);
  });
});
