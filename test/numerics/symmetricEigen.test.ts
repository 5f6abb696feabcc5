import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { pseudoInverse } from '../../src/numerics/linearSystems';
import { fromRows, identity, tabulate, withScaledRows, zeros } from '../../src/numerics/matrix';
import { columnProducts, rowGram } from '../../src/numerics/products';
import { orthonormaliseRows } from '../../src/numerics/svd';
import { symmetricEigenpairs, symmetricPseudoInverse } from '../../src/numerics/symmetricEigen';
import { range } from '../../src/numerics/vector';
import { expectClose, randomMatrix } from '../support/helpers';

const withSpectrum = (vectors, values) => columnProducts(vectors, withScaledRows(vectors, values));

describe('symmetric eigenpairs', () => {
  it('are those of the second difference: 2 - 2 cos(k π / (n + 1))', () => {
    const size = 40;
    const { values } = symmetricEigenpairs(tabulate(size, size, (i, j) => [2, -1][Math.abs(i - j)] ?? 0));
    expectClose(
      values,
      range(size).map((k) => 2 - 2 * Math.cos(((size - k) * Math.PI) / (size + 1))),
      1e-13,
    );
  });

  it('rebuild a matrix of any size, with eigenvalues that repeat, vanish, differ in sign or span decades', () => {
    const spectrum = fc.array(fc.constantFrom(0, 1, -1, 0.5, 1e-5, -1e-9, 1e-14), {
      minLength: 1,
      maxLength: 14,
    });
    fc.assert(
      fc.property(spectrum, fc.constantFrom(1e-200, 1, 1e200), (wanted, unit) => {
        const rotation = orthonormaliseRows(randomMatrix(wanted.length, wanted.length, 3));
        const a = withSpectrum(rotation, wanted);
        const { values, vectors } = symmetricEigenpairs({ ...a, data: a.data.map((value) => unit * value) });
        const found = values.map((value) => value / unit);
        expectClose(
          found,
          wanted.toSorted((x, y) => y - x),
          1e-13,
        );
        expectClose(rowGram(vectors).data, identity(wanted.length).data, 1e-13);
        expectClose(withSpectrum(vectors, found).data, a.data, 1e-13);
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  it('end on a matrix that is empty or not finite', () => {
    expect(symmetricEigenpairs(zeros(0, 0)).values).toEqual([]);
    const { values } = symmetricEigenpairs(
      fromRows([
        [1, NaN],
        [NaN, 1],
      ]),
    );
    expect(values.every(Number.isNaN)).toBe(true);
  });

  it('give the pseudo-inverse of a singular, indefinite matrix', () => {
    const a = withSpectrum(orthonormaliseRows(randomMatrix(5, 5, 4)), [3, -2, 0, 0.1, 0]);
    expectClose(symmetricPseudoInverse(a).data, pseudoInverse(a).data, 1e-11);
  });
});
