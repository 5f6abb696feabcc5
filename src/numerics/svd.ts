import { EigenvalueDecomposition } from 'ml-matrix';
import { fromMlMatrix, toMlMatrix } from './linearSystems';
import { average, fromRows, rowsOf, selectColumns, tabulate, transpose, type Matrix } from './matrix';
import { columnProducts, multiply, rowProducts } from './products';
import { Random } from './random';
import { addScaled, dot, norm, range } from './vector';

/** Extra directions carried through the iteration, so that the wanted ones converge sooner. */
const OVERSAMPLING = 10;
/** Up to this many rows, forming the Gram matrix is cheaper than passing over the data again and again. */
const GRAM_LIMIT = 1200;

/** Orthonormal rows with the same span, in order (Gram-Schmidt, applied twice). Dependent rows are dropped. */
export function orthonormaliseRows(a: Matrix): Matrix {
  const accepted: Float64Array[] = [];
  for (const original of rowsOf(a)) {
    const vector = original.slice();
    for (let pass = 0; pass < 2; pass++)
      for (const unit of accepted) addScaled(vector, -dot(unit, vector), unit);
    const length = norm(vector);
    if (length > 1e-12 * norm(original)) accepted.push(vector.map((value) => value / length));
  }
  return { ...fromRows(accepted), columns: a.columns };
}

export interface LeftSingularPairs {
  /** Largest first. */
  values: number[];
  /** [values, rows of A]: one left singular vector a row. */
  vectors: Matrix;
}

/** Up to `count` leading singular values and left vectors of A, by subspace iteration on A Aᵀ. */
export function leadingSingularPairs(a: Matrix, count: number): LeftSingularPairs {
  const gram = a.rows <= GRAM_LIMIT ? rowProducts(a, a) : undefined;
  const applyGram = (x: Matrix): Matrix => (gram ? rowProducts(x, gram) : rowProducts(multiply(x, a), a));

  const random = new Random(0, 'subspace iteration');
  let subspace = tabulate(Math.min(count + OVERSAMPLING, a.rows), a.rows, () => random.normal());
  for (let pass = 0; pass < (gram ? 6 : 2); pass++) subspace = orthonormaliseRows(applyGram(subspace));
  if (subspace.rows === 0) return { values: [], vectors: subspace };

  const small = rowProducts(applyGram(subspace), subspace);
  const eigen = new EigenvalueDecomposition(toMlMatrix(average([small, transpose(small)])), {
    assumeSymmetric: true,
  });
  const eigenvalues = eigen.realEigenvalues;
  const order = range(small.rows)
    .sort((i, j) => eigenvalues[j] - eigenvalues[i])
    .slice(0, count);
  return {
    values: order.map((i) => Math.sqrt(Math.max(eigenvalues[i], 0))),
    vectors: columnProducts(selectColumns(fromMlMatrix(eigen.eigenvectorMatrix), order), subspace),
  };
}
