import { expect, it } from 'vitest';
import { conjugateGradients } from '../../src/numerics/conjugateGradients';
import { goldenSection } from '../../src/numerics/goldenSection';
import { minimiseInBox } from '../../src/numerics/lbfgs';
import { column, fromRows, rowsOf, tabulate } from '../../src/numerics/matrix';
import { diagonal, pseudoInverse, solveSymmetric } from '../../src/numerics/linearSystems';
import { symmetricEigenpairs } from '../../src/numerics/symmetricEigen';
import { dot, linspace, sum } from '../../src/numerics/vector';
import { centredPoints, covariances, GaussianProcess } from '../../src/regress/gaussianProcess';
import { likeliestProcess } from '../../src/regress/likeliestProcess';
import { negativeLogLikelihood } from '../../src/regress/likelihood';
import { expectClose, randomMatrix } from '../support/helpers';

const points = tabulate(25, 2, (k, j) => (j === 0 ? k % 5 : Math.floor(k / 5)) / 4);
const kernel = {
  metric: [
    [2, 0],
    [0, 2],
  ],
  noise: 1e-9,
  trendPrecision: 0,
};

it('reproduces its points, and any linear function', () => {
  const process = new GaussianProcess(points, kernel);
  expect(process.weights([0.25, 0])[1]).toBeCloseTo(1, 3);
  expect(dot(process.weights([0.3, 1.4]), column(points, 1))).toBeCloseTo(1.4, 6);
});

it('has the deviation of the textbook for one point and an unknown mean', () => {
  const process = new GaussianProcess(fromRows([[0]]), { metric: [[1]], noise: 0, trendPrecision: 4 });
  expect(process.deviation([0.7]) ** 2).toBeCloseTo(2 - 2 * Math.exp(-0.245) + 0.49 / 4, 9);
});

it('the likeliest one finds the axis along which values change', () => {
  const span = { min: 0, max: 1, points: 5 };
  const values = rowsOf(points).map(([x]) => [Math.sin(5 * x)]);
  const { metric } = likeliestProcess({ ranges: { x: span, y: span }, samples: points } as any, values);
  expect(metric[0][0]).toBeGreaterThan(5 * metric[1][1]);
});

it('the minimisers find the bottom of a bowl, within its bounds', () => {
  expect(goldenSection((x) => (x - 0.3) ** 2, -1, 2, 1e-8)).toBeCloseTo(0.3, 6);
  const bowl = ([x, y]) => ({
    value: (x - 0.25) ** 2 + 50 * (y - x - 3) ** 2,
    gradient: Float64Array.of(2 * (x - 0.25) - 100 * (y - x - 3), 100 * (y - x - 3)),
  });
  const within = (high) =>
    minimiseInBox(
      bowl as any,
      [0, 0],
      [
        [-9, -9],
        [9, high],
      ],
      { iterations: 99, tolerance: 1e-14 },
    ).at;
  expectClose(within(9), [0.25, 3.25], 1e-5);
  expectClose(within(1), [(0.5 - 200) / 102, 1], 1e-5);
});

it('conjugate gradients solve a system whose scales span six decades', () => {
  const scales = linspace(0, 6, 40).map((power) => 10 ** power);
  const x = conjugateGradients((v) => v.map((value, j) => scales[j] * value), scales, {
    iterations: 40,
    tolerance: 1e-12,
  });
  expectClose(
    x,
    scales.map(() => 1),
    1e-5,
  );
});

it.each([5, 70])('the likelihood of %d points is that of their covariances', (count) => {
  const [places, values] = [centredPoints(randomMatrix(count, 2, 1)), randomMatrix(count, 3, 2)];
  const kernel = {
    metric: [
      [1.2, 0.4],
      [0, 0.7],
    ],
    slopes: [0.3, 2],
    noise: 0.05,
    trendPrecision: 2,
  };
  const prior = covariances(places, kernel);
  const { value, gradient } = negativeLogLikelihood(places, kernel, values);
  const logDeterminant = sum(symmetricEigenpairs(prior).values.map(Math.log));
  const [inverse, weights] = [pseudoInverse(prior), solveSymmetric(prior, values).data];
  const fit = dot(values.data, weights);
  expect(value).toBeCloseTo((count - 1) * Math.log(fit) + logDeterminant, 8);
  expect(gradient.noise).toBeCloseTo(sum(diagonal(inverse)) - ((count - 1) * dot(weights, weights)) / fit, 6);
});

it("the likelihood's gradient is that of finite differences", () => {
  const [places, values] = [centredPoints(randomMatrix(9, 2, 1)), randomMatrix(9, 3, 2)];
  const kernelAt = (x) => ({
    metric: [
      [x[0], x[1]],
      [x[2], x[3]],
    ],
    slopes: [x[4], x[5]],
    noise: x[6],
    trendPrecision: 1,
  });
  const x = [1.2, 0.4, -0.1, 0.7, 0.3, 2, 0.05];
  const { metric, slopes, noise } = negativeLogLikelihood(places, kernelAt(x), values).gradient;
  const costAt = (k, h) => negativeLogLikelihood(places, kernelAt(x.with(k, x[k] + h)), values).value;
  expectClose(
    [...metric.flat(), ...slopes, noise],
    x.map((_, k) => (costAt(k, 1e-6) - costAt(k, -1e-6)) / 2e-6),
    1e-5,
  );
});
