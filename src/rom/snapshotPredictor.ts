// A long prediction, as separate snapshots. One array of many megabytes comes fresh from the system each time, which
// costs more than computing its values. Small ones are reused by the allocator.
import { rowRange, type Matrix } from '../numerics/matrix';
import { stateDecoder, spaceAt } from '../space/space';
import type { Point } from '../parameters/ranges';
import { valueCount, type Model } from './model';
import { coordinatePredictor, type Query } from './predict';

/** About so many values are decoded at a time, and handed out in pieces of at most the second size, or of one snapshot. */
const [DECODED_VALUES, PIECE_VALUES] = [400_000, 12_000];

/** Gives runs of snapshots [times, values], in the data's units. With `into`, there is one, written over that. */
export type SnapshotPredictor = (point: Point, query: Query, into?: Float64Array) => Matrix[];

export function snapshotPredictor(model: Model, locations?: number[]): SnapshotPredictor {
  const coordinatesAt = coordinatePredictor(model);
  const decode = stateDecoder(locations ? spaceAt(model.space, locations) : model.space);
  const columns = locations?.length ?? valueCount(model);
  const perPiece = Math.max(Math.floor(PIECE_VALUES / columns), 1);
  let kept = new Float64Array(0);
  return (point, query, into) => {
    const coordinates = coordinatesAt(point, query);
    const { rows } = coordinates;
    if (into ?? rows <= perPiece) return [decode(coordinates, into ?? new Float64Array(rows * columns))];
    // Each decoding passes over all the modes, so it takes at least as many snapshots.
    const passes = Math.max(Math.floor(rows / Math.max(DECODED_VALUES / columns, coordinates.columns)), 1);
    const [step, pieces] = [Math.ceil(rows / passes), Array<Matrix>()];
    const scratch = kept.length >= step * columns ? kept : new Float64Array(step * columns);
    if (scratch.length <= 2 * DECODED_VALUES) kept = scratch;
    for (let first = 0; first < rows; first += step) {
      const some = rowRange(coordinates, first, Math.min(first + step, rows));
      const states = decode(some, scratch.subarray(0, some.rows * columns));
      for (let n = 0; n < some.rows; n += perPiece) {
        const piece = rowRange(states, n, Math.min(n + perPiece, some.rows));
        pieces.push({ ...piece, data: piece.data.slice() });
      }
    }
    return pieces;
  };
}
