// A search evaluates the likelihood hundreds of times. So its square matrices stay in the workspace, and only their lower
// triangles are worked out.
import { combine, fromRows, rowsOf, transpose, zeros, type Matrix } from '../numerics/matrix';
import { columnProducts, multiply } from '../numerics/products';
import { addInverse, factorised, substitute } from '../numerics/triangles';
import { dot } from '../numerics/vector';
import { addRows, inWorkspace, place, reserve, workspace } from '../numerics/workspace';
import { placed, type Kernel } from './gaussianProcess';

/** The derivatives of a cost by each entry of a kernel. */
export type KernelGradient = Pick<Required<Kernel>, 'metric' | 'slopes' | 'noise'>;

function reserveZeros(count: number): number {
  const start = reserve(count);
  workspace().fill(0, start, start + count);
  return start;
}

const copied = (start: number, rows: number, columns: number): Matrix => ({
  rows,
  columns,
  data: workspace().slice(start, start + rows * columns),
});

/** The lower triangle of factor · A Bᵀ, in the workspace. */
function lowerProducts(a: Matrix, b: Matrix, factor: number = 1): number {
  const { rows: size, columns: width } = a;
  const result = reserveZeros(size * size);
  inWorkspace(() => {
    const [left, right] = [place(a.data), place(transpose(b).data)];
    for (let i = 0; i < size; i++)
      addRows(result + i * size, i + 1, factor, left + i * width, 1, right, size, width);
  });
  return result;
}

/** M X, for the lower triangle M at `lower`. */
function timesLower(lower: number, { rows: size, columns: width, data }: Matrix): Matrix {
  return inWorkspace(() => {
    const [result, rows] = [reserveZeros(size * width), place(data)];
    for (let i = 0; i < size; i++)
      addRows(result + i * width, width, 1, lower + i * size, 1, rows, width, i + 1);
    return copied(result, size, width);
  });
}

/** The kernel's exponential factor and the whole kernel, in the workspace, and `covariances`. */
function priorAt(points: Matrix, kernel: Kernel): { smooth: number; whole: number; covariance: Matrix } {
  const [{ stretched, sloped }, size] = [placed(points, kernel), points.rows];
  const smooth = lowerProducts(stretched, stretched);
  const whole = lowerProducts(sloped, points);
  const trend = lowerProducts(points, points, 1 / kernel.trendPrecision);
  const [space, covariance, halfSquares] = [workspace(), zeros(size, size), zeros(1, size).data];
  for (let i = 0; i < size; i++) {
    halfSquares[i] = space[smooth + i * (size + 1)] / 2;
    for (let k = 0, at = i * size; k <= i; k++, at++) {
      const value = Math.exp(space[smooth + at] - halfSquares[i] - halfSquares[k]);
      space[smooth + at] = value;
      space[whole + at] = value * (1 + space[whole + at]);
      covariance.data[at] = space[whole + at] + 1 + space[trend + at];
    }
    covariance.data[i * (size + 1)] += kernel.noise;
  }
  return { smooth, whole, covariance };
}

/** The cost, and in the workspace its derivative by the covariance K: K⁻¹ - (n - 1) K⁻¹ Y Yᵀ K⁻¹ / tr(Yᵀ K⁻¹ Y). */
function costOf(covariance: Matrix, { rows: size, columns, data }: Matrix): { value: number; slope: number } {
  const [factor, solved] = [factorised(covariance), place(data)];
  substitute(factor, solved, columns, false);
  const whitened = workspace().subarray(solved, solved + data.length);
  const fit = dot(whitened, whitened);
  substitute(factor, solved, columns, true);
  const weights = copied(solved, size, columns);
  const slope = lowerProducts(weights, weights, (1 - size) / fit);
  addInverse(slope, factor);
  let value = (size - 1) * Math.log(fit);
  for (let i = 0; i < size; i++) value += 2 * Math.log(workspace()[factor.start + i * (size + 1)]);
  return { value, slope };
}

/**
 * Twice the negative log-likelihood of centred values Y, but for a constant: (n - 1) log tr(Yᵀ K⁻¹ Y) + log det K. All
 * outputs share the kernel and one variance, which is at its likeliest. `points` are centred, and `values` is
 * [points, outputs]. Any Y with the same Y Yᵀ gives the same result.
 */
export function negativeLogLikelihood(
  points: Matrix,
  kernel: Kernel,
  values: Matrix,
): { value: number; gradient: KernelGradient } {
  return inWorkspace(() => {
    const { rows: size, columns: width } = points;
    const { smooth, whole, covariance } = priorAt(points, kernel);
    const { value, slope } = costOf(covariance, values);
    // Each factor is multiplied by the slope, and has its diagonal halved, so that it and its transpose add up to all of it.
    // Σ_ik m_ik (x_i - x_k)(x_i - x_k)ᵀ = 2 Xᵀ (diag(row sums) - M) X, so `whole` also loses its row sums.
    const space = workspace();
    let noise = 0;
    for (let i = 0; i < size; i++) {
      let rowSum = 0;
      for (let k = 0, at = i * size; k < i; k++, at++) {
        space[smooth + at] *= space[slope + at];
        rowSum += space[whole + at] *= space[slope + at];
        space[whole + k * (size + 1)] -= space[whole + at] / 2;
      }
      space[whole + i * (size + 1)] = -rowSum / 2;
      space[smooth + i * (size + 1)] = space[slope + i * (size + 1)] / 2;
      noise += space[slope + i * (size + 1)];
    }
    const half = columnProducts(points, timesLower(whole, points));
    const byMetric = multiply(
      { ...fromRows(kernel.metric), columns: width },
      combine([2, 2], [half, transpose(half)]),
    );
    const [{ data: bySlopes }, slopes] = [timesLower(smooth, points), Array<number>(width).fill(0)];
    for (let k = 0; k < bySlopes.length; k++) slopes[k % width] += 2 * bySlopes[k] * points.data[k];
    return { value, gradient: { metric: rowsOf(byMetric).map((line) => Array.from(line)), slopes, noise } };
  });
}
