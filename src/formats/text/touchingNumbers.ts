// Reals that Fortran's format E12.5 wrote side by side, with no gap before a minus.
import { cutShort, FormatError, quote } from '../formatError';
import { POWERS_OF_TEN } from './numberScanner';

const [PLUS, MINUS, POINT, ZERO, NINE, SPACE] = Array.from('+-.09 ', (character) => character.charCodeAt(0));
const RARE_FORM = /^[+-]?(nan(\(\w*\))?|inf(inity)?)/i;

export class TouchingNumbers {
  constructor(
    readonly bytes: Buffer,
    public at: number = 0,
  ) {}

  number(): number {
    const { bytes } = this;
    const end = bytes.length;
    let start = this.at;
    while (start < end && bytes[start] <= SPACE) start++;
    let at = bytes[start] === MINUS || bytes[start] === PLUS ? start + 1 : start;
    let significand = 0;
    let digits = 0;
    let point = -1;
    for (; at < end; at++) {
      const byte = bytes[at];
      if (byte >= ZERO && byte <= NINE) {
        significand = 10 * significand + byte - ZERO;
        digits++;
      } else if (byte === POINT && point < 0) point = digits;
      else break;
    }
    let power = point < 0 ? 0 : point - digits;
    let isSound = digits > 0;
    if (at < end && (bytes[at] | 32) === 101) {
      const sign = bytes[++at] === MINUS ? -1 : 1;
      if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
      const first = at;
      let exponent = 0;
      // Old programs on Windows write three digits, which leaves no gap before the digit and point of the next number.
      for (
        ;
        at < end && bytes[at] >= ZERO && bytes[at] <= NINE && (at < first + 2 || bytes[at + 1] !== POINT);
        at++
      )
        exponent = 10 * exponent + bytes[at] - ZERO;
      isSound &&= at > first;
      power += sign * exponent;
    } else if (at < end && bytes[at] > SPACE && bytes[at] !== MINUS) isSound = false;
    if (!isSound) return this.rare(start);
    this.at = at;
    if (digits > 15 || power < -22 || power > 22) return Number(bytes.toString('latin1', start, at));
    const size = power < 0 ? significand / POWERS_OF_TEN[-power] : significand * POWERS_OF_TEN[power];
    return bytes[start] === MINUS ? -size : size;
  }

  private rare(start: number): number {
    this.at = start;
    if (start >= this.bytes.length) throw cutShort('a list of numbers ends too soon');
    const text = this.bytes.toString('latin1', start, start + 60);
    const word = RARE_FORM.exec(text)?.[0];
    if (!word) throw new FormatError(`${quote(text.split(/\s/)[0])} stands where a number should.`);
    this.at += word.length;
    return /nan/i.test(word) ? NaN : word.startsWith('-') ? -Infinity : Infinity;
  }
}
