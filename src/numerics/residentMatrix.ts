import { memoryBytes } from './addressSpace';
import type { Matrix } from './matrix';
import { advance, lazyKernel } from './webAssembly';

// A product with one row is too quick to be worth copying the matrix to a kernel. A matrix that meets many rows can live in one.

export interface ResidentMatrix {
  /** x B */
  combineRows(x: Float64Array): Float64Array;
  /** B x */
  dotRows(x: Float64Array): Float64Array;
}

const FOUR = [0, 1, 2, 3];
const residents = new WeakMap<Matrix, ResidentMatrix>();

/** Four rows at a time. The memory holds a vector as long as a row, then one as long as a column at `short`, then B at `start`. */
function source(pitch: number, short: number, start: number, end: number): string {
  const entries = (i: number): string =>
    `(v128.load offset=${i * pitch} (i32.add (local.get $row) (local.get $j)))`;
  const alongRows = (name: string, body: string): string =>
    `(local.set $j (i32.const 0)) (loop $${name} ${body} ${advance('j', 16)} (br_if $${name} (i32.lt_u (local.get $j) (i32.const ${pitch}))))`;
  const eachOfFour = (line: (i: number) => string): string => FOUR.map(line).join('\n');
  const combined = FOUR.reduce(
    (total, i) => `(f64x2.add ${total} (f64x2.mul (local.get $v${i}) ${entries(i)}))`,
    '(v128.load (local.get $j))',
  );
  return `(param $isDot i32) (local $row i32) (local $k i32) (local $j i32) ${eachOfFour((i) => `(local $v${i} v128)`)}
    (local.set $row (i32.const ${start}))
    (loop $rows
      (if (local.get $isDot)
        (then
          ${eachOfFour((i) => `(local.set $v${i} (v128.const i64x2 0 0))`)}
          ${alongRows(
            'dots',
            eachOfFour(
              (i) =>
                `(local.set $v${i} (f64x2.add (local.get $v${i}) (f64x2.mul (v128.load (local.get $j)) ${entries(i)})))`,
            ),
          )}
          ${eachOfFour((i) => `(f64.store offset=${short + 8 * i} (local.get $k) (f64.add (f64x2.extract_lane 0 (local.get $v${i})) (f64x2.extract_lane 1 (local.get $v${i}))))`)})
        (else
          ${eachOfFour((i) => `(local.set $v${i} (v128.load64_splat offset=${short + 8 * i} (local.get $k)))`)}
          ${alongRows('sums', `(v128.store (local.get $j) ${combined})`)}))
      ${advance('k', 32)}
      ${advance('row', 4 * pitch)}
      (br_if $rows (i32.lt_u (local.get $row) (i32.const ${end}))))`;
}

/** From here on, products of one row with this matrix use a copy of it in WebAssembly, if it fits. It must not change. */
export function makeResident(b: Matrix): void {
  // Padded with zeros to whole instructions.
  const [width, height] = [2 * Math.ceil(b.columns / 2), 4 * Math.ceil(b.rows / 4)];
  const [start, end] = [width + height, width + height + width * height];
  if (8 * end > memoryBytes()) return;
  const kernel = lazyKernel(8 * end, source(8 * width, 8 * width, 8 * start, 8 * end))();
  const memory = new Float64Array(kernel.memory);
  for (let i = 0; i < b.rows; i++)
    memory.set(b.data.subarray(i * b.columns, (i + 1) * b.columns), start + i * width);
  const apply = (x: Float64Array, isDot: boolean): Float64Array => {
    memory.fill(0, 0, start).set(x, isDot ? 0 : width);
    kernel.run(Number(isDot));
    return isDot ? memory.slice(width, width + b.rows) : memory.slice(0, b.columns);
  };
  residents.set(b, { combineRows: (x) => apply(x, false), dotRows: (x) => apply(x, true) });
}

export function residentCopy(b: Matrix): ResidentMatrix | undefined {
  return residents.get(b);
}
