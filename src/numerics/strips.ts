// A million values at each of a hundred times take 800 MB. Such a matrix is gone through in strips of columns, and need never be whole.
import { copyRows, rowsOf, selectColumns, zeros, type Matrix } from './matrix';
import { range } from './vector';

/** One that has `strip` is not in memory. Each use of its `data`, and so each spread of it, makes all of it. */
export interface WideMatrix extends Matrix {
  strip?: (first: number, count: number) => Matrix;
}

/** A matrix in memory of up to the first many entries is one strip. Other strips have about the second many. */
const [MOST_IN_ONE, STRIP_ENTRIES] = [1 << 22, 1 << 18];

export function fromStrips(
  rows: number,
  columns: number,
  strip: (first: number, count: number) => Matrix,
): WideMatrix {
  const matrix = {
    rows,
    columns,
    get data(): Float64Array {
      const whole = zeros(rows, columns).data;
      for (const [first, part] of stripsOf(this))
        copyRows([part.data, 0, part.columns], [whole, first, columns], rows, part.columns);
      return whole;
    },
  };
  // A spread leaves it behind, so that no changed copy gives the strips of the original.
  return Object.defineProperty(matrix, 'strip', { value: strip });
}

export const isWide = (a: WideMatrix): boolean => !!a.strip || a.rows * a.columns > MOST_IN_ONE;

/** The matrix without its other properties, and without making it. */
export function bare(a: WideMatrix): WideMatrix {
  const { rows, columns, strip } = a;
  return strip ? fromStrips(rows, columns, strip) : { rows, columns, data: a.data };
}

export function held(a: WideMatrix): Matrix {
  return { rows: a.rows, columns: a.columns, data: a.data };
}

/** It must not be changed, as it may be the matrix itself. */
export function stripOf(a: WideMatrix, first: number, count: number): Matrix {
  if (a.strip) return a.strip(first, count);
  if (count === a.columns) return a;
  const strip = zeros(a.rows, count);
  copyRows([a.data, first, a.columns], [strip.data, 0, count], a.rows, count);
  return strip;
}

const widthFor = (rows: number): number => Math.ceil(STRIP_ENTRIES / Math.max(rows, 1));

/** Each with its first column. */
export function* stripsOf(a: WideMatrix): Generator<[first: number, strip: Matrix], void, void> {
  const width = isWide(a) ? widthFor(a.rows) : a.columns;
  for (let first = 0; first < a.columns; first += width)
    yield [first, stripOf(a, first, Math.min(width, a.columns - first))];
}

/** `map` takes each column by itself to one of so many `rows`. Of a wide matrix, it runs whenever the result is used. */
export function mapStrips(
  a: WideMatrix,
  rows: number,
  map: (strip: Matrix, first: number) => Matrix,
): WideMatrix {
  if (!isWide(a)) return map(a, 0);
  const width = widthFor(a.rows);
  return fromStrips(rows, a.columns, (first, count) => {
    if (count <= width) return map(stripOf(a, first, count), first);
    const result = zeros(rows, count);
    for (let done = 0; done < count; done += width) {
      const { data, columns } = map(stripOf(a, first + done, Math.min(width, count - done)), first + done);
      copyRows([data, 0, columns], [result.data, done, count], rows, columns);
    }
    return result;
  });
}

export function columnRange(a: WideMatrix, first: number, count: number): WideMatrix {
  if (count === a.columns) return a;
  return isWide(a)
    ? fromStrips(a.rows, count, (start, own) => stripOf(a, first + start, own))
    : stripOf(a, first, count);
}

/** `selectColumns`, which reads only the strips that it needs. */
export function pickColumns(a: WideMatrix, indices: readonly number[]): Matrix {
  if (!a.strip) return selectColumns(a, indices);
  const [picked, width] = [zeros(a.rows, indices.length), widthFor(a.rows)];
  const order = range(indices.length).sort((i, j) => indices[i] - indices[j]);
  for (let next = 0, end = 0; next < order.length; next = end) {
    const first = indices[order[next]];
    while (end < order.length && indices[order[end]] < first + width) end++;
    rowsOf(a.strip(first, indices[order[end - 1]] + 1 - first)).forEach((line, i) => {
      for (let k = next; k < end; k++)
        picked.data[i * indices.length + order[k]] = line[indices[order[k]] - first];
    });
  }
  return picked;
}
