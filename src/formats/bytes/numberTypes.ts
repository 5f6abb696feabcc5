// Stored numbers of every width, named as in NumPy: a kind, and a size in bytes.
// Every platform that VS Code runs on is little-endian.
import { FormatError } from '../formatError';

function fromHalf(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

function fromWords(low: Uint32Array, high: Int32Array | Uint32Array): Float64Array {
  const values = new Float64Array(low.length / 2);
  for (let i = 0; i < values.length; i++) values[i] = high[2 * i + 1] * 2 ** 32 + low[2 * i];
  return values;
}

const EXTENDED_BIAS = 16383;

/** The 80 bits of x86, padded to 16 bytes. Other processors put another format under the same name. */
function fromExtended(words: Uint32Array): Float64Array {
  const refusal = (): FormatError =>
    new FormatError(
      'the long doubles are not those of an x86 processor, or are too large. Save them as float64.',
    );
  const values = new Float64Array(words.length / 4);
  let [isAllZero, looksQuadruple] = [true, false];
  for (let i = 0; i < values.length; i++) {
    const [low, high, top] = [words[4 * i], words[4 * i + 1], words[4 * i + 2]];
    const [sign, exponent] = [top & 0x8000 ? -1 : 1, top & 0x7fff];
    const significand = high * 2 ** -31 + low * 2 ** -63;
    // The leading bit is stored, and is set in all but zero.
    if (exponent === 0 ? significand !== 0 : significand < 1) throw refusal();
    if (exponent === 0x7fff) values[i] = significand === 1 ? sign * Infinity : NaN;
    else if (exponent > EXTENDED_BIAS + 1023) throw refusal();
    else values[i] = sign * significand * 2 ** (exponent - EXTENDED_BIAS);
    isAllZero &&= exponent === 0;
    looksQuadruple ||= Math.abs(((words[4 * i + 3] >>> 16) & 0x7fff) - EXTENDED_BIAS) < 1024;
  }
  // Round numbers in quadruple precision lie wholly in what x86 has as padding.
  if (isAllZero && looksQuadruple) throw refusal();
  return values;
}

export type NumberType = 'b1' | `${'i' | 'u'}${1 | 2 | 4 | 8}` | `f${2 | 4 | 8 | 16}`;

const DECODERS: Record<NumberType, (buffer: ArrayBuffer) => ArrayLike<number>> = {
  b1: (buffer) => new Uint8Array(buffer).map(Math.sign),
  i1: (buffer) => new Int8Array(buffer),
  u1: (buffer) => new Uint8Array(buffer),
  i2: (buffer) => new Int16Array(buffer),
  u2: (buffer) => new Uint16Array(buffer),
  i4: (buffer) => new Int32Array(buffer),
  u4: (buffer) => new Uint32Array(buffer),
  i8: (buffer) => fromWords(new Uint32Array(buffer), new Int32Array(buffer)),
  u8: (buffer) => fromWords(new Uint32Array(buffer), new Uint32Array(buffer)),
  f2: (buffer) => new Float32Array(new Uint16Array(buffer)).map(fromHalf),
  f4: (buffer) => new Float32Array(buffer),
  f8: (buffer) => new Float64Array(buffer),
  f16: (buffer) => fromExtended(new Uint32Array(buffer)),
};

export function asNumberType(name: string): NumberType | undefined {
  return Object.hasOwn(DECODERS, name) ? (name as NumberType) : undefined;
}

export function widthOf(type: NumberType): number {
  return Number(type.slice(1));
}

/** Takes over the buffer. */
export function decodeNumbers(buffer: ArrayBuffer, type: NumberType, isBigEndian = false): ArrayLike<number> {
  const width = widthOf(type);
  if (isBigEndian && width === 2) Buffer.from(buffer).swap16();
  if (isBigEndian && width === 4) Buffer.from(buffer).swap32();
  if (isBigEndian && width === 8) Buffer.from(buffer).swap64();
  return DECODERS[type](buffer);
}
