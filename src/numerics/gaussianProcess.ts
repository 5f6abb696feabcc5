import { addToDiagonal, cholesky, diagonal, pseudoInverse, solveLower, solveUpper } from './linearSystems';
import { column, columnsOf, fromRows, rowsOf, tabulate, zeros, type Matrix } from './matrix';
import { columnProducts, rowProducts } from './products';
import { addScaled, dot, mean, range, sum, type Vector } from './vector';

/**
 * The covariance exp(-½ ‖A (x - x′)‖²) of a process of unit variance, on top of an unknown mean and a linear trend.
 * See Rasmussen and Williams, Gaussian Processes for Machine Learning, sections 2.7 and 5.1.
 */
export interface Kernel {
  /** The rows of A. On its diagonal are the inverse lengths, and the rest shears the axes. */
  metric: number[][];
  /** The variance of the noise in each value. */
  noise: number;
  /** One over the prior variance of a slope. Toward 0, any linear function is reproduced exactly. */
  trendPrecision: number;
}

const asColumn = (values: Vector): Matrix => ({ ...fromRows([values]), rows: values.length, columns: 1 });

const stretched = ({ metric }: Kernel, point: Vector): number[] => metric.map((line) => dot(line, point));

function correlation(a: number[], b: number[]): number {
  let square = 0;
  for (let j = 0; j < a.length; j++) square += (a[j] - b[j]) * (a[j] - b[j]);
  return Math.exp(-0.5 * square);
}

/** Gives (1, x - centre). About the points' centre, so that a direction which they do not span gets no slope. */
function trendTerms(points: Matrix): (point: Vector) => number[] {
  const centre = range(points.columns).map((j) => mean(column(points, j)));
  return (point) => [1, ...centre.map((middle, j) => point[j] - middle)];
}

/** [points, points]: the covariance of the values, for a kernel whose trend has a prior. The mean counts as having unit variance. */
export function covariances(points: Matrix, kernel: Kernel): Matrix {
  const lines = rowsOf(points);
  const [places, terms] = [
    lines.map((point) => stretched(kernel, point)),
    fromRows(lines.map(trendTerms(points))),
  ];
  const result = zeros(points.rows, points.rows);
  const slopes = rowProducts(terms, terms).data;
  for (let i = 0; i < points.rows; i++) {
    for (let j = 0; j <= i; j++) {
      const trend = 1 + (slopes[i * points.rows + j] - 1) / kernel.trendPrecision;
      result.data[i * points.rows + j] = result.data[j * points.rows + i] =
        correlation(places[i], places[j]) + trend + (i === j ? kernel.noise : 0);
    }
  }
  return result;
}

/**
 * Twice the negative log-likelihood of centred values Y [points, outputs], but for a constant. All outputs share the
 * kernel and one variance, which is at its likeliest. Any Y with the same Y Yᵀ gives the same result.
 */
export function negativeLogLikelihood(points: Matrix, kernel: Kernel, values: Matrix): number {
  const factor = cholesky(covariances(points, kernel));
  const { data } = solveLower(factor, values);
  return (points.rows - 1) * Math.log(dot(data, data)) + 2 * sum(diagonal(factor).map(Math.log));
}

/** The posterior of a Gaussian process whose values are known at some points (universal kriging). It needs the points alone. */
export class GaussianProcess {
  private readonly places: number[][];
  private readonly termsAt: (point: Vector) => number[];
  /** L, with L Lᵀ the correlations of the points. */
  private readonly factor: Matrix;
  /** The columns of L⁻¹ F, with F the trend's terms at the points. */
  private readonly whitenedTerms: Float64Array[];
  /** The posterior covariance of the mean and the slopes. */
  private readonly trendCovariance: Matrix;

  constructor(
    points: Matrix,
    private readonly kernel: Kernel,
  ) {
    const places = (this.places = rowsOf(points).map((point) => stretched(kernel, point)));
    const correlations = tabulate(points.rows, points.rows, (i, j) => correlation(places[i], places[j]));
    this.termsAt = trendTerms(points);
    this.factor = cholesky(addToDiagonal(correlations, kernel.noise));
    const whitened = solveLower(this.factor, fromRows(rowsOf(points).map(this.termsAt)));
    this.whitenedTerms = columnsOf(whitened);
    const prior = [0, ...range(points.columns).map(() => kernel.trendPrecision)];
    this.trendCovariance = pseudoInverse(addToDiagonal(columnProducts(whitened, whitened), prior));
  }

  /** The posterior mean at a point is the sum of the known values times these weights, which sum to one. */
  weights(point: Vector): Float64Array {
    const { whitened, trend } = this.condition(point);
    trend.forEach((value, k) => addScaled(whitened, value, this.whitenedTerms[k]));
    return solveUpper(this.factor, asColumn(whitened)).data;
  }

  /** The standard deviation of the posterior, without the noise. */
  deviation(point: Vector): number {
    const { whitened, unexplained, trend } = this.condition(point);
    // At a known point, round-off can take the variance below zero.
    return Math.sqrt(Math.max(1 - dot(whitened, whitened) + dot(unexplained, trend), 1e-14));
  }

  private condition(point: Vector): { whitened: Float64Array; unexplained: number[]; trend: number[] } {
    const place = stretched(this.kernel, point);
    const shared = this.places.map((known) => correlation(known, place));
    const whitened = solveLower(this.factor, asColumn(shared)).data;
    const unexplained = this.termsAt(point).map((term, k) => term - dot(whitened, this.whitenedTerms[k]));
    const trend = rowsOf(this.trendCovariance).map((line) => dot(line, unexplained));
    return { whitened, unexplained, trend };
  }
}
