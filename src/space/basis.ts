import { columnsIn, type Part } from '../data/sampleSet';
import { valuesIn } from '../data/stateParts';
import { adjoin, copy, copyRows, fromRows, ones, row, rowsOf, zeros, type Matrix } from '../numerics/matrix';
import { multiply, multiplyInto, rowProducts } from '../numerics/products';
import { sum } from '../numerics/vector';

/**
 * The last stage of every space: an affine map between values u and the coordinates c that a model sees,
 * u = mean + scale ∘ (c · modes). The paper's networks see u itself, which is the case without modes.
 */
export interface Basis {
  /** [values] */
  mean: Float64Array;
  /** [values] */
  scale: Float64Array;
  /**
   * The POD modes of each field: the diagonal blocks of a matrix [coordinates, values] with orthonormal rows. A field
   * that never changes has a block of no rows.
   */
  modes?: Matrix[];
}

/** Each block, with its first value and its coordinates. */
export function blocksOf(modes: Matrix[]): (Part & { block: Matrix; start: number; size: number })[] {
  let [end, stop] = [0, 0];
  return modes.map((block) => {
    const [first, start] = [end, stop];
    [end, stop] = [end + block.rows, stop + block.columns];
    return { block, first, end, start, size: block.columns };
  });
}

export function coordinateCount({ mean, modes }: Basis): number {
  return modes ? sum(modes.map(({ rows }) => rows)) : mean.length;
}

/** [snapshots, values] to [snapshots, coordinates]. */
export function project({ mean, scale, modes }: Basis, states: Matrix): Matrix {
  const scaled = copy(states);
  const { data, columns } = scaled;
  for (let start = 0; start < data.length; start += columns) {
    for (let j = 0; j < columns; j++) data[start + j] = (data[start + j] - mean[j]) / scale[j];
  }
  if (!modes) return scaled;
  return adjoin(
    blocksOf(modes).flatMap((one) =>
      one.block.rows > 0 ? rowProducts(valuesIn(scaled, one), one.block) : [],
    ),
  );
}

function timesModes(coordinates: Matrix, modes: Matrix[]): Matrix {
  if (modes.length === 1) return multiply(coordinates, modes[0]);
  return adjoin(
    blocksOf(modes).map((one) =>
      one.block.rows > 0
        ? multiply(columnsIn(coordinates, one), one.block)
        : zeros(coordinates.rows, one.size),
    ),
  );
}

/** [snapshots, coordinates] to [snapshots, values]. */
export function lift({ mean, scale, modes }: Basis, coordinates: Matrix): Matrix {
  const states = modes ? timesModes(coordinates, modes) : copy(coordinates);
  const { data, columns } = states;
  for (let start = 0; start < data.length; start += columns) {
    for (let j = 0; j < columns; j++) data[start + j] = mean[j] + scale[j] * data[start + j];
  }
  return states;
}

/** `lift` for repeated use. The scale and the mean are folded into the modes, which saves a pass over a long prediction. */
export function lifter(basis: Basis): (coordinates: Matrix, into?: Float64Array) => Matrix {
  const { mean, scale, modes } = basis;
  const [blocks, folded] = [blocksOf(modes ?? []), [] as Matrix[]];
  return (coordinates, into) => {
    const { rows } = coordinates;
    if (!modes || rows < coordinates.columns / modes.length) {
      const states = lift(basis, coordinates);
      into?.set(states.data);
      return { ...states, data: into ?? states.data };
    }
    const data = into ?? new Float64Array(rows * mean.length);
    blocks.forEach(({ block, start, size, ...part }, k) => {
      folded[k] ??= fromRows([
        ...rowsOf(block).map((mode) => mode.map((value, j) => value * scale[start + j])),
        mean.subarray(start, start + size),
      ]);
      const withOnes = adjoin([columnsIn(coordinates, part), ones(rows)]);
      if (blocks.length === 1) multiplyInto(data, withOnes, folded[k]);
      else copyRows([multiply(withOnes, folded[k]).data, 0, size], [data, start, mean.length], rows, size);
    });
    return { rows, columns: mean.length, data };
  };
}

/** [coordinates, indices]: the modes at some values, as one matrix. */
export function modesAt(basis: Basis, indices: ArrayLike<number>): Matrix {
  const picked = zeros(coordinateCount(basis), indices.length);
  if (!basis.modes) for (let k = 0; k < indices.length; k++) picked.data[indices[k] * indices.length + k] = 1;
  for (const { block, first, start, size } of blocksOf(basis.modes ?? []))
    rowsOf(block).forEach((mode, m) => {
      const line = row(picked, first + m);
      for (let k = 0; k < indices.length; k++) {
        const j = indices[k] - start;
        if (j >= 0 && j < size) line[k] = mode[j];
      }
    });
  return picked;
}

/** The basis of some values alone, which lifts to them without the rest. */
export function basisAt(basis: Basis, indices: ArrayLike<number>): Basis & { modes: [Matrix] } {
  const picked = (values: Float64Array): Float64Array => Float64Array.from(indices, (j) => values[j]);
  return { mean: picked(basis.mean), scale: picked(basis.scale), modes: [modesAt(basis, indices)] };
}
