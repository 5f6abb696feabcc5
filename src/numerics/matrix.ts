import { allocate } from './allocation';
import { addScaled, sum } from './vector';

/** A dense row-major matrix. Plain data, so that it can cross threads and be written as .npy. */
export interface Matrix {
  readonly rows: number;
  readonly columns: number;
  readonly data: Float64Array;
}

export function zeros(rows: number, columns: number): Matrix {
  return { rows, columns, data: allocate(rows * columns) };
}

/** A column of ones. */
export function ones(rows: number): Matrix {
  return { rows, columns: 1, data: allocate(rows).fill(1) };
}

export function tabulate(rows: number, columns: number, entry: (i: number, j: number) => number): Matrix {
  const result = zeros(rows, columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) result.data[i * columns + j] = entry(i, j);
  return result;
}

export function outerProduct(down: ArrayLike<number>, across: ArrayLike<number>): Matrix {
  const result = zeros(down.length, across.length);
  for (let i = 0, k = 0; i < down.length; i++)
    for (let j = 0; j < across.length; j++) result.data[k++] = down[i] * across[j];
  return result;
}

export function identity(size: number): Matrix {
  const result = zeros(size, size);
  for (let i = 0; i < size; i++) result.data[i * (size + 1)] = 1;
  return result;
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
  const lines: Float64Array[] = [];
  for (let i = 0; i < a.rows; i++) lines.push(data.subarray(i * columns, (i + 1) * columns));
  return lines;
}

export function column(a: Matrix, j: number): Float64Array {
  return selectColumns(a, [j]).data;
}

export function columnsOf(a: Matrix): Float64Array[] {
  return rowsOf(transpose(a));
}

export function selectRows(a: Matrix, indices: readonly number[]): Matrix {
  return fromRows(indices.map((i) => row(a, i)));
}

export function selectColumns(a: Matrix, indices: readonly number[] | Int32Array): Matrix {
  const result = zeros(a.rows, indices.length);
  const picked = indices instanceof Int32Array ? indices : Int32Array.from(indices);
  const [{ data, columns }, target] = [a, result.data];
  for (let i = 0, k = 0; i < a.rows; i++)
    for (let j = 0; j < picked.length; j++) target[k++] = data[i * columns + picked[j]];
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

/** Copies `rows` runs of `width` entries between arrays whose rows are `fromPitch` and `toPitch` apart. */
export function copyRows(
  [source, from, fromPitch]: [Float64Array, number, number],
  [target, to, toPitch]: [Float64Array, number, number],
  rows: number,
  width: number,
): void {
  if (fromPitch === width && toPitch === width)
    return target.set(source.subarray(from, from + rows * width), to);
  for (let i = 0, p = from, q = to; i < rows; i++, p += fromPitch, q += toPitch) {
    // A view costs as much as copying this many entries one by one.
    if (width > 40) target.set(source.subarray(p, p + width), q);
    else for (let j = 0; j < width; j++) target[q + j] = source[p + j];
  }
}

/** The matrices side by side. */
export function adjoin(blocks: readonly Matrix[]): Matrix {
  const result = zeros(blocks[0].rows, sum(blocks.map(({ columns }) => columns)));
  let left = 0;
  for (const { rows, columns, data } of blocks) {
    copyRows([data, 0, columns], [result.data, left, result.columns], rows, columns);
    left += columns;
  }
  return result;
}

export function copy(a: Matrix): Matrix {
  const result = zeros(a.rows, a.columns);
  result.data.set(a.data);
  return result;
}

export function transpose(a: Matrix): Matrix {
  const { rows, columns, data } = a;
  const result = zeros(columns, rows);
  for (let i = 0; i < rows; i++)
    for (let j = 0; j < columns; j++) result.data[j * rows + i] = data[i * columns + j];
  return result;
}

/** diag(factors) A. */
export function withScaledRows({ rows, columns, data }: Matrix, factors: ArrayLike<number>): Matrix {
  const result = zeros(rows, columns);
  for (let i = 0, k = 0; i < rows; i++)
    for (let j = 0; j < columns; j++, k++) result.data[k] = factors[i] * data[k];
  return result;
}

/** A diag(factors). */
export function withScaledColumns({ rows, columns, data }: Matrix, factors: ArrayLike<number>): Matrix {
  const result = zeros(rows, columns);
  for (let i = 0, k = 0; i < rows; i++)
    for (let j = 0; j < columns; j++, k++) result.data[k] = factors[j] * data[k];
  return result;
}

/** target += Σ weights[k] terms[k], for the four terms from `k` on. One pass over the target serves them all. */
function addFour(target: Float64Array, weights: number[], terms: Float64Array[], k: number): void {
  const a = terms[k];
  const b = terms[k + 1];
  const c = terms[k + 2];
  const d = terms[k + 3];
  const p = weights[k];
  const q = weights[k + 1];
  const r = weights[k + 2];
  const s = weights[k + 3];
  for (let i = 0; i < target.length; i++) target[i] = target[i] + p * a[i] + q * b[i] + r * c[i] + s * d[i];
}

/** The sum of weights[k] * terms[k]. A term without weight may hold anything. */
export function combine(weights: ArrayLike<number>, terms: readonly Matrix[]): Matrix {
  const result = zeros(terms[0].rows, terms[0].columns);
  const factors: number[] = [];
  const arrays: Float64Array[] = [];
  for (let k = 0; k < terms.length; k++) {
    if (weights[k] === 0) continue;
    factors.push(weights[k]);
    arrays.push(terms[k].data);
  }
  let k = 0;
  for (; k + 4 <= arrays.length; k += 4) addFour(result.data, factors, arrays, k);
  for (; k < arrays.length; k++) addScaled(result.data, factors[k], arrays[k]);
  return result;
}

export function average(terms: readonly Matrix[]): Matrix {
  return combine(new Float64Array(terms.length).fill(1 / terms.length), terms);
}

/** ‖a - b‖² for each pair of rows, over the columns from `first` up to `end`. */
export function squaredDistances(a: Matrix, b: Matrix, first: number = 0, end: number = a.columns): number[] {
  const squares: number[] = [];
  for (let start = 0; squares.length < a.rows; start += a.columns) {
    let square = 0;
    for (let j = start + first; j < start + end; j++) square += (a.data[j] - b.data[j]) ** 2;
    squares.push(square);
  }
  return squares;
}
