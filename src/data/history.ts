import { fromRows, row, rowsOf, zeros, type Matrix } from '../numerics/matrix';
import { intervalOf } from '../numerics/resampling';
import { lastOf } from '../numerics/vector';

/** Inputs that vary in time. They are linear between rows, and held beyond the ends. Two rows at one time are a jump. */
export interface History {
  /** They never decrease. */
  times: Float64Array;
  /** [times, inputs] */
  values: Matrix;
  /** Of the times, and of each input, as far as its file says. */
  timeUnit?: string;
  units?: (string | undefined)[];
}

/** Times in files are rounded. A row within this fraction of a step of that step's end counts as at its end. */
const SAME_TIME = 1e-4;

function between({ times, values }: History, below: number, time: number, into: Float64Array): Float64Array {
  const above = Math.min(below + 1, times.length - 1);
  const span = times[above] - times[below];
  const share = span > 0 ? Math.min(Math.max((time - times[below]) / span, 0), 1) : 0;
  const { columns, data } = values;
  for (let j = 0; j < columns; j++)
    into[j] = data[below * columns + j] + share * (data[above * columns + j] - data[below * columns + j]);
  return into;
}

/** The inputs from a time on: at a jump, the later ones. */
export function inputsAt(
  history: History,
  time: number,
  into: Float64Array = new Float64Array(history.values.columns),
): Float64Array {
  return between(history, intervalOf(history.times, time), time, into);
}

/** Hears of a stretch over which the inputs go linearly from `first` to `last`. Those arrays are written over afterwards. */
export type PieceVisitor = (from: number, to: number, first: Float64Array, last: Float64Array) => void;

/** Gives a function that visits the linear pieces between two times. */
export function pieceWalker(history: History): (from: number, to: number, visit: PieceVisitor) => void {
  const { times, values } = history;
  const [first, last] = [0, 1].map(() => new Float64Array(values.columns));
  return (from, to, visit) => {
    const slack = SAME_TIME * (to - from);
    for (let time = from; time < to;) {
      const below = intervalOf(times, time + slack);
      const next =
        time + slack < times[0] ? times[0] : below + 1 < times.length ? times[below + 1] : Infinity;
      const end = next < to - slack && next > time ? next : to;
      visit(time, end, between(history, below, time, first), between(history, below, end, last));
      time = end;
    }
  };
}

/** The history from one time to another, with a row at each end. */
export function clipped(history: History, from: number, to: number): History {
  const inside = [...history.times.keys()].filter((n) => history.times[n] > from && history.times[n] < to);
  const values = zeros(inside.length + 2, history.values.columns);
  inside.forEach((n, k) => row(values, k + 1).set(row(history.values, n)));
  row(values, 0).set(inputsAt(history, from));
  between(history, inside.at(-1) ?? intervalOf(history.times, from), to, row(values, inside.length + 1));
  return { ...history, times: Float64Array.from([from, ...inside.map((n) => history.times[n]), to]), values };
}

/** The same span, backward. */
export function reversed({ times, values }: History): History {
  const end = times[0] + lastOf(times);
  return { times: times.map((time) => end - time).reverse(), values: fromRows(rowsOf(values).reverse()) };
}

export const durationOf = ({ times }: Pick<History, 'times'>): number => lastOf(times) - times[0];
