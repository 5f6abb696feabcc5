import { addToDiagonal, cholesky, solveLower, solveUpper } from '../numerics/linearSystems';
import {
  adjoin,
  at,
  columnsOf,
  fromRows,
  ones,
  rowsOf,
  tabulate,
  zeros,
  type Matrix,
} from '../numerics/matrix';
import { columnProducts, rowProducts } from '../numerics/products';
import { symmetricPseudoInverse } from '../numerics/symmetricEigen';
import { addScaled, dot, mean, range, type Vector } from '../numerics/vector';

/**
 * The covariance exp(-½ ‖A (x - x′)‖²) (1 + Σ b_j x_j x′_j), on top of an unknown mean and a linear trend. Here x is
 * taken from the points' centre. See Rasmussen and Williams, Gaussian Processes for Machine Learning, sections 2.7 and 5.1.
 */
export interface Kernel {
  /** The rows of A. On its diagonal are the inverse lengths, and the rest shears the axes. */
  metric: number[][];
  /** The b_j. With them, a load may enter linearly, with an effect that varies smoothly with all else. */
  slopes?: number[];
  /** The variance of the noise in each value. */
  noise: number;
  /** One over the prior variance of a slope of the trend. Toward 0, any linear function is reproduced exactly. */
  trendPrecision: number;
}

const asColumn = (values: Vector): Matrix => ({ ...fromRows([values]), rows: values.length, columns: 1 });

/** About the points' centre, so that a direction which they do not span gets no slope. */
export function centredPoints(points: Matrix, centre: number[] = columnsOf(points).map(mean)): Matrix {
  return tabulate(points.rows, points.columns, (i, j) => at(points, i, j) - centre[j]);
}

/** Centred points, with what the kernel's two factors need of them. */
interface Placed {
  points: Matrix;
  stretched: Matrix;
  sloped: Matrix;
}

export function placed(points: Matrix, { metric, slopes }: Kernel): Placed {
  const { rows, columns, data } = points;
  const [stretched, sloped] = [zeros(rows, columns), zeros(rows, columns)];
  for (let j = 0; j < columns; j++) {
    const [line, slope] = [metric[j], slopes?.[j] ?? 0];
    for (let start = 0; start < data.length; start += columns) {
      let total = 0;
      for (let k = 0; k < columns; k++) total += line[k] * data[start + k];
      stretched.data[start + j] = total;
      sloped.data[start + j] = slope * data[start + j];
    }
  }
  return { points, stretched, sloped };
}

/** [a, b] */
function kernelBetween(a: Placed, b: Placed): Matrix {
  const { rows, columns: width } = a.points;
  const { rows: columns, data: plain } = b.points;
  const result = zeros(rows, columns);
  const x = a.stretched.data;
  const y = b.stretched.data;
  const sloped = a.sloped.data;
  for (let i = 0; i < rows; i++) {
    for (let k = 0; k < (a === b ? i + 1 : columns); k++) {
      let square = 0;
      let factor = 1;
      for (let p = i * width, q = k * width, end = p + width; p < end; p++, q++) {
        const gap = x[p] - y[q];
        square += gap * gap;
        factor += sloped[p] * plain[q];
      }
      result.data[i * columns + k] = Math.exp(-0.5 * square) * factor;
      if (a === b) result.data[k * columns + i] = result.data[i * columns + k];
    }
  }
  return result;
}

/** [points, points]: the covariance of the values, for a kernel whose trend has a prior. The mean counts as having unit variance. */
export function covariances(points: Matrix, kernel: Kernel): Matrix {
  const own = placed(centredPoints(points), kernel);
  const covariance = addToDiagonal(kernelBetween(own, own), kernel.noise);
  const trend = rowProducts(own.points, own.points).data;
  for (let k = 0; k < trend.length; k++) covariance.data[k] += 1 + trend[k] / kernel.trendPrecision;
  return covariance;
}

/** The posterior of a Gaussian process whose values are known at some points (universal kriging). It needs the points alone. */
export class GaussianProcess {
  readonly centre: number[];
  readonly known: Placed;
  /** L, with L Lᵀ the kernel at the points. */
  readonly factor: Matrix;
  /** The columns of L⁻¹ F, with F the trend's terms at the points. */
  readonly whitenedTerms: Float64Array[];
  /** The posterior covariance of the mean and the slopes. */
  readonly trendCovariance: Matrix;

  constructor(
    points: Matrix,
    readonly kernel: Kernel,
  ) {
    this.centre = columnsOf(points).map(mean);
    const known = (this.known = placed(centredPoints(points, this.centre), kernel));
    this.factor = cholesky(addToDiagonal(kernelBetween(known, known), kernel.noise));
    const whitened = solveLower(this.factor, adjoin([ones(points.rows), known.points]));
    this.whitenedTerms = columnsOf(whitened);
    const prior = [0, ...range(points.columns).map(() => kernel.trendPrecision)];
    this.trendCovariance = symmetricPseudoInverse(addToDiagonal(columnProducts(whitened, whitened), prior));
  }

  /** The posterior mean at a point is the sum of the known values times these weights, which sum to one. */
  weights(point: Vector): Float64Array {
    const { whitened, trend } = this.condition(point);
    trend.forEach((value, k) => addScaled(whitened, value, this.whitenedTerms[k]));
    return solveUpper(this.factor, asColumn(whitened)).data;
  }

  /** The standard deviation of the posterior, without the noise. */
  deviation(point: Vector): number {
    const { prior, whitened, unexplained, trend } = this.condition(point);
    // At a known point, round-off can take the variance below zero.
    return Math.sqrt(Math.max(prior - dot(whitened, whitened) + dot(unexplained, trend), 1e-14));
  }

  private condition(point: Vector): {
    prior: number;
    whitened: Float64Array;
    unexplained: number[];
    trend: number[];
  } {
    const here = placed(centredPoints(fromRows([point]), this.centre), this.kernel);
    const whitened = solveLower(this.factor, kernelBetween(this.known, here)).data;
    const unexplained = [1, ...here.points.data].map(
      (term, k) => term - dot(whitened, this.whitenedTerms[k]),
    );
    const trend = rowsOf(this.trendCovariance).map((line) => dot(line, unexplained));
    return { prior: 1 + dot(here.sloped.data, here.points.data), whitened, unexplained, trend };
  }
}
