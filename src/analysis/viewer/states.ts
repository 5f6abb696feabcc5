// States that are read in part. A picture of a large mesh needs few of their values.
import { rowsOf, selectColumns, selectRows, type Matrix } from '../../numerics/matrix';
import { memoised } from '../../numerics/memoised';
import { resample } from '../../numerics/resampling';
import { clamp, distance, range, spreadIndices } from '../../numerics/vector';
import { decodeStates, spaceAt, type Space } from '../../space/space';

/** Gives [states, indices]: some degrees of freedom of some states. */
export type States = (indices: Int32Array) => Matrix;

/** Many states, of which a few are looked at to fix a range of colours. */
export interface Population {
  /** At most `count` of them, which should hold the extremes. */
  spread(count: number): States;
}

/** A prediction, a solution or a case, over time. */
export interface Evolution extends Population {
  name: string;
  /** Its snapshots' times. */
  times: Float64Array;
  at(times: Float64Array): States;
  /** To be said wherever it is drawn. */
  caveat?: string;
}

/** How many values are looked at to fix a range, and from how few and how many states. */
const [SURVEYED_VALUES, FEWEST_STATES, MOST_STATES] = [2e6, 6, 400];

export function affordableStates(valuesPerState: number): number {
  return clamp(Math.floor(SURVEYED_VALUES / valuesPerState), FEWEST_STATES, MOST_STATES);
}

export function spreadTimes(times: Float64Array, count: number): Float64Array {
  return Float64Array.from(spreadIndices(0, times.length - 1, count), (n) => times[n]);
}

export function evolution(name: string, times: Float64Array, at: Evolution['at']): Evolution {
  return { name, times, at, spread: (count) => at(spreadTimes(times, count)) };
}

/** Snapshots that are at hand, interpolated between their times. */
export function storedEvolution(name: string, states: Matrix, times: Float64Array): Evolution {
  return evolution(
    name,
    times,
    (wanted) => (indices) =>
      selectColumns(times.length > 1 ? resample(states, times, wanted) : states, indices),
  );
}

/** The same indices are asked for at each move of a slider. */
const partOf = memoised((indices: Int32Array, space: Space) => spaceAt(space, indices));

/** The states with these coordinates in a space. */
export function decodedStates(space: Space, coordinates: Matrix): States {
  const { modes, mean } = space.basis;
  return (indices) =>
    modes && 2 * indices.length < mean.length
      ? decodeStates(partOf(indices, space), coordinates)
      : selectColumns(decodeStates(space, coordinates), indices);
}

/** `count` rows that are far from one another: each next one is the farthest from those before it. */
export function farthestRows(matrix: Matrix, count: number): Matrix {
  if (matrix.rows <= count) return matrix;
  const rows = rowsOf(matrix);
  const [chosen, gaps] = [[0], rows.map(() => Infinity)];
  while (chosen.length < count) {
    const latest = rows[chosen[chosen.length - 1]];
    rows.forEach((own, k) => (gaps[k] = Math.min(gaps[k], distance(own, latest))));
    chosen.push(range(rows.length).reduce((best, k) => (gaps[k] > gaps[best] ? k : best)));
  }
  return selectRows(matrix, chosen);
}
