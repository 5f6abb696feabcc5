// The numbers in a block of a .frd file. In text they touch, as in "2-3.17035E-03-1.17995E-03".
import { atPlace } from '../bytes/byteCursor';
import { readBytes, type ByteSource } from '../bytes/byteSource';
import { FormatError, quote } from '../formatError';
import { TouchingNumbers } from '../text/touchingNumbers';
import type { Block } from './frdBlocks';

const [SPACE, MINUS, ZERO, NEWLINE] = Array.from(' -0\n', (character) => character.charCodeAt(0));

export interface Records {
  /** Moves to the next record, if there is one, and gives the number of its node or element. */
  next(): number | undefined;
  /** Of an element. */
  type(): number;
  node(): number;
  real(): number;
}

class TextRecords extends TouchingNumbers implements Records {
  private hasBegun = false;

  constructor(
    bytes: Buffer,
    private readonly width: number,
    private readonly areElements: boolean,
  ) {
    super(bytes);
  }

  next(): number | undefined {
    if (this.hasBegun && !this.endsLine())
      throw new FormatError('a record has more numbers than its header announces.');
    this.hasBegun = true;
    if (this.at >= this.bytes.length) return undefined;
    this.key(1);
    return this.whole(this.width);
  }

  type(): number {
    const type = this.whole(5);
    this.at = this.bytes.indexOf(NEWLINE, this.at);
    return type;
  }

  node(): number {
    this.continueRecord();
    return this.whole(this.width);
  }

  real(): number {
    this.continueRecord();
    return this.number();
  }

  /** Moves to the next line if nothing is left of this one. */
  private endsLine(): boolean {
    const { bytes } = this;
    let { at } = this;
    while (bytes[at] <= SPACE && bytes[at] !== NEWLINE) at++;
    if (bytes[at] === NEWLINE) this.at = at + 1;
    return bytes[at] === NEWLINE;
  }

  /** A long record goes on in lines that begin with -2, and leave the columns of the node's number empty. */
  private continueRecord(): void {
    if (!this.endsLine()) return;
    this.key(2);
    if (!this.areElements) this.at += this.width;
  }

  private key(digit: number): void {
    const { bytes, at } = this;
    if (bytes[at + 1] !== MINUS || bytes[at + 2] !== ZERO + digit)
      throw new FormatError(
        digit === 1 ? 'a record that begins with -1 is expected.' : 'the record before has too few numbers.',
      );
    this.at += 3;
  }

  private whole(width: number): number {
    const { bytes, at: start } = this;
    let [at, value] = [start, 0];
    while (bytes[at] === SPACE && at < start + width - 1) at++;
    for (; at < start + width; at++) {
      const digit = bytes[at] - ZERO;
      if (!(digit >= 0 && digit <= 9))
        throw new FormatError(
          `${quote(bytes.toString('latin1', start, start + width).trim())} stands where a whole number should.`,
        );
      value = 10 * value + digit;
    }
    this.at = at;
    return value;
  }
}

class BinaryRecords implements Records {
  at = 0;
  private readonly view: DataView;

  constructor(
    bytes: Buffer,
    private readonly width: number,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  next(): number | undefined {
    return this.at < this.view.byteLength ? this.node() : undefined;
  }

  /** Its group and material follow. */
  type(): number {
    return this.view.getInt32((this.at += 12) - 12, true);
  }

  node(): number {
    return this.view.getInt32((this.at += 4) - 4, true);
  }

  real(): number {
    const { view, at, width } = this;
    this.at += width;
    return width === 4 ? view.getFloat32(at, true) : view.getFloat64(at, true);
  }
}

/** `visit` must take all the numbers of each record. */
export function visitRecords(
  source: ByteSource,
  { start, end, count, isText, width }: Block,
  of: 'nodes' | 'elements',
  visit: (number: number, records: Records) => void,
): void {
  const bytes = readBytes(source, start, end - start);
  const records = isText ? new TextRecords(bytes, width, of === 'elements') : new BinaryRecords(bytes, width);
  atPlace(
    source,
    () => ({ at: start + records.at, isText }),
    () => {
      let found = 0;
      for (let number = records.next(); number !== undefined; number = records.next(), found++)
        visit(number, records);
      if (found !== (count ?? found))
        throw new FormatError(`a block ends after ${found} ${of}, but announces ${count}.`);
    },
  );
}
