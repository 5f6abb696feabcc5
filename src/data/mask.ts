// Values that are NaN in every snapshot, such as land in a model of the sea. The engine sees zeros there.
import type { Matrix } from '../numerics/matrix';
import type { StateLayout } from './stateLayout';

function fill({ rows, columns, data }: Matrix, indices: Iterable<number>, value: number): void {
  for (let row = 0; row < rows; row++) for (const index of indices) data[row * columns + index] = value;
}

/** Puts zeros, in place, wherever the first state is NaN, and returns those indices if there are any. */
export function takeMask(states: Matrix): Int32Array | undefined {
  const mask: number[] = [];
  for (let j = 0; j < states.columns; j++) if (Number.isNaN(states.data[j])) mask.push(j);
  fill(states, mask, 0);
  return mask.length > 0 ? Int32Array.from(mask) : undefined;
}

/** Puts NaN back, in place, for states that leave the product. `locations` are the indices that they hold, if not all. */
export function withMask({ mask }: StateLayout, states: Matrix, locations?: number[]): Matrix {
  if (!mask) return states;
  const masked = locations && new Set(mask);
  fill(states, locations ? locations.flatMap((index, k) => (masked?.has(index) ? k : [])) : mask, NaN);
  return states;
}

/** A state that the user gave, as the engine needs it. */
export function withoutMask({ mask }: StateLayout, state: Float64Array): Float64Array {
  if (!mask) return state;
  const data = state.slice();
  fill({ rows: 1, columns: data.length, data }, mask, 0);
  return data;
}
