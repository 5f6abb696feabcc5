import { checkRange, CHUNK_BYTES, type ByteSource } from './byteSource';
import { decodeNumbers, widthOf, type NumberType } from './numberTypes';

/** Numbers of one type that lie back to back from `start`. */
export interface StoredNumbers {
  source: ByteSource;
  start: number;
  type: NumberType;
  isBigEndian: boolean;
}

/** Numbers that need converting pass through a buffer of this size, which stays in the processor's cache. */
const CONVERTED_BYTES = 1 << 18;

/** Calls `take` with one run after another of the first `count` numbers, and the index of its first. */
function inRuns(
  { source, start, type, isBigEndian }: StoredNumbers,
  count: number,
  take: (numbers: ArrayLike<number>, first: number) => void,
): void {
  const width = widthOf(type);
  let bytes = new Uint8Array();
  for (let first = 0; first < count; first += CONVERTED_BYTES / width) {
    const length = Math.min(CONVERTED_BYTES, (count - first) * width);
    if (bytes.length !== length) bytes = new Uint8Array(length);
    source.readInto(bytes, start + first * width);
    take(decodeNumbers(bytes.buffer, type, isBigEndian), first);
  }
}

/** Reads as many numbers as `target` holds. */
export function fillFrom<Target extends Float64Array | Int32Array>(
  stored: StoredNumbers,
  target: Target,
): Target {
  const { source, start, type, isBigEndian } = stored;
  checkRange(source.size, start, target.length * widthOf(type));
  if (isBigEndian || type !== (target instanceof Float64Array ? 'f8' : 'i4'))
    inRuns(stored, target.length, (numbers, first) => target.set(numbers, first));
  else
    for (let done = 0; done < target.byteLength; done += CHUNK_BYTES) {
      const length = Math.min(CHUNK_BYTES, target.byteLength - done);
      source.readInto(new Uint8Array(target.buffer, target.byteOffset + done, length), start + done);
    }
  return target;
}

/**
 * Reads `count` records of `step` numbers, and returns an array for each of the `picks` within a record.
 * That parts real from imaginary, and takes a slice of a column-major array, in one pass.
 */
export function readNumbers(stored: StoredNumbers, count: number, step = 1, picks = [0]): Float64Array[] {
  checkRange(stored.source.size, stored.start, count * step * widthOf(stored.type));
  if (step === 1) return [fillFrom(stored, new Float64Array(count))];
  const results = picks.map(() => new Float64Array(count));
  inRuns(stored, count * step, (numbers, first) =>
    picks.forEach((pick, i) => copyEvery(numbers, step, pick - first, results[i])),
  );
  return results;
}

/** target[i] = numbers[i * step + shift], for each i at which that exists. */
export function copyEvery(
  numbers: ArrayLike<number>,
  step: number,
  shift: number,
  target: Float64Array,
): void {
  let to = Math.max(0, Math.ceil(-shift / step));
  for (let from = to * step + shift; from < numbers.length; from += step) target[to++] = numbers[from];
}
