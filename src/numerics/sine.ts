import { product, range } from './vector';
import { advance, lazyKernel } from './webAssembly';

// The sine of whole arrays, several values an instruction. One value at a time, it would take half of a
// training step.

/** Values go through the kernel in pieces that stay in the processor's first cache. */
const CHUNK_BYTES = 32768;

/** Writes sin(x + π phase) to `out`, which may be `x`. */
type ArraySine<T> = (x: T, phase: number, out: T) => void;

/** Reduces by half turns to [-π/2, π/2], sums `terms` of the Taylor series, and flips the sign after an odd number. */
function sineSource(bits: 32 | 64, terms: number): string {
  const [real, whole] = bits === 32 ? ['f32x4', 'i32x4'] : ['f64x2', 'i64x2'];
  const all = (value: number): string => `(v128.const ${real} ${`${value} `.repeat(128 / bits)})`;
  const op = (name: string, a: string, b: string): string => `(${real}.${name} ${a} ${b})`;
  const phase = `(${real}.splat (local.get $phase))`;
  // Adding this rounds to a whole number, whose parity is then the lowest bit.
  const rounder = all(1.5 * 2 ** (bits === 32 ? 23 : 52));
  // π in two parts. The first has so few digits that its multiples are exact.
  const piHead = bits === 32 ? 3.140625 : Math.fround(Math.PI);
  const piTail = Math.PI - piHead + Math.sin(Math.PI);
  const series = range(terms)
    .map((k) => all((-1) ** k / product(range(2 * k + 1).map((factor) => factor + 1))))
    .reduceRight((rest, coefficient) => op('add', coefficient, op('mul', '(local.get $square)', rest)));
  return `(param $bytes i32) (param $phase f${bits}) (local $at i32)
    (local $x v128) (local $shifted v128) (local $turns v128) (local $square v128)
    (loop $values
      (local.set $x (v128.load (local.get $at)))
      (local.set $shifted ${op('add', op('add', op('mul', '(local.get $x)', all(1 / Math.PI)), phase), rounder)})
      (local.set $turns ${op('sub', op('sub', '(local.get $shifted)', rounder), phase)})
      (local.set $x ${op('sub', '(local.get $x)', op('mul', '(local.get $turns)', all(piHead)))})
      (local.set $x ${op('sub', '(local.get $x)', op('mul', '(local.get $turns)', all(piTail)))})
      (local.set $square ${op('mul', '(local.get $x)', '(local.get $x)')})
      (v128.store (local.get $at)
        (v128.xor ${op('mul', '(local.get $x)', series)} (${whole}.shl (local.get $shifted) (i32.const ${bits - 1}))))
      ${advance('at', 16)}
      (br_if $values (i32.lt_s (local.get $at) (local.get $bytes))))`;
}

function arraySine<T extends Float32Array | Float64Array>(
  view: (memory: ArrayBuffer) => T,
  source: string,
): ArraySine<T> {
  const kernel = lazyKernel(CHUNK_BYTES, source);
  return (x, phase, out) => {
    const scratch = view(kernel().memory);
    const chunk = CHUNK_BYTES / x.BYTES_PER_ELEMENT;
    for (let start = 0; start < x.length; start += chunk) {
      const part = x.subarray(start, start + chunk);
      scratch.set(part);
      kernel().run(part.byteLength, phase);
      out.set(scratch.subarray(0, part.length), start);
    }
  };
}

export const singleSine = arraySine<Float32Array>((memory) => new Float32Array(memory), sineSource(32, 6));
export const doubleSine = arraySine<Float64Array>((memory) => new Float64Array(memory), sineSource(64, 10));
