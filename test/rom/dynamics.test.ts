import { describe, expect, it } from 'vitest';
import { column, fromRows } from '../../src/numerics/matrix';
import { dot, linspace, sum } from '../../src/numerics/vector';
import { formatEquations } from '../../src/rom/equations';
import { weightFunction } from '../../src/rom/interpolation';
import { integrateLatent as integrate } from '../../src/rom/latentOde';
import { evaluateLibrary } from '../../src/rom/library';
import { expectClose, randomMatrix, maxRelativeError } from '../support/helpers';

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
