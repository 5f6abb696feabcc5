import { range, type Vector } from './vector';
import { advance, lazyKernel } from './webAssembly';

// Factorisations, banded products and the steps of a linear ODE all come down to adding a combination of rows to a row.
// That one operation is in WebAssembly, and works on arrays that have been placed in its memory.

/** Entries that are summed at a time, in registers. The narrower tiles take what is left of a row. */
const TILES = [16, 8, 4, 2, 1];

function tileLoop(entries: number): string {
  const each = (line: (i: number) => string): string =>
    range(Math.ceil(entries / 2))
      .map(line)
      .join('\n');
  const load = (address: string, i: number): string =>
    `(${entries > 1 ? 'v128.load' : 'v128.load64_zero'} offset=${16 * i} (local.get $${address}))`;
  const store = (i: number, value: string): string =>
    entries > 1
      ? `(v128.store offset=${16 * i} (local.get $target) ${value})`
      : `(f64.store (local.get $target) (f64x2.extract_lane 0 ${value}))`;
  const plusTimesX = (base: string, value: string): string =>
    `(f64x2.add ${base} (f64x2.mul (local.get $x) ${value}))`;
  return `(block $done${entries} (loop $tile${entries}
    (br_if $done${entries} (i32.lt_s (local.get $width) (i32.const ${entries})))
    ${each((i) => `(local.set $sum${i} (v128.const i64x2 0 0))`)}
    (local.set $k (local.get $count))
    (local.set $row (local.get $rows))
    (local.set $weight (local.get $weights))
    (loop $terms${entries}
      (local.set $x (v128.load64_splat (local.get $weight)))
      ${each((i) => `(local.set $sum${i} ${plusTimesX(`(local.get $sum${i})`, load('row', i))})`)}
      ${advance('row', 'pitch')}
      ${advance('weight', 'step')}
      (br_if $terms${entries} (local.tee $k (i32.sub (local.get $k) (i32.const 1)))))
    (local.set $x (f64x2.splat (local.get $factor)))
    ${each((i) => store(i, plusTimesX(load('target', i), `(local.get $sum${i})`)))}
    ${advance('target', 8 * entries)}
    ${advance('rows', 8 * entries)}
    ${advance('width', -entries)}
    (br $tile${entries})))`;
}

const kernel = lazyKernel(
  1 << 20,
  `(param $target i32) (param $width i32) (param $factor f64)
  (param $weights i32) (param $step i32) (param $rows i32) (param $pitch i32) (param $count i32)
  (local $k i32) (local $row i32) (local $weight i32) (local $x v128)
  ${range(TILES[0] / 2)
    .map((i) => `(local $sum${i} v128)`)
    .join(' ')}
  ${TILES.map(tileLoop).join('\n')}`,
);

let entries: Float64Array = new Float64Array(0);
let top = 0;

/** The whole workspace. Reserving more may move it, so ask for it afterwards. */
export function workspace(): Float64Array {
  return entries;
}

/** The index of `count` entries that hold anything, and are the caller's until its `inWorkspace` ends. */
export function reserve(count: number): number {
  top += count;
  if (top > entries.length) entries = new Float64Array(kernel().grownTo(8 * top));
  return top - count;
}

/** The index of a copy of the values. */
export function place(values: Vector): number {
  const start = reserve(values.length);
  entries.set(values, start);
  return start;
}

/** Frees what `work` reserves. */
export function inWorkspace<T>(work: () => T): T {
  const before = top;
  try {
    return work();
  } finally {
    top = before;
  }
}

/**
 * target += factor Σ_k weight_k row_k, for `count` rows of `width` entries. All are indices into the workspace:
 * weight k is at weights + k step, and row k at rows + k pitch.
 */
export function addRows(
  target: number,
  width: number,
  factor: number,
  weights: number,
  step: number,
  rows: number,
  pitch: number,
  count: number,
): void {
  if (count > 0) kernel().run(8 * target, width, factor, 8 * weights, 8 * step, 8 * rows, 8 * pitch, count);
}

/** A wide matrix is taken in strips of about this many entries, which stay in the cache. */
const STRIP_ENTRIES = 60_000;

/** The columns of a strip of a matrix. */
export function stripWidth(rows: number, columns: number): number {
  return Math.min(columns, TILES[0] * Math.ceil(STRIP_ENTRIES / TILES[0] / rows));
}
