import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseLimit } from '../../src/analysis/optimise/limits';
import { evolve } from '../../src/analysis/search/evolution';
import { haltonPoints } from '../../src/analysis/search/halton';
import { descend, fitAt } from '../../src/analysis/search/leastSquares';
import { Pacer } from '../../src/analysis/search/pacer';
import { sobolIndices } from '../../src/analysis/sweep/sobol';
import { rowsOf } from '../../src/numerics/matrix';
import { dot, norm, range, sum } from '../../src/numerics/vector';
import { ExtremeSearch } from '../../src/outputs/extremes';
import { expectClose, randomMatrix } from '../support/helpers';

it("gives the Sobol indices of Ishigami's function", () => {
  const ishigami = (position) => {
    const [x, y, z] = position.map((unit) => Math.PI * (2 * unit - 1));
    return Math.sin(x) + 7 * Math.sin(y) ** 2 + 0.1 * z ** 4 * Math.sin(x);
  };
  const pairs = haltonPoints(4096, 6);
  const [a, b] = [0, 3].map((first) => pairs.map((pair) => ishigami(pair.slice(first, first + 3))));
  const indices = range(3).map((j) =>
    sobolIndices(
      a,
      b,
      pairs.map((pair) => ishigami(pair.slice(0, 3).with(j, pair[3 + j]))),
    ),
  );
  expectClose(
    indices.map(({ first }) => first),
    [0.3139, 0.4424, 0],
    0.01,
  );
  expectClose(
    indices.map(({ total }) => total),
    [0.5576, 0.4424, 0.2437],
    0.01,
  );
});

const evolved = (dimensions, cost, excess: any = () => 0) => {
  const judge = (position) => ({ position, cost: cost(position), excess: Math.max(excess(position), 0) });
  return evolve(haltonPoints(200 * dimensions, dimensions).map(judge), judge, new Pacer({}));
};

it("finds the lowest of the valleys of Rastrigin's function", async () => {
  const rastrigin = (position) =>
    sum(position.map((unit) => 8 * (unit - 0.63)).map((x) => x * x - 10 * Math.cos(2 * Math.PI * x)));
  expectClose((await evolved(2, rastrigin)).position, [0.63, 0.63], 1e-3);
});

it('follows a curved limit to the optimum on it', async () => {
  const best = await evolved(
    4,
    (x) => -dot(x, [1, 2, 2, 4]),
    (x) => norm(x) - 1,
  );
  expectClose(best.position, [0.2, 0.4, 0.4, 0.8], 3e-3);
  expect(best.excess).toBe(0);
});

it("descends Rosenbrock's valley, and slides along a wall", async () => {
  const toward = async (end) => {
    const residualsAt = async ([x, y]) => Float64Array.of(10 * (y - (x * x) / 2), end - x);
    return (await descend(residualsAt, await fitAt(residualsAt, [0.1, 0.9]), [0, 1], 1e-14)).position;
  };
  expectClose(await toward(0.8), [0.8, 0.32], 1e-5);
  expectClose(await toward(1.5), [1, 0.5], 1e-5);
});

it('finds the very extremes that decoding every node finds', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 300 }),
      fc.integer({ min: 1, max: 3 }),
      fc.constantFrom(1, -1),
      (nodes, parts, sign) => {
        const rows = randomMatrix(nodes, 4 * parts, nodes);
        const search = new ExtremeSearch(rows, parts, sign, Float64Array.of(1, 1, 1, 1));
        for (const c of rowsOf(randomMatrix(4, 4, parts))) {
          const values = rowsOf(rows)
            .map((line) => range(parts).map((part) => dot(c, line.subarray(4 * part))))
            .map((own) => (parts > 1 ? norm(own) : own[0]));
          expect(search.find(c)).toBeCloseTo(sign > 0 ? Math.max(...values) : Math.min(...values), 10);
        }
      },
    ),
    { seed: 2, numRuns: 30 },
  );
});

it('reads a limit however it is spaced, and refuses what is none', () => {
  fc.assert(
    fc.property(
      fc.constantFrom('<=', '<', '≤', '>=', '>', '≥'),
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.constantFrom('', ' '),
      (sign, value, gap) => {
        const relation = /[<≤]/.test(sign) ? '<=' : '>=';
        expect(parseLimit(['peak heat', sign, value + 0].join(gap))).toEqual({
          name: 'peak heat',
          relation,
          value: value + 0,
        });
      },
    ),
    { seed: 3 },
  );
  for (const text of ['peak', 'peak=3', '1<peak<3', '<=3'])
    expect(() => parseLimit(text)).toThrow('NAME<=VALUE');
  expect(() => parseLimit('peak<=0,5')).toThrow('"0,5" is not a number');
});
