// Long lists of numbers in a solver's text files, read straight from the bytes.
import { cutShort, FormatError, quote } from '../formatError';

const [PLUS, MINUS, POINT, ZERO, SPACE] = Array.from('+-.0 ', (character) => character.charCodeAt(0));
/** Each is exact as a double, so one product or quotient with an exact significand rounds correctly. */
export const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** White space, and the brackets and commas that group numbers. */
const IS_GAP = new Uint8Array(256).map((_, byte) =>
  Number(byte <= SPACE || '(),'.includes(String.fromCharCode(byte))),
);

export class NumberScanner {
  constructor(
    readonly bytes: Buffer,
    public at: number = 0,
  ) {}

  /** Moves to the next number, and says whether there is one. */
  hasMore(): boolean {
    const { bytes } = this;
    let { at } = this;
    while (at < bytes.length && IS_GAP[bytes[at]]) at++;
    this.at = at;
    return at < bytes.length;
  }

  next(): number {
    if (!this.hasMore()) throw cutShort('a list of numbers ends too soon');
    const { bytes, at: start } = this;
    const end = bytes.length;
    let at = bytes[start] === MINUS || bytes[start] === PLUS ? start + 1 : start;
    let significand = 0;
    let digits = 0;
    let point = -1;
    for (; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) {
        significand = 10 * significand + digit;
        digits++;
      } else if (bytes[at] === POINT && point < 0) point = digits;
      else break;
    }
    let power = point < 0 ? 0 : point - digits;
    if (at + 1 < end && (bytes[at] | 32) === 101) {
      const sign = bytes[++at] === MINUS ? -1 : 1;
      if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
      const first = at;
      let exponent = 0;
      while (at < end && bytes[at] >= ZERO && bytes[at] <= ZERO + 9)
        exponent = 10 * exponent + bytes[at++] - ZERO;
      if (at === first) digits = 0;
      power += sign * exponent;
    }
    if (digits === 0 || (at < end && !IS_GAP[bytes[at]])) return this.word(start);
    this.at = at;
    if (significand > Number.MAX_SAFE_INTEGER || power < -22 || power > 22)
      return Number(bytes.toString('latin1', start, at));
    const size = power < 0 ? significand / POWERS_OF_TEN[-power] : significand * POWERS_OF_TEN[power];
    return bytes[start] === MINUS ? -size : size;
  }

  /** Refuses a count that the rest of the bytes cannot hold. Call it before taking memory. */
  checkRoom(count: number): void {
    const left = this.bytes.length - this.at;
    if (!(Number.isInteger(count) && count >= 0 && 2 * count - 1 <= left))
      throw cutShort(`${count} numbers are announced, but only ${left} bytes follow`);
  }

  take(count: number): Float64Array {
    this.checkRoom(count);
    const values = new Float64Array(count);
    for (let k = 0; k < count; k++) values[k] = this.next();
    return values;
  }

  /** Passes over up to `count` numbers without working them out, and says how many there were. */
  skip(count: number): number {
    const { bytes } = this;
    let found = 0;
    for (; found < count && this.hasMore(); found++) {
      let { at } = this;
      while (at < bytes.length && !IS_GAP[bytes[at]]) at++;
      this.at = at;
    }
    return found;
  }

  /** What is rarely met: NaN, infinity, and Fortran's 1.5D+00. */
  private word(start: number): number {
    this.skip(1);
    const word = this.bytes.toString('latin1', start, Math.min(this.at, start + 100));
    if (/^[+-]?nan$/i.test(word)) return NaN;
    if (/^[+-]?inf(inity)?$/i.test(word)) return word.startsWith('-') ? -Infinity : Infinity;
    if (/^[+-]?(\d+\.?\d*|\.\d+)d[+-]?\d+$/i.test(word)) return Number(word.replace(/d/i, 'e'));
    throw new FormatError(`${quote(word)} stands where a number should.`);
  }
}

/** All the numbers in some text, which must be `count` if that is given. */
export function numbersIn(bytes: Buffer, count?: number): Float64Array {
  const scanner = new NumberScanner(bytes);
  const values = scanner.take(count ?? new NumberScanner(bytes).skip(Infinity));
  if (scanner.hasMore())
    throw new FormatError(`there are more than the ${count} numbers that are announced.`);
  return values;
}
