import { addScaled, sum } from './vector';

/** A dense row-major matrix. Plain data, so that it can cross threads and be written as .npy. */
export interface Matrix {
  readonly rows: number;
  readonly columns: number;
  readonly data: Float64Array;
}

export function zeros(rows: number, columns: number): Matrix {
  return { rows, columns, data: new Float64Array(rows * columns) };
}

export function tabulate(rows: number, columns: number, entry: (i: number, j: number) => number): Matrix {
  const result = zeros(rows, columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) result.data[i * columns + j] = entry(i, j);
  return result;
}

export function identity(size: number): Matrix {
  return tabulate(size, size, (i, j) => (i === j ? 1 : 0));
}

export function fromRows(rows: readonly ArrayLike<number>[]): Matrix {
  const result = zeros(rows.length, rows[0]?.length ?? 0);
  rows.forEach((values, i) => result.data.set(values, i * result.columns));
  return result;
}

export function at(a: Matrix, i: number, j: number): number {
  return a.data[i * a.columns + j];
}

/** A view of one row: writing to it writes to the matrix. */
export function row(a: Matrix, i: number): Float64Array {
  return a.data.subarray(i * a.columns, (i + 1) * a.columns);
}

/** Views of all rows. */
export function rowsOf(a: Matrix): Float64Array[] {
  const { columns, data } = a;
  return Array.from({ length: a.rows }, (_, i) => data.subarray(i * columns, (i + 1) * columns));
}

export function column(a: Matrix, j: number): Float64Array {
  return Float64Array.from({ length: a.rows }, (_, i) => at(a, i, j));
}

export function columnsOf(a: Matrix): Float64Array[] {
  return rowsOf(transpose(a));
}

export function selectRows(a: Matrix, indices: readonly number[]): Matrix {
  return fromRows(indices.map((i) => row(a, i)));
}

export function selectColumns(a: Matrix, indices: readonly number[]): Matrix {
  const result = zeros(a.rows, indices.length);
  for (let i = 0, k = 0; i < a.rows; i++)
    for (const j of indices) result.data[k++] = a.data[i * a.columns + j];
  return result;
}

/** A view of the rows from `first` up to `end`. */
export function rowRange(a: Matrix, first: number, end: number): Matrix {
  return { rows: end - first, columns: a.columns, data: a.data.subarray(first * a.columns, end * a.columns) };
}

/** The matrices one below the other. */
export function stack(blocks: readonly Matrix[]): Matrix {
  const result = zeros(sum(blocks.map(({ rows }) => rows)), blocks[0].columns);
  let offset = 0;
  for (const { data } of blocks) {
    result.data.set(data, offset);
    offset += data.length;
  }
  return result;
}

/** Stacks the matrices, and replaces each in the list by a view of the stack, so that changing either changes both. */
export function shareStorage(blocks: Matrix[]): Matrix {
  const all = stack(blocks);
  let offset = 0;
  blocks.forEach(
    (block, k) => (blocks[k] = { ...block, data: all.data.subarray(offset, (offset += block.data.length)) }),
  );
  return all;
}

/** The matrices side by side. */
export function adjoin(blocks: readonly Matrix[]): Matrix {
  const result = zeros(blocks[0].rows, sum(blocks.map(({ columns }) => columns)));
  for (let i = 0, offset = 0; i < result.rows; i++) {
    for (const block of blocks) {
      result.data.set(row(block, i), offset);
      offset += block.columns;
    }
  }
  return result;
}

export function copy(a: Matrix): Matrix {
  return { rows: a.rows, columns: a.columns, data: a.data.slice() };
}

export function transpose(a: Matrix): Matrix {
  const { rows, columns, data } = a;
  const result = zeros(columns, rows);
  for (let i = 0; i < rows; i++)
    for (let j = 0; j < columns; j++) result.data[j * rows + i] = data[i * columns + j];
  return result;
}

/** The sum of weights[k] * terms[k]. */
export function combine(weights: ArrayLike<number>, terms: readonly Matrix[]): Matrix {
  const result = zeros(terms[0].rows, terms[0].columns);
  terms.forEach(({ data }, k) => {
    if (weights[k] !== 0) addScaled(result.data, weights[k], data);
  });
  return result;
}

export function average(terms: readonly Matrix[]): Matrix {
  return combine(new Float64Array(terms.length).fill(1 / terms.length), terms);
}
