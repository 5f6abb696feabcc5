import { expect, it } from 'vitest';
import { wholePower } from '../../src/numerics/wholePower';

it('gives whole powers, exactly where they can be exact', () => {
  expect([0, 1, 2, 3, 13].map((exponent) => wholePower(-3, exponent))).toEqual([1, -3, 9, -27, -1594323]);
  expect(wholePower(0.999, 5000) / Math.exp(5000 * Math.log(0.999))).toBeCloseTo(1, 10);
});
