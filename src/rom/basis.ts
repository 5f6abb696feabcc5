import {
  adjoin,
  copy,
  fromRows,
  rowsOf,
  selectColumns,
  stack,
  tabulate,
  type Matrix,
} from '../numerics/matrix';
import { multiply, rowProducts } from '../numerics/products';
import { spanningRows } from '../numerics/svd';
import { dot, maximum, norm } from '../numerics/vector';

/** The affine map between states u and the coordinates c that the networks see: u = mean + scale ∘ (c · modes). */
export interface Basis {
  /** [degrees of freedom] */
  mean: Float64Array;
  /** [degrees of freedom] */
  scale: Float64Array;
  /** [coordinates, degrees of freedom], orthonormal rows. Absent when the networks see the whole mesh. */
  modes?: Matrix;
}

/** [snapshots, degrees of freedom] to [snapshots, coordinates]. */
export function project({ mean, scale, modes }: Basis, states: Matrix): Matrix {
  const scaled = copy(states);
  const { data, columns } = scaled;
  for (let start = 0; start < data.length; start += columns) {
    for (let j = 0; j < columns; j++) data[start + j] = (data[start + j] - mean[j]) / scale[j];
  }
  return modes ? rowProducts(scaled, modes) : scaled;
}

/** Multiplies each row by `scale` and adds `mean`, in place. */
function unscale(states: Matrix, scale: Float64Array, mean: Float64Array): Matrix {
  const { data, columns } = states;
  for (let start = 0; start < data.length; start += columns) {
    for (let j = 0; j < columns; j++) data[start + j] = mean[j] + scale[j] * data[start + j];
  }
  return states;
}

/** Directions that hold less than this fraction of the largest snapshot are below the networks' single precision. */
const NEGLIGIBLE = 1e-7;

/** [snapshots, coordinates] to [snapshots, degrees of freedom]. */
export function lift({ mean, scale, modes }: Basis, coordinates: Matrix): Matrix {
  if (!modes) return unscale(copy(coordinates), scale, mean);
  const floor = NEGLIGIBLE * maximum(rowsOf(coordinates).map(norm));
  if (coordinates.rows < 2 * modes.rows || !(floor > 0 && floor < Infinity))
    return unscale(multiply(coordinates, modes), scale, mean);
  // One smooth trajectory spans few directions. Lifting those first, with the mean as one more, leaves a thin product.
  const directions = spanningRows(coordinates, floor);
  const lifted = unscale(multiply(directions, modes), scale, new Float64Array(mean.length));
  const weights = adjoin([rowProducts(coordinates, directions), tabulate(coordinates.rows, 1, () => 1)]);
  return multiply(weights, stack([lifted, fromRows([mean])]));
}

/** The basis of some degrees of freedom alone, which lifts to them without the rest. */
export function restricted({ mean, scale, modes }: Basis, indices: number[]): Basis {
  const picked = (values: Float64Array): Float64Array => Float64Array.from(indices, (j) => values[j]);
  const ofWholeMesh = (): Matrix =>
    tabulate(mean.length, indices.length, (i, k) => (i === indices[k] ? 1 : 0));
  return {
    mean: picked(mean),
    scale: picked(scale),
    modes: modes ? selectColumns(modes, indices) : ofWholeMesh(),
  };
}

/** Gives ‖mean / scale + c · modes‖ for each row c, without lifting it. */
export function stateNorms({ mean, scale, modes }: Basis): (coordinates: Matrix) => Float64Array {
  const centre = mean.map((value, j) => value / scale[j]);
  const shadow = modes ? rowProducts(fromRows([centre]), modes).data : centre;
  const centreSquared = dot(centre, centre);
  return (coordinates) =>
    Float64Array.from(rowsOf(coordinates), (c) =>
      Math.sqrt(Math.max(centreSquared + 2 * dot(shadow, c) + dot(c, c), 1e-24)),
    );
}
