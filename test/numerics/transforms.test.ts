import { describe, expect, it } from 'vitest';
import { FourierTransform } from '../../src/numerics/fourier';
import { boxAverage, cosineTransform } from '../../src/numerics/gridFilters';
import { identity, tabulate } from '../../src/numerics/matrix';
import { columnProducts, multiply } from '../../src/numerics/products';
import { OrthonormalSplines } from '../../src/numerics/splines';
import { linspace, norm, range, sum } from '../../src/numerics/vector';
import { expectClose, randomMatrix } from '../support/helpers';

describe('Fourier transform', () => {
  it.each([1, 2, 7, 16, 60])('matches its definition and inverts at length %i', (n) => {
    const x = randomMatrix(n, 2).data;
    const expected = range(n).flatMap((k) => {
      const [cos, sin] = [Math.cos, Math.sin].map((wave) =>
        range(n).map((j) => wave((2 * Math.PI * j * k) / n)),
      );
      return [
        sum(range(n).map((j) => x[2 * j] * cos[j] + x[2 * j + 1] * sin[j])),
        sum(range(n).map((j) => x[2 * j + 1] * cos[j] - x[2 * j] * sin[j])),
      ];
    });
    const [fourier, values] = [new FourierTransform(n), x.slice()];
    fourier.forward(values);
    expectClose(values, expected, 1e-11);
    fourier.inverse(values);
    expectClose(values, x, 1e-12);
  });
});

describe('cosine transform', () => {
  it('turns a product of cosines into one coefficient', () => {
    const wave = tabulate(
      6,
      9,
      (j, i) => Math.cos((2 * Math.PI * (j + 0.5)) / 6) * Math.cos((5 * Math.PI * (i + 0.5)) / 9),
    ).data;
    const size = norm(wave);
    cosineTransform([6, 9], 'forward')(wave);
    expectClose(wave, tabulate(6, 9, (j, i) => (j === 2 && i === 5 ? size : 0)).data, 1e-12);
  });

  it('inverts on several grids at once', () => {
    const original = randomMatrix(2, 60).data;
    const values = original.slice();
    cosineTransform([3, 4, 5], 'forward')(values);
    expect(norm(values)).toBeCloseTo(norm(original), 10);
    cosineTransform([3, 4, 5], 'inverse')(values);
    expectClose(values, original, 1e-12);
  });
});

it('averages over boxes that are cut off at the edges', () => {
  const values = Float64Array.of(3, 0, 0, 6);
  boxAverage([4], 1)(values);
  expectClose(values, [1.5, 1, 2, 3], 1e-15);
});

describe('splines', () => {
  const times = linspace(0, 1, 50).map((t) => t ** 1.3);
  const splines = new OrthonormalSplines(9, times);

  it('are orthonormal over uneven times', () => {
    const values = splines.valuesAt(times);
    expectClose(columnProducts(values, values).data, identity(9).data, 1e-10);
  });

  it('reproduce a cubic at the data and between', () => {
    const cubic = (t) => 1 - 2 * t + 5 * t ** 3;
    const signal = tabulate(50, 1, (n) => cubic(times[n]));
    expectClose(multiply(splines.valuesAt(times), splines.compress(signal)).data, signal.data, 1e-10);
    expectClose(
      multiply(splines.valuesAt([0.123, 1]), splines.compress(signal)).data,
      [cubic(0.123), 4],
      1e-10,
    );
  });
});
