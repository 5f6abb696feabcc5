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

/** For each part of a case. Only a scalar field has any. */
export function extremesOf({ rows, columns, data, layout }: Trajectory): (Extremes | undefined)[] {
  return stateParts(layout).map(({ start, size, layout: { fields, mask } }) => {
    if (fields.length > 1) return undefined;
    const isMasked = new Uint8Array(size);
    mask?.forEach((index) => (isMasked[index] = 1));
    let [low, high] = [Infinity, -Infinity];
    for (let n = 0; n < rows; n++)
      for (let j = 0, k = n * columns + start; j < size; j++, k++) {
        if (isMasked[j]) continue;
        if (data[k] < low) low = data[k];
        if (data[k] > high) high = data[k];
      }
    // A start from rest is all one value, and says nothing of a bound.
    const counted = spreadIndices(rows > 1 ? size : 0, rows * size - 1, COUNTED_VALUES)
      .filter((k) => !isMasked[k % size])
      .map((k) => data[Math.floor(k / size) * columns + start + (k % size)]);
    const shareAt = (end: number): number =>
      counted.filter((value) => Math.abs(value - end) <= AT_EXTREME * (high - low)).length / counted.length;
    return { low, high, atLow: shareAt(low), atHigh: shareAt(high) };
  });
}
