import { allocate } from './allocation';
import { copyRows, rowRange, rowsOf, transpose, zeros, type Matrix } from './matrix';
import { A_START, B_START, BLOCK, C_START, multiplyBlocks, productScratch } from './productKernel';
import { residentCopy } from './residentMatrix';
import { addScaled, dot } from './vector';

/** Rows [top, top + height) and columns [left, left + width) of a matrix. */
type Block = [top: number, height: number, left: number, width: number];

/**
 * A product that sums fewer terms than the first is written in strips of the second many rows, three of the
 * kernel's tiles.
 */
const [SHALLOW, STRIP] = [64, 12];

function load(scratch: Float64Array, start: number, a: Matrix, [top, height, left, width]: Block): void {
  copyRows([a.data, top * a.columns + left, a.columns], [scratch, start, width], height, width);
}

function loadTransposed(
  scratch: Float64Array,
  start: number,
  a: Matrix,
  [top, height, left, width]: Block,
): void {
  const { data, columns } = a;
  for (let i = 0, from = top * columns + left; i < height; i++, from += columns)
    for (let j = 0, to = start + i; j < width; j++, to += height) scratch[to] = data[from + j];
}

function store(scratch: Float64Array, c: Matrix, [top, height, left, width]: Block, isFirst: boolean): void {
  const { data, columns } = c;
  if (isFirst)
    return copyRows([scratch, C_START, width], [data, top * columns + left, columns], height, width);
  for (let i = 0, from = C_START, to = top * columns + left; i < height; i++, from += width, to += columns)
    for (let j = 0; j < width; j++) data[to + j] += scratch[from + j];
}

/** A B, Aᵀ B or A Bᵀ, block by block. */
function product(a: Matrix, b: Matrix, transposed?: 'a' | 'b', into?: Float64Array): Matrix {
  const [rows, depth] = transposed === 'a' ? [a.columns, a.rows] : [a.rows, a.columns];
  const [inner, columns] = transposed === 'b' ? [b.columns, b.rows] : [b.rows, b.columns];
  if (depth !== inner) throw new RangeError(`Lines of ${depth} and ${inner} entries do not multiply.`);
  const result = into ? { rows, columns, data: into } : zeros(rows, columns);
  const scratch = productScratch();
  // A shallow, wide product spends its time writing C, which is quickest in a few long rows at a time.
  const [strip, panel] =
    depth < SHALLOW && columns > BLOCK
      ? [STRIP, 8 * Math.floor(BLOCK ** 2 / 8 / Math.max(depth, STRIP))]
      : [BLOCK, BLOCK];
  for (let j = 0; j < columns; j += panel) {
    for (let k = 0; k < depth; k += BLOCK) {
      const [width, thickness] = [Math.min(panel, columns - j), Math.min(BLOCK, depth - k)];
      if (transposed === 'b') loadTransposed(scratch, B_START, b, [j, width, k, thickness]);
      else load(scratch, B_START, b, [k, thickness, j, width]);
      for (let i = 0; i < rows; i += strip) {
        const height = Math.min(strip, rows - i);
        load(scratch, A_START, a, transposed === 'a' ? [k, thickness, i, height] : [i, height, k, thickness]);
        multiplyBlocks(height, thickness, width, transposed === 'a');
        store(scratch, result, [i, height, j, width], k === 0);
      }
    }
  }
  return result;
}

/** x B for one row x. Copying B to the kernel would take longer than this. */
function combineRows(x: Float64Array, b: Matrix): Float64Array {
  const out = allocate(b.columns);
  rowsOf(b).forEach((line, k) => addScaled(out, x[k], line));
  return out;
}

function dotRows(x: Float64Array, b: Matrix): Float64Array {
  return Float64Array.from(rowsOf(b), (line) => dot(x, line));
}

/** target[to + i] += A[i] · source[from …] for each row i. It allocates nothing, for the inner loop of an integrator. */
export function addProduct(
  a: Matrix,
  source: Float64Array,
  from: number,
  target: Float64Array,
  to: number,
): void {
  const { rows, columns, data } = a;
  let i = 0;
  // Two rows at once share each load of the source.
  for (let k = 0; i + 1 < rows; i += 2, k += columns) {
    let first = 0;
    let second = 0;
    for (let j = from; j < from + columns; j++, k++) {
      first += data[k] * source[j];
      second += data[k + columns] * source[j];
    }
    target[to + i] += first;
    target[to + i + 1] += second;
  }
  if (i < rows) for (let j = 0; j < columns; j++) target[to + i] += data[i * columns + j] * source[from + j];
}

/** A B. */
export function multiply(a: Matrix, b: Matrix): Matrix {
  if (a.rows === 1 && a.columns === b.rows)
    return {
      rows: 1,
      columns: b.columns,
      data: residentCopy(b)?.combineRows(a.data) ?? combineRows(a.data, b),
    };
  return product(a, b);
}

/** A B, written over `into`. Fresh memory for a large result can cost more than the product. */
export function multiplyInto(into: Float64Array, a: Matrix, b: Matrix): Matrix {
  return product(a, b, undefined, into);
}

/** Aᵀ B: the dot product of every column of A with every column of B. */
export function columnProducts(a: Matrix, b: Matrix): Matrix {
  return product(a, b, 'a');
}

/** A Bᵀ: the dot product of every row of A with every row of B. Transposing is slow, so the smaller of the two is. */
export function rowProducts(a: Matrix, b: Matrix): Matrix {
  if (a.rows === 1 && a.columns === b.columns)
    return { rows: 1, columns: b.rows, data: residentCopy(b)?.dotRows(a.data) ?? dotRows(a.data, b) };
  return a.rows < b.rows ? transpose(product(b, a, 'b')) : product(a, b, 'b');
}

/** A Aᵀ, of which only half is computed. */
export function rowGram(a: Matrix): Matrix {
  const size = a.rows;
  const gram = zeros(size, size);
  for (let top = 0; top < size; top += BLOCK) {
    const end = Math.min(top + BLOCK, size);
    const { data, columns } = product(rowRange(a, 0, end), rowRange(a, top, end), 'b');
    for (let i = 0; i < end; i++)
      for (let j = top; j < end; j++)
        gram.data[i * size + j] = gram.data[j * size + i] = data[i * columns + j - top];
  }
  return gram;
}
