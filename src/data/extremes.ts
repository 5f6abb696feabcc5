import type { Matrix } from '../numerics/matrix';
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

let latest: { rows: number; size: number; places: Int32Array } | undefined;

/** [counted values, 2]: the snapshot and the index of each. Most studies' cases all have the same. */
function countedPlaces(rows: number, size: number): Int32Array {
  if (latest?.rows === rows && latest.size === size) return latest.places;
  // A start from rest is all one value, and says nothing of a bound.
  const flat = spreadIndices(rows > 1 ? size : 0, rows * size - 1, COUNTED_VALUES);
  const places = new Int32Array(2 * flat.length);
  flat.forEach((place, k) => {
    places[2 * k] = Math.floor(place / size);
    places[2 * k + 1] = place % size;
  });
  return (latest = { rows, size, places }).places;
}

/** Copies the unmasked values at those places that lie in a strip, which begins at index `first`. Returns how many. */
function gather(
  into: Float64Array,
  places: Int32Array,
  { columns, data }: Matrix,
  first: number,
  isMasked: Uint8Array,
): number {
  let count = 0;
  for (let k = 0; k < places.length; k += 2) {
    const j = places[k + 1] - first;
    if (j >= 0 && j < columns && !isMasked[first + j]) into[count++] = data[places[k] * columns + j];
  }
  return count;
}

function countNear(values: Float64Array, end: number, reach: number): number {
  let count = 0;
  for (let k = 0; k < values.length; k++) if (Math.abs(values[k] - end) <= reach) count++;
  return count;
}

/** For each part of a case. Only a scalar field has any. */
export function extremesOf(trajectory: Trajectory): (Extremes | undefined)[] {
  const { rows, layout } = trajectory;
  return stateParts(layout).map(({ start, size, layout: { fields, mask } }) => {
    if (fields.length > 1) return undefined;
    const isMasked = new Uint8Array(size);
    mask?.forEach((index) => (isMasked[index] = 1));
    const [places, ends] = [countedPlaces(rows, size), Float64Array.of(Infinity, -Infinity)];
    const counted = new Float64Array(places.length / 2);
    let count = 0;
    for (const [first, strip] of stripsOf(columnRange(trajectory, start, size))) {
      widen(ends, strip, isMasked.subarray(first));
      count += gather(counted.subarray(count), places, strip, first, isMasked);
    }
    const [low, high] = ends;
    const shareAt = (end: number): number =>
      countNear(counted.subarray(0, count), end, AT_EXTREME * (high - low)) / count;
    return { low, high, atLow: shareAt(low), atHigh: shareAt(high) };
  });
}
