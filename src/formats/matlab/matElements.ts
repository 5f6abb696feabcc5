// A MATLAB v5 or v7 file is a row of elements, each a tag (a type and a length) and then its data.
import { partOf, readBytes, type ByteSource } from '../bytes/byteSource';
import { ADLER32 } from '../bytes/checksums';
import { cutShort, FormatError } from '../formatError';
import { InflatedSource } from '../bytes/inflatedSource';
import { checkLimit, LIMITS } from '../limits';
import { widthOf, type NumberType } from '../bytes/numberTypes';
import { readNumbers } from '../bytes/storedNumbers';

export const [MATRIX, COMPRESSED] = [14, 15];

const NUMBER_TYPES: Record<number, NumberType | undefined> = {
  1: 'i1',
  2: 'u1',
  3: 'i2',
  4: 'u2',
  5: 'i4',
  6: 'u4',
  7: 'f4',
  9: 'f8',
  12: 'i8',
  13: 'u8',
};

export interface Element {
  type: number;
  /** Of its data. */
  start: number;
  length: number;
}

export function damagedMat(what: string): FormatError {
  return new FormatError(`${what}, so this MATLAB file is damaged.`);
}

export function numberTypeOf({ type }: Element): NumberType {
  const numberType = NUMBER_TYPES[type];
  if (!numberType) throw damagedMat(`numbers are stored with the unknown type ${type}`);
  return numberType;
}

/** Steps through the elements between two offsets. */
export class ElementCursor {
  constructor(
    private readonly source: ByteSource,
    readonly isBigEndian: boolean,
    private position: number,
    private readonly end: number,
  ) {}

  get isDone(): boolean {
    return this.position >= this.end;
  }

  next(): Element {
    const { position } = this;
    const first = this.wordAt(position);
    // Up to four bytes of data may share the eight of their tag.
    const isSmall = first >>> 16 !== 0;
    const element = isSmall
      ? { type: first & 0xffff, start: position + 4, length: first >>> 16 }
      : { type: first, start: position + 8, length: this.wordAt(position + 4) };
    if (isSmall && element.length > 4) throw damagedMat(`the tag at offset ${position} is impossible`);
    if (element.start + element.length > this.end)
      throw cutShort(`the ${element.length} bytes declared at offset ${position} are not all there`);
    const length = element.start + element.length - position;
    this.position += element.type === COMPRESSED ? length : Math.ceil(length / 8) * 8;
    return element;
  }

  nextBytes(): Buffer {
    const { start, length } = this.nextShort();
    return readBytes(this.source, start, length);
  }

  nextIntegers(): number[] {
    const element = this.nextShort();
    const { source, isBigEndian } = this;
    const type = numberTypeOf(element);
    const count = Math.floor(element.length / widthOf(type));
    return Array.from(readNumbers({ source, isBigEndian, type, start: element.start }, count)[0]);
  }

  inside({ start, length }: Element): ElementCursor {
    return new ElementCursor(this.source, this.isBigEndian, start, start + length);
  }

  /** A cursor at the same place in another source of the same bytes. */
  over(source: ByteSource): ElementCursor {
    return new ElementCursor(source, this.isBigEndian, this.position, this.end);
  }

  /** Opens a compressed element, which is a zlib stream: two bytes, one deflated element and a checksum. */
  inflater({ start, length }: Element): () => ByteSource {
    if (length < 6) throw damagedMat('a compressed variable is empty');
    const deflated = partOf(this.source, start + 2, length - 6);
    const sum = readBytes(this.source, start + length - 4, 4).readUInt32BE();
    const open = (size: number): ByteSource => new InflatedSource(deflated, size, ADLER32, sum);
    // Only the inner tag says how long the stream is.
    const largest = Math.min(InflatedSource.largestSize(deflated), LIMITS.inflatedBytes);
    const inner = new ElementCursor(open(largest), this.isBigEndian, 0, largest).next();
    return () => open(Math.min(largest, inner.start + Math.ceil(inner.length / 8) * 8));
  }

  private nextShort(): Element {
    const element = this.next();
    checkLimit(element.length, LIMITS.headerBytes, 'bytes in the header of a variable');
    return element;
  }

  private wordAt(position: number): number {
    const bytes = readBytes(this.source, position, 4);
    return this.isBigEndian ? bytes.readUInt32BE() : bytes.readUInt32LE();
  }
}
