import { at, type Matrix } from '../numerics/matrix';
import { columnRange, stripsOf } from '../numerics/strips';
import { spreadIndices } from '../numerics/vector';
import { stateParts } from './stateParts';
import type { Trajectory } from './trajectory';

/** The least and the greatest value of a scalar field in one case, with the share of its values that lie at each. */
export interface Extremes {
  low: number;
  high: number;
  atLow: number;
  atHigh: number;
}

/** A value lies at an extreme if it is within this fraction of the case's range from it. */
export const AT_EXTREME = 0.01;
/** So many values are enough to tell a share. */
const COUNTED_VALUES = 20_000;

/** Moves the least and the greatest value so far out to those of some snapshots. */
function widen(ends: Float64Array, { rows, columns, data }: Matrix, isMasked: Uint8Array): void {
  let low = ends[0];
  let high = ends[1];
  for (let n = 0, k = 0; n < rows; n++)
    for (let j = 0; j < columns; j++, k++) {
      if (isMasked[j]) continue;
      if (data[k] < low) low = data[k];
      if (data[k] > high) high = data[k];
    }
  ends.set([low, high]);
}

/** For each part of a case. Only a scalar field has any. */
export function extremesOf(trajectory: Trajectory): (Extremes | undefined)[] {
  const { rows, layout } = trajectory;
  return stateParts(layout).map(({ start, size, layout: { fields, mask } }) => {
    if (fields.length > 1) return undefined;
    const isMasked = new Uint8Array(size);
    mask?.forEach((index) => (isMasked[index] = 1));
    // A start from rest is all one value, and says nothing of a bound.
    const places = spreadIndices(rows > 1 ? size : 0, rows * size - 1, COUNTED_VALUES).filter(
      (k) => !isMasked[k % size],
    );
    const [counted, ends] = [Array<number>(), Float64Array.of(Infinity, -Infinity)];
    for (const [first, strip] of stripsOf(columnRange(trajectory, start, size))) {
      widen(ends, strip, isMasked.subarray(first));
      for (const k of places) {
        const j = (k % size) - first;
        if (j >= 0 && j < strip.columns) counted.push(at(strip, Math.floor(k / size), j));
      }
    }
    const [low, high] = ends;
    const shareAt = (end: number): number =>
      counted.filter((value) => Math.abs(value - end) <= AT_EXTREME * (high - low)).length / counted.length;
    return { low, high, atLow: shareAt(low), atHigh: shareAt(high) };
  });
}
