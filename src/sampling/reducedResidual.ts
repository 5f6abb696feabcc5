import { gramRoot } from '../numerics/linearSystems';
import { combine, fromRows, row, rowsOf, type Matrix } from '../numerics/matrix';
import { multiply, rowGram } from '../numerics/products';
import { norm, range } from '../numerics/vector';
import { modesAt, type Basis } from '../space/basis';

/** Beyond this many terms, setting up costs more than a round's residuals on the whole mesh. */
const MAX_TERMS = 400;

type Residual = (previous: Float64Array, current: Float64Array) => Float64Array;

/** Each pair i ≥ j. */
const pairsOf = (size: number): number[][] => range(size).flatMap((i) => range(i + 1).map((j) => [i, j]));

/**
 * Gives ‖r‖ for pairs of states from their coordinates, at a cost that does not grow with the mesh. The residual must be
 * linear in the previous state, and a polynomial of that degree in the current one. It is then a sum of fixed vectors times
 * the terms 1, c, c - c_previous and c_i c_j. Those vectors are found by differences, which are exact for a polynomial.
 */
export function reducedResidualNorms(
  residual: Residual,
  degree: 1 | 2,
  basis: Basis,
): ((previous: Matrix, current: Matrix) => number[]) | undefined {
  if (!basis.modes) return undefined;
  const [{ mean, scale }, modes] = [basis, modesAt(basis, range(basis.mean.length))];
  const pairs = degree === 2 ? pairsOf(modes.rows) : [];
  if (1 + 2 * modes.rows + pairs.length > MAX_TERMS) return undefined;
  const directions = rowsOf(modes).map((mode) => fromRows([mode.map((value, j) => value * scale[j])]));
  const centre = fromRows([mean]);
  const stateAt = (sign: number, ...along: number[]): Float64Array =>
    combine([1, ...along.map(() => sign)], [centre, ...along.map((k) => directions[k])]).data;
  const resting = (state: Float64Array): Matrix => fromRows([residual(state, state)]);

  const constant = resting(mean);
  const [ahead, behind] = [1, -1].map((sign) => directions.map((_, k) => resting(stateAt(sign, k))));
  const vectors = [
    constant,
    ...directions.map((_, k) => combine([0.5, -0.5], [ahead[k], behind[k]])),
    ...directions.map((_, k) => combine([1, -1], [fromRows([residual(stateAt(-1, k), mean)]), constant])),
    ...pairs.map(([i, j]) =>
      i === j
        ? combine([0.5, 0.5, -1], [ahead[i], behind[i], constant])
        : combine([1, -1, -1, 1], [resting(stateAt(1, i, j)), ahead[i], ahead[j], constant]),
    ),
  ];
  const root = gramRoot(rowGram(fromRows(vectors.map(({ data }) => data))));
  return (previous, current) => {
    const terms = rowsOf(current).map((c, n) => {
      const before = row(previous, n);
      return [1, ...c, ...c.map((value, k) => value - before[k]), ...pairs.map(([i, j]) => c[i] * c[j])];
    });
    return rowsOf(multiply(fromRows(terms), root)).map(norm);
  };
}
