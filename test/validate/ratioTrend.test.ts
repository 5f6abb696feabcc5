import { describe, expect, it } from 'vitest';
import { fromRows } from '../../src/numerics/matrix';
import { Random } from '../../src/numerics/random';
import { range } from '../../src/numerics/vector';
import { spreadPositions } from '../../src/parameters/spreadPositions';
import { probesOf, ratioTrend, trendAt } from '../../src/validate/ratioTrend';

const ranges: any = {
  k: { min: 1, max: 100 },
  a: { min: 0, max: 1 },
  kind: { min: 0, max: 2, values: ['x', 'y', 'z'] },
};
const process: any = { logRatios: [100, 1, 1], categories: [0, 0, 3] };

describe('the trend of the ratios', () => {
  const ratioAt = ([unit, a, kind]) => {
    const decades = Math.log10(1 + 99 * unit);
    return 0.01 * Math.exp((decades - 1) ** 2 - decades * a) * (kind === 1 ? 3 : 1);
  };
  const probes = spreadPositions(ranges, process.logRatios, 80, new Random(0, 'test')).map((position, k) => {
    const remoteness = 0.1 + k / 100;
    return { position, remoteness, error: remoteness * ratioAt(position as any) };
  });

  it('is exact in the corners if their logarithm is quadratic on the axes, and is held outside the ranges', () => {
    const trend = ratioTrend(process, probes);
    for (const corner of range(12).map((k) => [k % 2, (k >> 1) % 2, (k >> 2) / 2]))
      expect(trendAt(trend, process, corner) / ratioAt(corner as any)).toBeCloseTo(1, 2);
    expect(trendAt(trend, process, [7, -3, 1])).toBe(trendAt(trend, process, [1, 0, 1]));
  });

  it('is absent where all models agree, and where there are no probes', () => {
    const agreed = probes.map((probe) => ({ ...probe, error: 0 }));
    expect([ratioTrend(process, agreed), ratioTrend(process, [])]).toEqual([undefined, undefined]);
  });
});

it('a probe takes the worst fold of each field, by its miss for each unit of remoteness', () => {
  const model = (values, remoteness) => ({
    predict: () => fromRows([values]),
    remotenessAt: () => remoteness,
  });
  const parts = [0, 1].map((first) => ({ first, end: first + 1 }));
  const set: any = { ranges, samples: fromRows([[0, 0, 0]]), parts };
  const [{ off }] = probesOf(set, process, model([10, 20], 1), [model([14, 28], 4), model([7, 22], 2)]);
  expect(Array.from(off.data)).toEqual([10 - 3 / 2, 20 + 8 / 4]);
});
