import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { frontRows, paretoFront } from '../../src/analysis/optimise/paretoFront';
import { openSurrogate } from '../../src/analysis/outputs/openSurrogate';
import { findFront, kneeOf } from '../../src/analysis/search/front';
import { haltonPoints } from '../../src/analysis/search/halton';
import { Pacer } from '../../src/analysis/search/pacer';
import { chancesOf } from '../../src/analysis/sweep/chances';
import { parseDistribution } from '../../src/analysis/sweep/distributions';
import { statisticsOf } from '../../src/analysis/sweep/statistics';
import { sweep } from '../../src/analysis/sweep/sweep';
import { InputError } from '../../src/config/inputError';
import { optimise } from '../../src/library/main';
import { normalQuantile } from '../../src/numerics/normal';
import { range } from '../../src/numerics/vector';
import { expectClose, scratchFolder } from '../support/helpers';
import { SPAN, TIMES, trained, writeArrays, X } from '../support/studies';

const scratch = scratchFolder();

const frontOf = (costs: (x: number[]) => number[]) => {
  const judge = (position) => ({ position, costs: costs(position), excess: 0 });
  return findFront(haltonPoints(600, 3).map(judge), judge, new Pacer({}));
};

it.each([
  ['bulging', 0.5],
  ['hollow', 2],
])('traces the whole of a %s front, b = 1 - a^%d', async (_, power) => {
  const front = await frontOf(([a, y, z]) => {
    const g = 1 + 9 * ((y - 0.3) ** 2 + (z - 0.7) ** 2);
    return [a, g * (1 - (a / g) ** power)];
  });
  expect(front).toHaveLength(25);
  expectClose(
    front.map(({ costs: [a, b] }) => b + a ** power),
    Array(25).fill(1),
    3e-3,
  );
  expectClose(
    front.map(({ costs: [a, b] }) => (a - b + 1) / 2),
    range(25).map((k) => k / 24),
    0.01,
  );
  if (power < 1) expect(front[kneeOf(front)].costs[0]).toBeCloseTo(0.348, 1);
});

it('gives one design where the goals do not conflict', async () => {
  const front = await frontOf(([x, y]) => [(x - 0.4) ** 2, (y - 0.6) ** 2]);
  expect(front).toHaveLength(1);
  expectClose(front[0].position.slice(0, 2), [0.4, 0.6], 0.04);
});

it('inverts the normal distribution', () =>
  expectClose(
    [0.5, 0.975, 0.1, 1e-6].map(normalQuantile),
    [0, 1.959963985, -1.281551566, -4.753424309],
    1e-6,
  ));

it.each([
  ['normal(10, 5%)', 10, 0.5],
  ['Log-Normal(2, 0.5)', 2, 0.5],
  ['uniform(−1, 5)', 2, Math.sqrt(3)],
  ['loguniform(1, 2.718281828)', Math.E - 1, Math.sqrt((Math.E ** 2 - 1) / 2 - (Math.E - 1) ** 2)],
  ['triangular(0, 1, 5)', 2, Math.sqrt(21 / 18)],
  ['weibull(2, 2)', Math.sqrt(Math.PI), Math.sqrt(4 - Math.PI)],
  ['3.5', 3.5, 0],
])('gives %s its mean and its deviation', (text, ...moments) => {
  const distribution = parseDistribution('k', text, {});
  const { mean, deviation } = statisticsOf(range(4000).map((n) => Number(distribution((n + 0.5) / 4000))));
  expectClose([mean, deviation], moments, 2e-3);
});

it('weighs categories, and refuses any other text as bad input', () => {
  expect(
    [0.1, 0.7, 0.8].map(parseDistribution('k', 'steel:3, brass', { values: ['brass', 'steel'] })),
  ).toEqual(['steel', 'steel', 'brass']);
  for (const text of [
    'normal(1,5, 0,2)',
    'normal(1, 0)',
    'gauss(1, 2)',
    'constructor(1)',
    'uniform(2, 1)',
    '',
  ])
    expect(() => parseDistribution('k', text, {})).toThrow(InputError);
  const words = fc.constantFrom('normal(', 'weibull(', 'triangular(', '1', '-2', '.5', ',', ')', '%', ' ');
  fc.assert(
    fc.property(fc.array(words, { maxLength: 8 }), (some) => {
      let value: unknown = 0;
      try {
        value = parseDistribution('k', some.join(''), {})(0.3);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
      expect(Number.isFinite(value)).toBe(true);
    }),
    { seed: 1, numRuns: 500 },
  );
});

it("widens a chance by the model's error on each side, and by the points without a value", () => {
  const values = [...range(99), NaN];
  const rangeAt = (n: number) => ({ low: values[n] - 2, high: values[n] + 5 });
  const [above, below, either] = chancesOf(
    [
      { limit: { name: 'p', relation: '<=', value: 89.5 }, values, rangeAt },
      { limit: { name: 'p', relation: '>=', value: 19.5 }, values, rangeAt },
    ],
    false,
  );
  expect([above, below, either]).toMatchObject([
    { chance: 9 / 99, low: 0.07, high: 0.15 },
    { chance: 20 / 99, low: 0.15, high: 0.23 },
    { chance: 29 / 99, low: 0.22, high: 0.37 },
  ]);
});

describe('with a peak of a + 2 b, and each parameter from 0 to 1', () => {
  const outputs: any = { peak: { field: 'u', space: 'max', time: 'max' } };
  let run, surrogate;
  beforeAll(async () => {
    const points = [0, 0.5, 1].flatMap((a) => [0, 0.5, 1].map((b) => ({ a, b })));
    ({ run } = await trained(
      writeArrays(scratch(), points, ({ a, b }) => TIMES.map((t) => X.map((x) => (a + 2 * b) * t * x)), SPAN),
    ));
    surrogate = openSurrogate(run, { outputs });
  });

  it('gives the chance of breaking a limit under normal scatter, and says how much lies outside a range', async () => {
    const { chances, warnings } = await sweep(surrogate, {
      distributions: { a: 'normal(0.5, 0.3)', b: 'normal(0.5, 0.2)' },
      limits: ['peak<=2'],
    });
    const [{ chance, low, high }] = chances;
    // The peak is normal(1.5, 0.5), and the limit one deviation above its mean.
    expect(chance).toBeCloseTo(0.1587, 2);
    expect([low < 0.1587, high > 0.1587, high - low < 0.1]).toEqual([true, true, true]);
    expect(warnings).toContainEqual(expect.stringMatching(/^9\.\d+ % of the values of a lie outside/));
    await expect(sweep(surrogate, { distributions: { A: '1' } })).rejects.toThrow(/Did you mean "a"/);
    await expect(sweep(surrogate, { limits: ['peek<=1'] })).rejects.toThrow(/Did you mean "peak"/);
  });

  it('trades the peak against a parameter, under a limit', async () => {
    const found = await optimise(run.path, { outputs, maximise: 'peak', minimise: 'b', limits: ['a<=0.5'] });
    expectClose(
      found.front.map(({ values: [b, peak] }) => peak - 2 * b),
      Array(25).fill(0.5),
      0.02,
    );
    expect(frontRows(found)[0]).toEqual(['a', 'b', 'peak', 'peak low', 'peak high']);
    await expect(paretoFront(surrogate, { maximise: ['peak', 'b'], limits: ['peak>=9'] })).rejects.toThrow(
      /cannot be met/,
    );
    await expect(paretoFront(surrogate, { maximise: ['peak', 'a', 'b'] })).rejects.toThrow(
      /two different outputs/,
    );
  });
});
