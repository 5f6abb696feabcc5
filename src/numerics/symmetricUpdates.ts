// A symmetric matrix that is updated and multiplied by in turn, as in a quasi-Newton method. It is too large for the cache,
// so one pass over its lower triangle does both.
import { advance, lazyKernel, type Kernel } from './webAssembly';

const [STEP, OTHER, VECTOR, RESULT] = [0, 1, 2, 3];

const eachRow = (line: (r: number) => string): string => [0, 1].map(line).join(' ');

/**
 * The triangle is held in blocks of 2 x 2, row after row of those, behind the four vectors of `size` entries.
 * A block on the diagonal is whole, so it has no mirror image to add.
 */
function source(size: number): string {
  const pair = (k: number): string => `(v128.load offset=${8 * k * size} (local.get $j))`;
  const ofRow = (k: number, r: number): string =>
    `(v128.load64_splat offset=${8 * (k * size + r)} (local.get $i))`;
  const plusTimes = (base: string, name: string, value: string): string =>
    `(f64x2.add ${base} (f64x2.mul (local.get $${name}) ${value}))`;
  const block = `${eachRow((r) => {
    const grown = `(f64x2.mul (local.get $grown) (v128.load offset=${16 * r} (local.get $at)))`;
    return `(local.set $entry${r} ${plusTimes(plusTimes(grown, `a${r}`, pair(OTHER)), `b${r}`, pair(STEP))})
      (v128.store offset=${16 * r} (local.get $at) (local.get $entry${r}))
      (local.set $total${r} ${plusTimes(`(local.get $total${r})`, `entry${r}`, pair(VECTOR))})`;
  })} ${advance('at', 32)}`;
  const mirrored = plusTimes(
    plusTimes(pair(RESULT), 'entry0', '(local.get $x0)'),
    'entry1',
    '(local.get $x1)',
  );
  const lane = (r: number, k: number): string => `(f64x2.extract_lane ${k} (local.get $total${r}))`;
  return `(param $growth f64) (local $i i32) (local $j i32) (local $at i32) (local $grown v128)
    ${eachRow((r) => ['a', 'b', 'x', 'entry', 'total'].map((name) => `(local $${name}${r} v128)`).join(' '))}
    (local.set $grown (f64x2.splat (local.get $growth)))
    (local.set $at (i32.const ${32 * size}))
    (loop $rows
      ${eachRow(
        (r) => `(local.set $a${r} ${ofRow(STEP, r)}) (local.set $b${r} ${ofRow(OTHER, r)})
        (local.set $x${r} ${ofRow(VECTOR, r)}) (local.set $total${r} (v128.const i64x2 0 0))`,
      )}
      (local.set $j (i32.const 0))
      (if (local.get $i) (then (loop $blocks
        ${block} (v128.store offset=${8 * RESULT * size} (local.get $j) ${mirrored}) ${advance('j', 16)}
        (br_if $blocks (i32.lt_u (local.get $j) (local.get $i))))))
      ${block}
      ${eachRow((r) => `(f64.store offset=${8 * (RESULT * size + r)} (local.get $i) (f64.add ${lane(r, 0)} ${lane(r, 1)}))`)}
      ${advance('i', 16)}
      (br_if $rows (i32.lt_u (local.get $i) (i32.const ${8 * size}))))`;
}

export class SymmetricMatrix {
  private readonly kernel: Kernel;
  private readonly vectors: Float64Array[];
  private growth = 1;

  /** It begins as `scale` times the identity. */
  constructor(size: number, scale: number) {
    const padded = 2 * Math.ceil(size / 2);
    this.kernel = lazyKernel(8 * padded * (5 + padded / 2), source(padded))();
    const entries = new Float64Array(this.kernel.memory);
    this.vectors = [STEP, OTHER, VECTOR, RESULT].map((k) => entries.subarray(k * padded, k * padded + size));
    for (let i = 0, end = 4 * padded; i < padded; i += 2) {
      end += 2 * (i + 2);
      entries[end - 4] = entries[end - 1] = scale;
    }
  }

  /** It becomes growth · itself + step ⊗ other + other ⊗ step. There may be one of these before each product. */
  update(growth: number, step: Float64Array, other: Float64Array): void {
    this.growth = growth;
    this.vectors[STEP].set(step);
    this.vectors[OTHER].set(other);
  }

  times(vector: Float64Array): Float64Array {
    const { vectors } = this;
    vectors[VECTOR].set(vector);
    this.kernel.run(this.growth);
    this.growth = 1;
    vectors[STEP].fill(0);
    vectors[OTHER].fill(0);
    return vectors[RESULT].slice();
  }
}
