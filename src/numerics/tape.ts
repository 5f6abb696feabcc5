// Small matrices that stay in WebAssembly's memory through a whole computation, and recurrences along their rows.
// Where a matrix has tens of columns, copying it in and out for each product would take longer than the product.
import { copyRows, zeros, type Matrix } from './matrix';
import {
  FACTOR_WORD,
  INSTRUCTION_WORDS,
  KINDS,
  MOST_INSTRUCTIONS,
  tapeKernel,
  type Kind,
} from './tapeKernel';

/** Entry (i, j) is at start + i down + j along. Only the left factor of a product may have `along` other than 1. */
export interface View {
  readonly start: number;
  readonly rows: number;
  readonly columns: number;
  readonly down: number;
  readonly along: number;
}

const viewAt = (start: number, rows: number, columns: number, down: number, along: number = 1): View => ({
  start,
  rows,
  columns,
  down,
  along,
});

let [entries, words]: [Float64Array, Int32Array] = [new Float64Array(0), new Int32Array(0)];
let top = (MOST_INSTRUCTIONS * INSTRUCTION_WORDS) / 2;

/** Frees the views that `work` makes. */
export function withViews<T>(work: () => T): T {
  const before = top;
  try {
    return work();
  } finally {
    top = before;
  }
}

/** Each begins on a whole pair of entries, which is how the kernel loads them. */
function unfilled(rows: number, columns: number): View {
  const start = top;
  top += 2 * Math.ceil((rows * columns) / 2);
  if (top > entries.length) {
    // Growing is slow, so it leaves some room.
    const memory = tapeKernel().grownTo(8 * top + 2 ** 20);
    [entries, words] = [new Float64Array(memory), new Int32Array(memory)];
  }
  return viewAt(start, rows, columns, columns);
}

export function zeroView(rows: number, columns: number): View {
  const view = unfilled(rows, columns);
  entries.fill(0, view.start, top);
  return view;
}

export function viewOf({ data, columns, rows: all }: Matrix, rows: number = all): View {
  const view = unfilled(rows, columns);
  entries.set(rows === all ? data : data.subarray(0, rows * columns), view.start);
  return view;
}

/** Adds the leading rows of a matrix to a view. */
export function addMatrix(view: View, a: Matrix): void {
  const before = top;
  addView(view, 1, viewOf(a, view.rows));
  top = before;
}

export function matrixOf({ start, rows, columns, down }: View): Matrix {
  const result = zeros(rows, columns);
  copyRows([entries, start, down], [result.data, 0, columns], rows, columns);
  return result;
}

/** Those of a view without gaps, until the next view is made. */
export const entriesOf = ({ start, rows, columns }: View): Float64Array =>
  entries.subarray(start, start + rows * columns);

/** Every `stride`th row from `first` up to `end`. */
export const rowsIn = (a: View, first: number, end: number, stride: number = 1): View =>
  viewAt(a.start + first * a.down, Math.ceil((end - first) / stride), a.columns, stride * a.down, a.along);

export const columnsIn = (a: View, first: number, end: number): View =>
  viewAt(a.start + first * a.along, a.rows, end - first, a.down, a.along);

/** The entries of a view without gaps, in so many rows. */
export const reshaped = (a: View, rows: number, columns: number): View =>
  viewAt(a.start, rows, columns, columns);

/** Aᵀ in place, as the left factor of a product. */
export const flipped = (a: View): View => viewAt(a.start, a.columns, a.rows, a.along, a.down);

/** A copy of Aᵀ. */
export function transposed({ start, rows, columns, down }: View): View {
  const result = unfilled(columns, rows);
  const all = entries;
  for (let j = 0, to = result.start; j < columns; j++)
    for (let i = 0, from = start + j; i < rows; i++, from += down) all[to++] = all[from];
  return result;
}

/** A += value I. */
export function addToViewDiagonal({ start, rows, down }: View, value: number): void {
  for (let i = 0; i < rows; i++) entries[start + i * (down + 1)] += value;
}

/** What is done to one row of C, with the same row of A. */
export interface Instruction {
  kind: number;
  c: View;
  a: View;
  b: View;
  factor: number;
}

const [PRODUCT, FOUR_PRODUCTS, SUM] = (['product', 'fourProducts', 'sum'] as const).map((kind) =>
  KINDS.indexOf(kind),
);

const instruction = (kind: Kind, c: View, a: View = c, b: View = a): Instruction => ({
  kind: KINDS.indexOf(kind),
  c,
  a,
  b,
  factor: 1,
});

/** c += factor a B */
export const plusProduct = (c: View, a: View, b: View, factor: number = 1): Instruction => ({
  kind: PRODUCT,
  c,
  a,
  b,
  factor,
});

