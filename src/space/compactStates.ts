import { gramRoot } from '../numerics/linearSystems';
import {
  adjoin,
  fromRows,
  ones,
  row,
  rowRange,
  selectColumns,
  withScaledColumns,
  zeros,
  type Matrix,
} from '../numerics/matrix';
import { multiply, rowGram } from '../numerics/products';
import { addScaled, chunks, range } from '../numerics/vector';
import { basisAt, blocksOf, type Basis } from './basis';
import { isAffine, stateDecoder, type Space } from './space';

/** Values that are copied at a time, which bounds the memory on a large mesh. */
const COLUMNS_AT_ONCE = 20_000;

/** States, or short vectors that stand for them. */
export interface CompactStates {
  decode: (coordinates: Matrix) => Matrix;
  /** The entries that stand for each group of values. */
  groups: Int32Array[];
  /** What stands for the state that is 1 everywhere. */
  unity: Float64Array;
}

/** [used + 2, indices]: those modes in the data's units, the mean, and ones. Each value is times its factor. */
function spanningRows(basis: Basis, factors: Float64Array, used: number[], indices: number[]): Matrix {
  const { mean, scale, modes } = basisAt(basis, indices);
  const rows = [
    ...used.map((m) => row(modes[0], m).map((value, k) => value * scale[k])),
    mean,
    mean.map(() => 1),
  ];
  return fromRows(rows.map((line) => line.map((value, k) => value * factors[indices[k]])));
}

/**
 * Short vectors that have the same norms and distances as the states times `factors`, over each group of values, so
 * that errors cost the same on any mesh. A group's values are u = (c, 1, 0) B, so ‖u‖ = ‖(c, 1, 0) L‖ with L the
 * Cholesky factor of B Bᵀ. A space that is not affine, or has no modes, gives the whole states.
 */
export function compactStates(space: Space, groups: Int32Array[], factors: Float64Array): CompactStates {
  const { basis } = space;
  if (!basis.modes || !isAffine(space)) {
    const decode = stateDecoder(space);
    return {
      decode: (coordinates) => withScaledColumns(decode(coordinates), factors),
      groups,
      unity: factors,
    };
  }
  const blocks = blocksOf(basis.modes);
  const roots = groups.map((indices) => {
    const used = blocks
      .filter(({ start, size }) => indices.some((j) => j >= start && j < start + size))
      .flatMap(({ first, end }) => range(end - first).map((m) => first + m));
    const gram = zeros(used.length + 2, used.length + 2);
    for (const some of chunks(Array.from(indices), COLUMNS_AT_ONCE))
      addScaled(gram.data, 1, rowGram(spanningRows(basis, factors, used, some)).data);
    return { used, root: gramRoot(gram) };
  });
  let end = 0;
  return {
    decode: (coordinates) =>
      adjoin(
        roots.map(({ used, root }) =>
          multiply(
            adjoin([selectColumns(coordinates, used), ones(coordinates.rows)]),
            rowRange(root, 0, used.length + 1),
          ),
        ),
      ),
    groups: roots.map(({ root }) => Int32Array.from(range(root.columns), () => end++)),
    unity: Float64Array.from(roots.flatMap(({ root }) => Array.from(row(root, root.rows - 1)))),
  };
}
