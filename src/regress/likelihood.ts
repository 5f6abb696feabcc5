import { addToDiagonal, cholesky, diagonal, solveLower } from '../numerics/linearSystems';
import { columnsOf, combine, copy, fromRows, identity, rowsOf, type Matrix } from '../numerics/matrix';
import { columnProducts, multiply, rowGram } from '../numerics/products';
import { dot, sum } from '../numerics/vector';
import { priorAt, type Kernel } from './gaussianProcess';

/** The derivatives of a cost by each entry of a kernel. */
export type KernelGradient = Pick<Required<Kernel>, 'metric' | 'slopes' | 'noise'>;

function entrywise(a: Matrix, { data: factors }: Matrix): Matrix {
  const result = copy(a);
  for (let k = 0; k < factors.length; k++) result.data[k] *= factors[k];
  return result;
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
  const { smooth, whole, covariance } = priorAt(points, kernel);
  const factor = cholesky(covariance);
  const whitening = solveLower(factor, identity(points.rows));
  const whitened = multiply(whitening, values);
  const [fit, weights] = [dot(whitened.data, whitened.data), columnProducts(whitening, whitened)];
  // The derivative by K is K⁻¹ - (n - 1) K⁻¹ Y Yᵀ K⁻¹ / fit.
  const byCovariance = combine(
    [1, (1 - points.rows) / fit],
    [columnProducts(whitening, whitening), rowGram(weights)],
  );

  // Σ_ik m_ik (x_i - x_k)(x_i - x_k)ᵀ = 2 Xᵀ (diag(row sums) - M) X.
  const pairs = entrywise(byCovariance, whole);
  const laplacian = addToDiagonal(
    pairs,
    rowsOf(pairs).map((line) => -sum(line)),
  );
  const scatter = columnProducts(points, multiply(laplacian, points));
  const byMetric = multiply({ ...fromRows(kernel.metric), columns: points.columns }, scatter);
  const bySlopes = entrywise(points, multiply(entrywise(byCovariance, smooth), points));
  return {
    value: (points.rows - 1) * Math.log(fit) + 2 * sum(diagonal(factor).map(Math.log)),
    gradient: {
      metric: rowsOf(byMetric).map((line) => Array.from(line, (value) => 2 * value)),
      slopes: columnsOf(bySlopes).map(sum),
      noise: sum(diagonal(byCovariance)),
    },
  };
}
