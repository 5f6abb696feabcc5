import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { invertInPlace, pseudoInverse, solveSymmetric, toMlMatrix } from '../../src/numerics/linearSystems';
import { fromRows, identity, row, tabulate } from '../../src/numerics/matrix';
import { bandedMultiply } from '../../src/numerics/bands';
import { columnProducts, multiply, rowGram, rowProducts } from '../../src/numerics/products';
import { leadingSingularPairs, orthonormaliseRows } from '../../src/numerics/svd';
import { dot } from '../../src/numerics/vector';
import { inWorkspace, place, workspace } from '../../src/numerics/workspace';
import { expectClose, randomMatrix } from '../support/helpers';

describe('products', () => {
  it('agree with ml-matrix for every shape, tile edges included', () => {
    const size = fc.integer({ min: 1, max: 11 });
    fc.assert(
      fc.property(size, size, size, (m, k, n) => {
        const [a, b] = [randomMatrix(m, k, 1), randomMatrix(k, n, 2)];
        const expected = toMlMatrix(a).mmul(toMlMatrix(b)).to1DArray();
        expectClose(multiply(a, b).data, expected, 1e-12);
        expectClose(bandedMultiply(a, b).data, expected, 1e-12);
      }),
      { seed: 1 },
    );
  });

  it('take a wide matrix in strips, and a tall one in blocks', () => {
    const band = tabulate(40, 50, (i, j) => (j >= i && j < i + 4 ? i - 2 * j : 0));
    const wide = randomMatrix(50, 1531);
    expectClose(bandedMultiply(band, wide).data, multiply(band, wide).data, 1e-10);
    const tall = randomMatrix(431, 7);
    expectClose(rowGram(tall).data, rowProducts(tall, tall).data, 1e-12);
  });
});

describe('linear systems', () => {
  it('inverts a matrix whose rows must be swapped', () => {
    const a = randomMatrix(19, 19);
    a.data[0] = 0;
    const data = inWorkspace(() => {
      const start = place(a.data);
      invertInPlace(start, a.rows);
      return workspace().slice(start, start + a.data.length);
    });
    expectClose(multiply(a, { ...a, data }).data, identity(19).data, 1e-10);
  });

  it('solves for more right-hand sides than one strip holds', () => {
    const [a, x] = [randomMatrix(90, 31), randomMatrix(31, 2500, 1)];
    const gram = columnProducts(a, a);
    expectClose(solveSymmetric(gram, multiply(gram, x)).data, x.data, 1e-9);
  });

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
