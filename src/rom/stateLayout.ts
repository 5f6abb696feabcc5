import { rowsOf, type Matrix } from '../numerics/matrix';
import { mean, product, range } from '../numerics/vector';

/** One axis of a grid, with the coordinates of its first and last points. */
export interface Axis {
  name: string;
  count: number;
  first: number;
  last: number;
}

/** How a state vector is arranged: fields on one row-major grid. */
export interface StateLayout {
  fields: string[];
  /** Slowest first. */
  axes: Axis[];
  /** Whether the fields alternate node by node, rather than follow one another. */
  isInterleaved?: boolean;
  /** Whether the state is the real parts and then the imaginary parts of a complex array. */
  isComplex?: boolean;
  /** The shape of a snapshot in the user's files, where that is not flat. */
  fileShape?: number[];
}

export function gridShape({ axes }: StateLayout): number[] {
  return axes.map(({ count }) => count);
}

export function stateSize(layout: StateLayout): number {
  return layout.fields.length * product(gridShape(layout));
}

/** The shape of a snapshot as real numbers: a complex one has its two parts along an extra first axis. */
export function snapshotShape(layout: StateLayout): number[] {
  return layout.fileShape ? [...(layout.isComplex ? [2] : []), ...layout.fileShape] : [stateSize(layout)];
}

/** The values of one field: a view where the fields follow one another, and else a copy. */
export function fieldOf(
  { fields, isInterleaved }: StateLayout,
  state: Float64Array,
  field: number,
): Float64Array {
  const nodes = state.length / fields.length;
  if (!isInterleaved) return state.subarray(field * nodes, (field + 1) * nodes);
  return Float64Array.from({ length: nodes }, (_, node) => state[node * fields.length + field]);
}

export function fieldMeans(layout: StateLayout, state: Float64Array): number[] {
  return range(layout.fields.length).map((field) => mean(fieldOf(layout, state, field)));
}

/** The mean square of each field over all the states. */
export function fieldMeanSquares(layout: StateLayout, states: Matrix): number[] {
  const squares = new Float64Array(states.columns);
  for (const state of rowsOf(states))
    for (let j = 0; j < state.length; j++) squares[j] += state[j] * state[j];
  return fieldMeans(layout, squares).map((total) => total / states.rows);
}

/** A state in which each field is constant. */
export function fromFieldValues(layout: StateLayout, values: number[]): Float64Array {
  const nodes = product(gridShape(layout));
  return new Float64Array(stateSize(layout)).map(
    (_, j) => values[layout.isInterleaved ? j % values.length : Math.floor(j / nodes)],
  );
}

/** Each entry replaced by the mean over its field. */
export function perField(layout: StateLayout, state: Float64Array): Float64Array {
  return fromFieldValues(layout, fieldMeans(layout, state));
}
