import { copy, fromRows, rowRange, rowsOf, tabulate, zeros, type Matrix } from './matrix';
import { multiply, rowGram, rowProducts } from './products';
import { Random } from './random';
import { symmetricEigenpairs } from './symmetricEigen';
import { addScaled, dot, norm } from './vector';

/** Extra directions carried through the iteration, so that the wanted ones converge sooner. */
const OVERSAMPLING = 10;
/** Up to this many rows, forming the Gram matrix is cheaper than passing over the data again and again. */
const GRAM_LIMIT = 1200;
/** The iteration ends once a pass adds less than this share to the energy in the subspace. */
const SETTLED = 1e-9;

/** Rows that are projected off the accepted ones together, in one matrix product. */
const PANEL = 8;

/** Gram-Schmidt among a few rows, in place. One that is left shorter than its `floor` is dropped. */
function orthonormalised(rows: Float64Array[], floors: number[]): Float64Array[] {
  const units: Float64Array[] = [];
  rows.forEach((vector, k) => {
    for (const unit of units) addScaled(vector, -dot(unit, vector), unit);
    const length = norm(vector);
    if (!(length > floors[k])) return;
    for (let j = 0; j < vector.length; j++) vector[j] /= length;
    units.push(vector);
  });
  return units;
}

/** Orthonormal rows with the same span, in order (block Gram-Schmidt, applied twice). Dependent rows are dropped. */
export function orthonormaliseRows(a: Matrix): Matrix {
  const result = zeros(a.rows, a.columns);
  let count = 0;
  for (let first = 0; first < a.rows; first += PANEL) {
    const accepted = rowRange(result, 0, count);
    let rows = rowsOf(rowRange(a, first, Math.min(first + PANEL, a.rows)));
    // A row is dependent if the first pass leaves only round-off of it, or if the second still shortens it by
    // half.
    for (const tolerance of [1e-12, 0.5]) {
      const panel = { ...fromRows(rows), columns: a.columns };
      const floors = rows.map((vector) => tolerance * norm(vector));
      if (count > 0 && rows.length > 0)
        addScaled(panel.data, -1, multiply(rowProducts(panel, accepted), accepted).data);
      rows = orthonormalised(rowsOf(panel), floors);
    }
    for (const unit of rows) result.data.set(unit, count++ * a.columns);
  }
  return count === a.rows ? result : copy(rowRange(result, 0, count));
}

export interface LeftSingularPairs {
  /** Largest first. */
  values: number[];
  /** [values, rows of A]: one left singular vector a row. */
  vectors: Matrix;
}

/** Up to `count` leading singular values and left vectors of A, by randomised subspace iteration on A Aᵀ. */
export function leadingSingularPairs(
  a: Matrix,
  count: number,
  gram: Matrix | undefined = a.rows <= GRAM_LIMIT ? rowGram(a) : undefined,
): LeftSingularPairs {
  const applyGram = (x: Matrix): Matrix => (gram ? multiply(x, gram) : rowProducts(multiply(x, a), a));

  const random = new Random(0, 'subspace iteration');
  let subspace = tabulate(Math.min(count + OVERSAMPLING, a.rows), a.rows, () => random.normal());
  // A subspace that is the whole space has nothing to converge to. Passes with the Gram matrix are cheap, but
  // without it each reads all the data twice.
  const passes = subspace.rows === a.rows ? 1 : gram ? 6 : 2;
  let image = applyGram(subspace);
  for (let pass = 0, held = 0; pass < passes; pass++) {
    subspace = orthonormaliseRows(image);
    if (subspace.rows === 0) return { values: [], vectors: subspace };
    image = applyGram(subspace);
    const before = held;
    held = dot(image.data, subspace.data);
    if (held - before < SETTLED * held) break;
  }

  const { values, vectors } = symmetricEigenpairs(rowProducts(image, subspace));
  return {
    values: values.slice(0, count).map((value) => Math.sqrt(Math.max(value, 0))),
    vectors: multiply(rowRange(vectors, 0, Math.min(count, vectors.rows)), subspace),
  };
}
