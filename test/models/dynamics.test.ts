import { describe, expect, it } from 'vitest';
import { formatEquations } from '../../src/messages/equations';
import { atRate, integrateLatent as integrate } from '../../src/models/stateSpace/integrate';
import { evaluateLibrary } from '../../src/models/stateSpace/library';
import { column, fromRows } from '../../src/numerics/matrix';
import { dot, linspace, sum } from '../../src/numerics/vector';
import { weightFunction } from '../../src/regress/interpolation';
import { expectClose, maxRelativeError, randomMatrix } from '../support/helpers';

const integrateLatent = (library, coefficients, start, times) =>
  integrate({ library, coefficients, times }, start);
const library = (size, degree, trigonometric = false) => ({ size, degree, trigonometric });

it('lists monomials by degree, then sines and cosines', () => {
  const terms = evaluateLibrary(library(2, 3, true), fromRows([[2, 3]])).data;
  expectClose(
    terms,
    [1, 2, 3, 4, 6, 9, 8, 12, 18, 27, Math.sin(2), Math.sin(3), Math.cos(2), Math.cos(3)],
    0,
  );
});

it('prints equations without their zero terms', () => {
  const coefficients = fromRows([
    [-0.5, 0],
    [0, 0],
    [2, 0],
    [1.23456, 0],
    [-3, 0],
    [0, 0],
  ]);
  expect(formatEquations(library(2, 2), coefficients)).toEqual([
    'dz1/dt = -0.5 + 2 z2 + 1.23 z1^2 - 3 z1 z2',
    'dz2/dt = 0',
  ]);
});

describe('latent integration', () => {
  const times = linspace(0, 2, 21);

  it('follows a fast oscillator between coarse output times', () => {
    const z = integrateLatent(
      library(2, 1),
      fromRows([
        [0, 0],
        [0, 15],
        [-15, 0],
      ]),
      [1, 0],
      times,
    );
    expectClose(
      column(z, 0),
      times.map((t) => Math.cos(15 * t)),
      1e-3,
    );
  });

  it('steps by the trapezoid rule where it was fitted so, and goes on past its times', () => {
    const ode = { library: library(1, 1), coefficients: fromRows([[0], [-5]]), times, isTrapezoidal: true };
    expectClose(integrate(ode, [1], [0.3, 2.5]).data, [0.6 ** 3, 0.6 ** 25], 1e-12);
  });

  it.each([
    ['exactly', 1, false, 1e-9],
    ['by the trapezoid rule', 1, true, 2e-3],
    ['by RK4', 2, false, 1e-6],
  ])('oscillates with one variable and memory, on a clock: %s', (_, degree, isTrapezoidal, tolerance) => {
    // dz/dt = 1 - ∫z from z = 0 is sin t, and the clock makes it sin 2t.
    const withMemory = { ...library(1, degree), memory: true };
    const xi = fromRows([[1], [0], ...(degree > 1 ? [[0]] : []), [0], [-1]]);
    const fine = linspace(0, 2, 101);
    const z = integrate(
      { library: withMemory, coefficients: atRate(withMemory, xi, 2), times: fine, isTrapezoidal },
      [0],
    );
    expectClose(
      z.data,
      fine.map((t) => Math.sin(2 * t)),
      tolerance,
    );
  });

  it('follows the logistic equation', () => {
    const z = integrateLatent(library(1, 2), fromRows([[0], [1], [-1]]), [0.1], times);
    expectClose(
      z.data,
      times.map((t) => 1 / (1 + 9 * Math.exp(-t))),
      1e-6,
    );
  });
});

describe('k-NN weights', () => {
  const corners = fromRows([
    [0, 0],
    [0, 1],
    [1, 0],
    [1, 1],
  ]);

  it('are inverse squared distances to the k nearest', () => {
    expectClose(weightFunction({ type: 'knn', neighbours: 2 }, corners)([0, 0.25]), [0.9, 0.1, 0, 0], 1e-12);
    expectClose(weightFunction({ type: 'knn', neighbours: 9 }, corners)([1, 0]), [0, 0, 1, 0], 1e-12);
  });

  it('do not change under a linear map of the parameters, as Mahalanobis distances must not', () => {
    const points = Array.from({ length: 9 }, (_, i) => [...randomMatrix(1, 2, i).data]);
    const skew = ([x, y]) => [1000 * x + 30 * y, 0.5 * y];
    const weights = (map) =>
      weightFunction({ type: 'knn', neighbours: 4 }, fromRows(points.map(map)))(map([0.2, 0.1]));
    expectClose(
      weights(skew),
      weights((p) => p),
      1e-8,
    );
  });
});

describe('radial basis weights', () => {
  it.each([
    [2, 1],
    [4, 2],
    [20, 3],
  ])('reproduce the samples and any linear function (%i samples, %i parameters)', (count, dimensions) => {
    const samples = randomMatrix(count, dimensions);
    const weightsAt = weightFunction({ type: 'rbf' }, samples);
    const point = randomMatrix(1, dimensions, 5).data;
    expect(sum(weightsAt(point))).toBeCloseTo(1, 8);
    expect(dot(weightsAt(point), column(samples, 0))).toBeCloseTo(point[0], 8);
    expect(weightsAt(samples.data.subarray(0, dimensions))[0]).toBeCloseTo(1, 8);
  });
});

it('measures the worst snapshot, and takes NaN for an infinite error', () => {
  const reference = fromRows([
    [3, 4],
    [0, 1],
  ]);
  expect(
    maxRelativeError(
      reference,
      fromRows([
        [3, 5],
        [0, 1.1],
      ]),
    ),
  ).toBeCloseTo(0.2, 12);
  expect(
    maxRelativeError(
      reference,
      fromRows([
        [3, 4],
        [0, NaN],
      ]),
    ),
  ).toBe(Infinity);
});
