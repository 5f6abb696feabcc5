import { gramRoot } from '../numerics/linearSystems';
import { adjoin, ones, zeros, type Matrix } from '../numerics/matrix';
import { multiply, rowGram } from '../numerics/products';
import { addScaled, chunks } from '../numerics/vector';
import { lifter, type Basis } from '../rom/basis';

/** Degrees of freedom that are copied at a time, which bounds the memory on a large mesh. */
const COLUMNS_AT_ONCE = 20_000;

/** [modes + 1, indices]: the modes in the data's units, and then the mean. */
function spanningRows({ mean, scale }: Basis, modes: Matrix, indices: number[]): Matrix {
  const rows = zeros(modes.rows + 1, indices.length);
  for (let m = 0, k = 0; m <= modes.rows; m++)
    for (const j of indices)
      rows.data[k++] = m < modes.rows ? modes.data[m * modes.columns + j] * scale[j] : mean[j];
  return rows;
}

/**
 * Short vectors that have the same norms and distances as the states, over each group of degrees of freedom, so
 * that errors cost the same on any mesh. A group's values are u = (c, 1) B, so ‖u‖ = ‖(c, 1) L‖ with L the
 * Cholesky factor of B Bᵀ. Each group has modes + 1 entries.
 */
export function compactStates(
  basis: Basis,
  groups: Int32Array[],
): { lift: (coordinates: Matrix) => Matrix; groups: Int32Array[] } {
  const { modes } = basis;
  if (!modes) return { lift: lifter(basis), groups };
  const size = modes.rows + 1;
  const factors = adjoin(
    groups.map((indices) => {
      const gram = zeros(size, size);
      for (const some of chunks(Array.from(indices), COLUMNS_AT_ONCE))
        addScaled(gram.data, 1, rowGram(spanningRows(basis, modes, some)).data);
      return gramRoot(gram);
    }),
  );
  return {
    lift: (coordinates) => multiply(adjoin([coordinates, ones(coordinates.rows)]), factors),
    groups: groups.map((_, k) => Int32Array.from({ length: size }, (_, j) => k * size + j)),
  };
}
