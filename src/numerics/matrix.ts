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
  return Array.from({ length: a.rows }, (_, i) => row(a, i));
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

/** The matrices side by side. */
export function adjoin(blocks: readonly Matrix[]): Matrix {
  return transpose(stack(blocks.map(transpose)));
}

export function copy(a: Matrix): Matrix {
  return { ...a, data: a.data.slice() };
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

/** A B. */
export function multiply(a: Matrix, b: Matrix): Matrix {
  return rowProducts(a, transpose(b));
}

/** A B for an A that is mostly zeros. */
export function sparseMultiply(a: Matrix, b: Matrix): Matrix {
  const result = zeros(a.rows, b.columns);
  const [out, source, width] = [result.data, b.data, b.columns];
  for (let i = 0; i < a.rows; i++) {
    for (let k = 0; k < a.columns; k++) {
      const weight = a.data[i * a.columns + k];
      if (weight !== 0) for (let j = 0; j < width; j++) out[i * width + j] += weight * source[k * width + j];
    }
  }
  return result;
}

/** Aᵀ B: the dot product of every column of A with every column of B. */
export function columnProducts(a: Matrix, b: Matrix): Matrix {
  return rowProducts(transpose(a), transpose(b));
}

/**
 * A Bᵀ: the dot product of every row of A with every row of B.
 * Tiles of 4 x 2 sums stay in registers, which is about three times faster than one sum at a time.
 */
export function rowProducts(a: Matrix, b: Matrix): Matrix {
  if (a.columns !== b.columns)
    throw new RangeError(`Rows of ${a.columns} and ${b.columns} entries do not multiply.`);
  const result = zeros(a.rows, b.rows);
  const [x, y, out, depth, width] = [a.data, b.data, result.data, a.columns, b.rows];
  for (let j0 = 0; j0 < width; j0 += 2) {
    // A tile that overhangs the edge repeats the last row or column.
    const j1 = Math.min(j0 + 1, width - 1);
    const y0 = j0 * depth;
    const y1 = j1 * depth;
    for (let i0 = 0; i0 < a.rows; i0 += 4) {
      const i1 = Math.min(i0 + 1, a.rows - 1);
      const i2 = Math.min(i0 + 2, a.rows - 1);
      const i3 = Math.min(i0 + 3, a.rows - 1);
      // prettier-ignore
      const x0 = i0 * depth, x1 = i1 * depth, x2 = i2 * depth, x3 = i3 * depth;
      // prettier-ignore
      let s00 = 0, s01 = 0, s10 = 0, s11 = 0, s20 = 0, s21 = 0, s30 = 0, s31 = 0;
      for (let k = 0; k < depth; k++) {
        // prettier-ignore
        const p = y[y0 + k], q = y[y1 + k], e = x[x0 + k], f = x[x1 + k], g = x[x2 + k], h = x[x3 + k];
        s00 += e * p;
        s01 += e * q;
        s10 += f * p;
        s11 += f * q;
        s20 += g * p;
        s21 += g * q;
        s30 += h * p;
        s31 += h * q;
      }
      out[i0 * width + j0] = s00;
      out[i0 * width + j1] = s01;
      out[i1 * width + j0] = s10;
      out[i1 * width + j1] = s11;
      out[i2 * width + j0] = s20;
      out[i2 * width + j1] = s21;
      out[i3 * width + j0] = s30;
      out[i3 * width + j1] = s31;
    }
  }
  return result;
}
