import { describe, expect, it } from 'vitest';
import { Random } from '../../src/numerics/random';
import { quantile, rankCorrelation } from '../../src/numerics/statistics';
import { mean, minimumBy, rootMeanSquare } from '../../src/numerics/vector';

const draw = (seed, purpose, count) => {
  const random = new Random(seed, purpose);
  return Array.from({ length: count }, () => random.normal());
};

describe('random numbers', () => {
  it('repeat for one seed and purpose only', () => {
    expect(draw(1, 'a', 5)).toEqual(draw(1, 'a', 5));
    expect(draw(1, 'a', 5)).not.toEqual(draw(2, 'a', 5));
    expect(draw(1, 'a', 5)).not.toEqual(draw(1, 'b', 5));
  });

  it('are the same when they are added to rows of odd length', () => {
    const [random, deviations] = [new Random(1, 'a'), Float64Array.of(2, 2, 2, 2, 2, 2, 2)];
    const rows = [0, 1, 2].map(() => new Float64Array(7));
    for (const row of rows) random.addNormals(row, deviations);
    expect(rows.flatMap((row) => [...row])).toEqual(draw(1, 'a', 21).map((value) => 2 * value));
  });

  it('have the moments of independent standard normals', () => {
    const x = draw(0, 'moments', 200_000);
    expect(Math.abs(mean(x))).toBeLessThan(0.01);
    expect(Math.abs(rootMeanSquare(x) - 1)).toBeLessThan(0.01);
    expect(Math.abs(mean(x.map((value) => value ** 4)) - 3)).toBeLessThan(0.1);
    expect(Math.abs(mean(x.slice(1).map((value, i) => value * x[i])))).toBeLessThan(0.01);
  });
});

it('correlates ranks, with ties sharing theirs', () => {
  expect(rankCorrelation([1, 2, 3, 4], [1, 10, 100, Infinity])).toBeCloseTo(1, 12);
  expect(rankCorrelation([1, 2, 3, 4], [5, 5, 7, 6])).toBeCloseTo(3.5 / Math.sqrt(22.5), 12);
});

it('interpolates quantiles', () => {
  expect(quantile([4, 1, 2, 3], 0.5)).toBe(2.5);
});

it('never takes NaN for a minimum', () => {
  expect(minimumBy([NaN, 3, 2], (x) => x)).toBe(2);
});
