import { copy, type Matrix } from '../numerics/matrix';
import { multiply, rowProducts } from '../numerics/products';

/** How a state vector is arranged: `fields` grids of one `shape`, row-major, one after another. */
export interface StateLayout {
  fields: number;
  shape: number[];
}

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

/** [snapshots, coordinates] to [snapshots, degrees of freedom]. */
export function lift({ mean, scale, modes }: Basis, coordinates: Matrix): Matrix {
  const states = modes ? multiply(coordinates, modes) : copy(coordinates);
  const { data, columns } = states;
  for (let start = 0; start < data.length; start += columns) {
    for (let j = 0; j < columns; j++) data[start + j] = mean[j] + scale[j] * data[start + j];
  }
  return states;
}
