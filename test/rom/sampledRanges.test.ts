import { expect, it } from 'vitest';
import { fromRows } from '../../src/numerics/matrix';
import { Random } from '../../src/numerics/random';
import { unitCoordinates } from '../../src/parameters/ranges';
import { sampledRanges } from '../../src/rom/assess';

function spanned(values, min, max) {
  const ranges = { k: { min, max, points: 5 } };
  return sampledRanges({ ranges, samples: fromRows(values.map((k) => unitCoordinates(ranges, { k }))) }).k;
}

it('gives the outermost samples as they were written', () => {
  expect(spanned([0.3, 0.7, 0.4], 0.1, 0.9)).toMatchObject({ min: 0.3, max: 0.7 });
  expect(spanned([0, 1e5], -3, 2e5).min).toBeCloseTo(0, 9);
});

it('holds samples of many digits, at the ends of the range or inside it', () => {
  const random = new Random(0, 'sampled ranges');
  for (let k = 0; k < 50; k++) {
    const [low, high] = [1 + Math.abs(random.normal()), 9 + Math.abs(random.normal())];
    expect(spanned([low, high], low, high)).toMatchObject({ min: low, max: high });
    const { min, max } = spanned([low, high], 0.7, 20);
    expect([min <= low, high <= max, max - min < high - low + 1e-12]).toEqual([true, true, true]);
  }
});