/** c = a + factor b */
export const sumOf = (c: View, a: View, factor: number, b: View): Instruction => ({
  kind: SUM,
  c,
  a,
  b,
  factor,
});

/** c = σ(c), with σ(x) = x / √(1 + x²) */
export const squashed = (c: View): Instruction => instruction('squash', c);

/** Turns a gradient with respect to σ(x) into that with respect to x. `values` are σ(x). */
export const squashedBack = (gradient: View, values: View): Instruction =>
  instruction('squashBack', gradient, values);

/** For `pairProducts`: in turn, the column of a product and those of its two factors. */
export function pairTable(columns: Int32Array): View {
  const { start } = unfilled(columns.length, 1);
  for (let k = 0; k < columns.length; k++) words[2 * start + k] = 8 * columns[k];
  return viewAt(start, 1, columns.length / 3, 0);
}

/** Sets entries of a row to products of others. */
export const pairProducts = (c: View, table: View): Instruction => instruction('pairs', c, c, table);

/** Carries the gradient of those products to their factors. The table must list them in reverse. */
export const pairProductsBack = (gradient: View, values: View, table: View): Instruction =>
  instruction('pairsBack', gradient, values, table);

/** Puts an instruction on the tape unless it has nothing to do, and gives the tape's new end. It begins at row `first`, and moves by `stride` rows. */
function record(at: number, { kind, c, a, b, factor }: Instruction, first: number, stride: number): number {
  const isProduct = kind === PRODUCT;
  const width = isProduct ? c.columns : b.columns;
  if (width === 0 || a.columns === 0) return at;
  const bDown = isProduct ? 0 : b.down;
  const tape = words;
  tape[at] = isProduct && stride === 4 ? FOUR_PRODUCTS : kind;
  tape[at + 1] = 8 * (c.start + first * c.down);
  tape[at + 2] = 8 * stride * c.down;
  tape[at + 3] = 8 * (a.start + first * a.down);
  tape[at + 4] = 8 * stride * a.down;
  tape[at + 5] = 8 * (b.start + first * bDown);
  tape[at + 6] = 8 * stride * bDown;
  tape[at + 7] = width;
  tape[at + 8] = a.columns;
  tape[at + 9] = 8 * a.along;
  tape[at + 10] = 8 * b.down;
  entries[(at + FACTOR_WORD) / 2] = factor;
  return at + INSTRUCTION_WORDS;
}

function play(end: number, rounds: number): void {
  if (end > 0 && rounds > 0) tapeKernel().run(4 * end, rounds);
}

/** Does all the instructions on one row, and then on the next. So a row may depend on those that were done before it. */
export function rowByRow(instructions: Instruction[], direction: 'down' | 'up' = 'down'): void {
  if (instructions.length > MOST_INSTRUCTIONS) throw new RangeError('The tape is too short.');
  const { rows } = instructions[0].c;
  let end = 0;
  for (const one of instructions)
    end = direction === 'up' ? record(end, one, rows - 1, -1) : record(end, one, 0, 1);
  play(end, rows);
}

/** A long sum is taken in parts of so many terms, which stay in the cache. */
const MOST_TERMS = 256;

/** C += factor A B. Gives C. */
export function addViewProduct(c: View, a: View, b: View, factor: number = 1): View {
  if (a.columns > MOST_TERMS) {
    for (let k = 0; k < a.columns; k += MOST_TERMS) {
      const end = Math.min(k + MOST_TERMS, a.columns);
      addViewProduct(c, columnsIn(a, k, end), rowsIn(b, k, end), factor);
    }
    return c;
  }
  const product = plusProduct(c, a, b, factor);
  const left = c.rows % 4;
  if (c.rows > left) play(record(0, product, 0, 4), c.rows >> 2);
  if (left > 0) play(record(0, product, c.rows - left, 1), left);
  return c;
}

export const viewProduct = (a: View, b: View, factor: number = 1): View =>
  addViewProduct(zeroView(a.rows, b.columns), a, b, factor);

/** C += factor A. Gives C. */
export function addView(c: View, factor: number, a: View): View {
  play(record(0, sumOf(c, c, factor, a), 0, 1), c.rows);
  return c;
}

/** C += factor Aᵀ B, for a product that is symmetric. Only its lower triangle is complete. */
export function addLowerProduct(c: View, a: View, b: View, factor: number = 1): View {
  for (let first = 0; first < c.rows; first += 4) {
    const end = Math.min(first + 4, c.rows);
    addViewProduct(columnsIn(rowsIn(c, first, end), 0, end), flipped(columnsIn(a, first, end)), b, factor);
  }
  return c;
}
