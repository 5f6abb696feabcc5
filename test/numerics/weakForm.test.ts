import { describe, expect, it } from 'vitest';
import { tabulate } from '../../src/numerics/matrix';
import { multiply } from '../../src/numerics/products';
import { linspace } from '../../src/numerics/vector';
import { strongOperators, weakOperators } from '../../src/numerics/weakForm';
import { expectClose } from '../support/helpers';

const apply = (operator, times, f) =>
  multiply(
    operator,
    tabulate(times.length, 1, (n) => f(times[n])),
  ).data;
const uneven = linspace(0, 1, 80).map((t) => 10 + 3 * t ** 1.4);

describe('weak operators', () => {
  const times = linspace(0, 2, 201);
  const halfWidth = 0.3;
  const { values: P, derivatives: D, centres } = weakOperators(times, 0.3);
  const atCentres = (f) => centres.map((n) => f(times[n]));

  it('put a test on every time point where it fits', () => {
    expect([centres[0], centres.at(-1), centres.length]).toEqual([30, 170, 141]);
  });

  it('integrate polynomials to their analytic moments', () => {
    // The second moment of (1 - s²)⁴ is 1/11.
    expectClose(
      apply(P, times, (t) => t * t),
      atCentres((c) => c * c + halfWidth ** 2 / 11),
      1e-8,
    );
    expectClose(
      apply(D, times, (t) => t ** 3),
      atCentres((c) => 3 * (c * c + halfWidth ** 2 / 11)),
      1e-5,
    );
  });

  it('integrate a sine to its analytic transform', () => {
    // ∫ (1 - s²)⁴ cos(xs) ds / ∫ (1 - s²)⁴ ds = 945 j₄(x) / x⁴, with the spherical Bessel function j₄.
    const x = 9 * halfWidth;
    const j4 =
      (105 / x ** 5 - 45 / x ** 3 + 1 / x) * Math.sin(x) - (105 / x ** 4 - 10 / x ** 2) * Math.cos(x);
    const gain = (945 * j4) / x ** 4;
    expectClose(
      apply(P, times, (t) => Math.sin(9 * t)),
      atCentres((c) => gain * Math.sin(9 * c)),
      1e-7,
    );
    expectClose(
      apply(D, times, (t) => Math.sin(9 * t)),
      atCentres((c) => 9 * gain * Math.cos(9 * c)),
      1e-4,
    );
  });

  it('differentiate a straight line exactly on uneven steps', () => {
    const rates = apply(weakOperators(uneven, 0.2).derivatives, uneven, (t) => 7 - 2 * t);
    expectClose(
      rates,
      rates.map(() => -2),
      1e-10,
    );
  });

  it('keep one test when the support is the whole span', () => {
    expect(weakOperators(linspace(0, 1, 9), 1).centres).toEqual([4]);
  });
});

it('the strong operator differentiates a parabola exactly, ends included', () => {
  expectClose(
    apply(strongOperators(uneven).derivatives, uneven, (t) => t * t),
    uneven.map((t) => 2 * t),
    1e-9,
  );
});
