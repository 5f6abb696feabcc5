// A typed array with memory of its own takes a microsecond to make and to collect, and a fit makes millions of small ones.
// So small arrays are cut from a shared block, as Node's buffers are. One that lives on keeps its whole block alive.

/** A block is 128 KB, and an array takes at most an eighth of it, so little is wasted at a block's end. */
const [BLOCK_ENTRIES, MOST_SHARED] = [16_384, 2048];

let block = new ArrayBuffer(0);
let used = 0;

/** Zeros. Their `buffer` may hold other arrays too. */
export function allocate(count: number): Float64Array {
  if (count > MOST_SHARED) return new Float64Array(count);
  // Such a count would spoil `used`, and all later arrays would then overlap.
  if (!(Number.isInteger(count) && count >= 0))
    throw new RangeError(`An array cannot have ${count} entries.`);
  if (8 * (used + count) > block.byteLength) {
    block = new ArrayBuffer(8 * BLOCK_ENTRIES);
    used = 0;
  }
  used += count;
  return new Float64Array(block, 8 * (used - count), count);
}

/** The values with a `buffer` of their own, as code outside the project may expect. */
export function unshared(values: Float64Array): Float64Array {
  return values.byteLength === values.buffer.byteLength ? values : values.slice();
}
