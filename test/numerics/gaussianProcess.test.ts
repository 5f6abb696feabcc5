import { expect, it } from 'vitest';
import { goldenSection } from '../../src/numerics/goldenSection';
import { column, fromRows, rowsOf, tabulate } from '../../src/numerics/matrix';
import { dot } from '../../src/numerics/vector';
import { GaussianProcess } from '../../src/regress/gaussianProcess';
import { likeliestProcess } from '../../src/regress/likeliestProcess';
import { expectClose } from '../support/helpers';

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
  const bounds = [
    { low: -1, high: 1 },
    { low: -1, high: 1 },
  ];
  expectClose(
    compassSearch(([x, y]) => (x - 0.25) ** 2 + (y - 3) ** 2, [0, 0], bounds, [1, 0.5, 0.25], 0).at,
    [0.25, 1],
    0,
  );
});
