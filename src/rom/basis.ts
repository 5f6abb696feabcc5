import {
  adjoin,
  copy,
  fromRows,
  ones,
  rowsOf,
  selectColumns,
  tabulate,
  type Matrix,
} from '../numerics/matrix';
import { multiply, multiplyInto, rowProducts } from '../numerics/products';
import { dot, maximum, type Vector } from '../numerics/vector';

/**
 * The POD basis, an affine map between states u and the coordinates c that the networks see: u = mean + scale ∘
 * (c · modes).
 * The paper's networks see u itself, which is the case without modes.
 */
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

/** `lift` for repeated use. The scale and the mean are folded into the modes, which saves a pass over a long prediction. */
export function lifter(basis: Basis): (coordinates: Matrix, into?: Float64Array) => Matrix {
  const { mean, scale, modes } = basis;
  let folded: Matrix | undefined;
  return (coordinates, into) => {
    if (!modes || coordinates.rows < modes.rows) {
      const states = lift(basis, coordinates);
      into?.set(states.data);
      return { ...states, data: into ?? states.data };
    }
    folded ??= fromRows([...rowsOf(modes).map((mode) => mode.map((value, j) => value * scale[j])), mean]);
    const withOnes = adjoin([coordinates, ones(coordinates.rows)]);
    return multiplyInto(into ?? new Float64Array(coordinates.rows * mean.length), withOnes, folded);
  };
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

/** Relative to a state near zero, as in a start from rest, any error is huge. So a size counts as at least this fraction of the largest. */
const SMALLEST_SIZE = 0.05;

export function flooredSizes(sizes: Vector): Float64Array {
  const floor = SMALLEST_SIZE * maximum(sizes);
  return Float64Array.from(sizes, (size) => Math.max(size, floor));
}

/**
 * Gives the size of each state of a trajectory in scaled units, without lifting it, and with `flooredSizes`.
 * With m = mean / scale and orthonormal modes, ‖m + c · modes‖² = ‖m‖² + 2 c · (modes m) + ‖c‖².
 */
export function stateNorms({ mean, scale, modes }: Basis): (coordinates: Matrix) => Float64Array {
  const centre = mean.map((value, j) => value / scale[j]);
  const shadow = modes ? rowProducts(fromRows([centre]), modes).data : centre;
  const centreSquared = dot(centre, centre);
  return (coordinates) =>
    flooredSizes(
      rowsOf(coordinates).map((c) =>
        // Round-off can take the square below zero, and callers divide by the result.
        Math.sqrt(Math.max(centreSquared + 2 * dot(shadow, c) + dot(c, c), 1e-24)),
      ),
    );
}
