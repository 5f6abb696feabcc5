import { describe, expect, it } from 'vitest';
import { at, row, type Matrix } from '../../src/numerics/matrix';
import { distance, maximum, norm, range, rootMeanSquare, sum } from '../../src/numerics/vector';
import { createBuiltIn } from '../../src/problems/builtIn/createBuiltIn';
import { withNoise } from '../../src/problems/noise';
import reference from '../fixtures/solverReference.json';

const make = (type, options = {}) => createBuiltIn({ type, fixed: {}, ...options });
const solutions = new Map();
function referenceSolution(type): Matrix {
  if (!solutions.has(type))
    solutions.set(type, make(type).solve(reference.find(({ problem }) => problem === type).parameters));
  return solutions.get(type);
}

describe.each([
  ['burgers1d', [1001, 1001], 1e-5],
  ['burgers2d', [201, 7200], 1e-5],
  ['advection', [301, 9216], 1e-3],
  ['vlasov', [251, 4096], 1e-3],
])('%s', (type, shape, tolerance) => {
  const rows = reference.filter(({ problem }) => problem === type);

  it('agrees with an independent solver', () => {
    const solution = referenceSolution(type);
    expect([solution.rows, solution.columns]).toEqual(shape);
    expect(rows).toHaveLength(3);
    for (const { snapshot, time, dofs, values, norm: size } of rows) {
      const state = row(solution, snapshot);
      expect(make(type).times[snapshot]).toBeCloseTo(time, 12);
      expect(Math.abs(norm(state) / size - 1)).toBeLessThan(tolerance);
      expect(
        distance(
          dofs.map((j) => state[j]),
          values,
        ) / norm(values),
      ).toBeLessThan(tolerance);
    }
  });

  it('has a residual that vanishes on its own solution only, at any resolution', () => {
    const problem = make(type, { resolution: 23, steps: 20 });
    const { parameters } = rows[0];
    const solution = problem.solve(parameters) as Matrix;
    expect([solution.rows, solution.columns]).toEqual([
      21,
      problem.layout.fields.length * 23 ** problem.layout.axes.length,
    ]);
    expect(norm(row(solution, 20))).toBeLessThan(1.05 * norm(row(solution, 0)));
    expect(norm(problem.residual(parameters, row(solution, 10), row(solution, 11)))).toBeLessThan(1e-9);
    expect(norm(problem.residual(parameters, row(solution, 10), row(solution, 12)))).toBeGreaterThan(1e-3);
  });
});

describe('vlasov', () => {
  it('conserves mass to 0.1 %', () => {
    const f = referenceSolution('vlasov');
    expect(maximum(range(f.rows).map((n) => Math.abs(sum(row(f, n)) / sum(row(f, 0)) - 1)))).toBeLessThan(
      1e-3,
    );
  });

  it('rolls the two streams up into a vortex', () => {
    const f = referenceSolution('vlasov');
    const atRest = (n) => range(64).map((i) => at(f, n, 32 * 64 + i));
    const contrast = (n) => Math.max(...atRest(n)) / Math.min(...atRest(n));
    // The gap between the streams is evenly empty at first. In the end they cross it, around a hole that stays empty.
    expect(contrast(0)).toBeLessThan(1.3);
    expect(contrast(250)).toBeGreaterThan(3);
    expect(Math.max(...atRest(250))).toBeGreaterThan(3 * Math.max(...atRest(0)));
  });
});

it('2D Burgers decays faster at a lower Reynolds number, whether varied or fixed', () => {
  const small = { resolution: 20, steps: 20 };
  const last = (problem, point) => norm(row(problem.solve(point), 20));
  const viscous = last(make('burgers2d', small), { a: 0.8, Re: 5 });
  expect(viscous).toBeLessThan(0.9 * last(make('burgers2d', small), { a: 0.8 }));
  expect(last(make('burgers2d', { ...small, fixed: { Re: 5 } }), { a: 0.8 })).toBe(viscous);
});

it('noise has the stated level, and depends on the seed and the point alone', () => {
  const clean = referenceSolution('burgers1d');
  const noisy = (seed, point) => withNoise(clean, 0.1, seed, point).data;
  const first = noisy(0, { a: 1, w: 2 });
  expect(distance(first, clean.data) / 1001 / rootMeanSquare(clean.data)).toBeCloseTo(0.1, 3);
  expect(distance(first, noisy(0, { w: 2, a: 1 }))).toBe(0);
  expect(distance(first, noisy(1, { a: 1, w: 2 }))).toBeGreaterThan(1);
  expect(distance(first, noisy(0, { a: 1, w: 3 }))).toBeGreaterThan(1);
});
