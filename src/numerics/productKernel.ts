import { advance, lazyKernel } from './webAssembly';

// Matrix products in WebAssembly, two doubles an instruction. JavaScript has no such instructions, and is several times slower.

/** Operands are cut into blocks of at most this many rows and columns, which stay in the cache. Not a power of two, for its sake. */
export const BLOCK = 200;

const TILE_ROWS = [0, 1, 2, 3];
const eachRow = (line: (i: number) => string): string => TILE_ROWS.map(line).join('\n');

/** Entries of A, B and C, with room for a tile that overhangs. */
const AREA = (BLOCK + 4) ** 2;
export const [A_START, B_START, C_START] = [0, AREA, 2 * AREA];

/**
 * C = A B in tiles of 4 x 4 sums, which stay in registers. All steps are in bytes, and those of A are free so that it
 * may be transposed. Tiles run from right to left: what one spills past the end of a row is overwritten by a later one.
 */
const SOURCE = `(param $rows i32) (param $depth i32) (param $width i32) (param $down i32) (param $along i32)
  (local $i i32) (local $j i32) (local $k i32) (local $a i32) (local $b i32) (local $c i32)
  (local $x v128) (local $left v128) (local $right v128)
  ${eachRow((i) => `(local $down${i} i32) (local $l${i} v128) (local $r${i} v128)`)}
  ${eachRow((i) => `(local.set $down${i} (i32.mul (local.get $down) (i32.const ${i})))`)}
  (local.set $j (i32.and (i32.sub (local.get $width) (i32.const 8)) (i32.const -32)))
  (loop $columns
    (local.set $i (i32.const 0))
    (local.set $c (local.get $j))
    (loop $rows
      ${eachRow((i) => `(local.set $l${i} (v128.const i64x2 0 0)) (local.set $r${i} (v128.const i64x2 0 0))`)}
      (local.set $a (i32.mul (local.get $i) (local.get $down)))
      (local.set $b (local.get $j))
      (local.set $k (local.get $depth))
      (loop $sum
        (local.set $left (v128.load offset=${8 * B_START} (local.get $b)))
        (local.set $right (v128.load offset=${8 * B_START + 16} (local.get $b)))
        ${eachRow(
          (i) => `(local.set $x (v128.load64_splat (i32.add (local.get $a) (local.get $down${i}))))
          (local.set $l${i} (f64x2.add (local.get $l${i}) (f64x2.mul (local.get $x) (local.get $left))))
          (local.set $r${i} (f64x2.add (local.get $r${i}) (f64x2.mul (local.get $x) (local.get $right))))`,
        )}
        ${advance('a', 'along')}
        ${advance('b', 'width')}
        (br_if $sum (local.tee $k (i32.sub (local.get $k) (i32.const 1)))))
      ${eachRow(
        (i) => `(v128.store offset=${8 * C_START} (local.get $c) (local.get $l${i}))
        (v128.store offset=${8 * C_START + 16} (local.get $c) (local.get $r${i}))
        ${advance('c', 'width')}`,
      )}
      ${advance('i', 4)}
      (br_if $rows (i32.lt_s (local.get $i) (local.get $rows))))
    ${advance('j', -32)}
    (br_if $columns (i32.ge_s (local.get $j) (i32.const 0))))`;

const kernel = lazyKernel(3 * AREA * 8, SOURCE);
let scratch: Float64Array | undefined;

/** Holds the blocks A, B and C, each row-major from its own start. */
export function productScratch(): Float64Array {
  return (scratch ??= new Float64Array(kernel().memory));
}

/** C [rows, columns] = A [rows, depth] · B [depth, columns]. With `transposed`, the block at A_START is Aᵀ. */
export function multiplyBlocks(rows: number, depth: number, columns: number, transposed: boolean): void {
  kernel().run(rows, depth, 8 * columns, transposed ? 8 : 8 * depth, transposed ? 8 * rows : 8);
}
