import { checkRange, CHUNK_BYTES, type ByteSource } from './byteSource';
import { decodeNumbers, widthOf, type NumberType } from './numberTypes';

/** Numbers of one type that lie back to back from `start`. */
export interface StoredNumbers {
  source: ByteSource;
  start: number;
  type: NumberType;
  isBigEndian: boolean;
}

/**
 * Reads `count` records of `step` numbers, and returns an array for each of the `picks` within a record.
 * That parts real from imaginary, and takes a slice of a column-major array, in one pass.
 */
export function readNumbers(stored: StoredNumbers, count: number, step = 1, picks = [0]): Float64Array[] {
  const { source, start, type, isBigEndian } = stored;
  const [width, total] = [widthOf(type), count * step];
  checkRange(source.size, start, total * width);
  const results = picks.map(() => new Float64Array(count));
  const chunk = CHUNK_BYTES / width;
  for (let first = 0; first < total; first += chunk) {
    const [length, position] = [Math.min(chunk, total - first), start + first * width];
    if (step === 1 && type === 'f8' && !isBigEndian) {
      source.readInto(new Uint8Array(results[0].buffer, first * width, length * width), position);
      continue;
    }
    const bytes = new Uint8Array(length * width);
    source.readInto(bytes, position);
    const numbers = decodeNumbers(bytes.buffer, type, isBigEndian);
    if (step === 1) results[0].set(numbers, first);
    else for (const [i, pick] of picks.entries()) copyEvery(numbers, step, pick - first, results[i]);
  }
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
