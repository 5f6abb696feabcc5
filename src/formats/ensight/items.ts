// The lines, whole numbers and reals of an EnSight file, which are the same in text, in C binary and in Fortran binary.
import { closeSync, openSync } from 'node:fs';
import { atPlace, ByteCursor } from '../bytes/byteCursor';
import { checkRange, fileSource, partOf, readBytes, type ByteSource } from '../bytes/byteSource';
import { cutShort, FormatError, inFile, quote } from '../formatError';
import { checkLimit, LIMITS } from '../limits';
import { memberSize, STILL_WRITING } from '../series/memberFiles';
import { decodeText } from '../text/text';
import { TouchingNumbers } from '../text/touchingNumbers';
import type { Stored } from './caseFile';

const [LINE_BYTES, NEWLINE, SPACE] = [80, 10, 32];
const BEGIN = 'BEGIN TIME STEP';

/** The geometry's file shows it, and it holds for the variables too. */
export interface Encoding {
  kind: 'text' | 'C' | 'Fortran';
  /** Undefined until a number has shown it. */
  isBigEndian?: boolean;
}

export interface Items {
  at: number;
  /** The next line, even if it is blank. Undefined at the end. */
  line(): string | undefined;
  /** That of a part, which is small and so shows the order of bytes. */
  partNumber(): number;
  wholes(count: number): Int32Array;
  reals(count: number): Float32Array | Float64Array;
  skip(count: number): void;
}

class TextItems extends TouchingNumbers implements Items {
  private isInLine = false;

  line(): string | undefined {
    const { bytes } = this;
    if (this.isInLine) {
      this.isInLine = false;
      if (bytes.indexOf(NEWLINE, this.at) < 0 && !(bytes[this.at] <= SPACE)) this.checkLastNumber();
      if (this.line()) throw new FormatError('the line before has more numbers than are announced.');
    }
    if (this.at >= bytes.length) return undefined;
    const [start, end] = [this.at, (bytes.indexOf(NEWLINE, this.at) + 1 || bytes.length + 1) - 1];
    this.at = end + 1;
    return decodeText(bytes.subarray(start, Math.min(end, start + 4 * LINE_BYTES))).trim();
  }

  /** A file that ends without a new line may have been cut inside its last number, which is then narrower than the one before. */
  private checkLastNumber(): void {
    const [before, last] = this.bytes
      .toString('latin1', Math.max(0, this.at - 100))
      .trim()
      .split(/\s+/)
      .slice(-2);
    if (/e[+-]\d\d$/i.test(before) && !/e[+-]\d\d+$/i.test(last)) throw cutShort('it ends inside a number');
  }

  partNumber(): number {
    return this.wholes(1)[0];
  }

  wholes(count: number): Int32Array {
    const values = new Int32Array(this.checked(count));
    for (let k = 0; k < count; k++) {
      const value = this.number();
      if ((values[k] = value) !== (value | 0))
        throw new FormatError(`${value} stands where a whole number should.`);
    }
    return values;
  }

  reals(count: number): Float64Array {
    const values = new Float64Array(this.checked(count));
    for (let k = 0; k < count; k++) values[k] = this.number();
    return values;
  }

  skip(count: number): void {
    for (let left = this.checked(count); left > 0; left--) this.number();
  }

  private checked(count: number): number {
    const left = this.bytes.length - this.at;
    if (!(count >= 0 && 2 * count - 1 <= Math.max(left, -1)))
      throw cutShort(`${count} numbers are announced, but only ${Math.max(left, 0)} bytes follow`);
    this.isInLine ||= count > 0;
    return count;
  }
}

class BinaryItems extends ByteCursor implements Items {
  /** In Fortran's files, each record has its length before and after it. */
  private leftInRecord = 0;

  constructor(
    source: ByteSource,
    private readonly encoding: Encoding,
  ) {
    super(source);
  }

  line(): string | undefined {
    if (this.left < LINE_BYTES && this.peek(LINE_BYTES).every((byte) => byte <= SPACE)) return undefined;
    const bytes = this.bytes(LINE_BYTES);
    return decodeText(bytes.subarray(0, bytes.includes(0) ? bytes.indexOf(0) : undefined))
      .split('\n')[0]
      .trim();
  }

  partNumber(): number {
    const bytes = this.bytes(4);
    this.encoding.isBigEndian ??= bytes.readUInt32BE() < bytes.readUInt32LE();
    return this.encoding.isBigEndian ? bytes.readInt32BE() : bytes.readInt32LE();
  }

  wholes(count: number): Int32Array {
    return new Int32Array(this.words(count));
  }

  reals(count: number): Float32Array {
    return new Float32Array(this.words(count));
  }

  override skip(count: number): void {
    if (this.encoding.kind === 'C') super.skip(4 * count);
    else this.words(count);
  }

  private words(count: number): ArrayBuffer {
    const bytes = this.bytes(4 * count);
    return (this.encoding.isBigEndian ? bytes.swap32() : bytes).buffer as ArrayBuffer;
  }

  private bytes(length: number): Buffer {
    checkRange(this.source.size, this.at, length);
    checkLimit(length, LIMITS.wholeFileBytes, 'bytes in one list');
    const bytes = Buffer.allocUnsafeSlow(length);
    const isFramed = this.encoding.kind === 'Fortran';
    for (let done = 0; done < length;) {
      if (isFramed && this.leftInRecord === 0)
        this.leftInRecord = this.take(4)[this.encoding.isBigEndian ? 'readUInt32BE' : 'readUInt32LE']();
      const size = isFramed ? Math.min(this.leftInRecord, length - done) : length;
      if (size <= LINE_BYTES) bytes.set(this.take(size), done);
      else this.source.readInto(bytes.subarray(done, done + size), (this.at += size) - size);
      done += size;
      if (isFramed && (this.leftInRecord -= size) === 0) this.take(4);
    }
    return bytes;
  }
}

function withSource<T>(file: string, use: (source: ByteSource) => T): T {
  const size = memberSize(file);
  const descriptor = openSync(file, 'r');
  try {
    return inFile(file, () => use(fileSource(descriptor, size)));
  } finally {
    closeSync(descriptor);
  }
}

export function encodingOf(geometry: string): Encoding {
  const head = withSource(geometry, (source) =>
    readBytes(source, 0, Math.min(source.size, LINE_BYTES)),
  ).toString('latin1');
  if (/^.{4}\s*Fortran binary/is.test(head)) return { kind: 'Fortran', isBigEndian: head.startsWith('\0') };
  return { kind: /^\s*C binary/i.test(head) ? 'C' : 'text' };
}

/** Opens the files of one case. */
export class ItemFiles {
  /** For each file of several times, the bytes at which they begin. */
  private readonly sections = new Map<string, number[]>();

  constructor(private readonly encoding: Encoding) {}

  /** `use` gets the items of that one time, and its failures are located. */
  read<T>({ file, section }: Stored, use: (items: Items) => T): T {
    return withSource(file, (source) => {
      const starts = section === undefined ? [0] : this.startsIn(file, source);
      const [start, end = source.size] = starts.slice(section);
      if ((section ?? 0) >= starts.length)
        throw new FormatError(
          `it holds ${starts.length} time steps, and the case file lists more. ${STILL_WRITING}`,
        );
      const isText = this.encoding.kind === 'text';
      if (isText) checkLimit(end - start, LIMITS.wholeFileBytes, 'bytes of text at one time');
      const items: Items = isText
        ? new TextItems(readBytes(source, start, end - start))
        : new BinaryItems(partOf(source, start, end - start), this.encoding);
      return atPlace(
        source,
        () => ({ at: start + Math.max(0, items.at - Number(isText)), isText }),
        () => use(items),
      );
    });
  }

  private startsIn(file: string, source: ByteSource): number[] {
    const starts = this.sections.get(file) ?? [];
    if (starts.length === 0)
      for (const cursor = new ByteCursor(source); cursor.seek(BEGIN); cursor.at++)
        starts.push(cursor.at - (this.encoding.kind === 'Fortran' ? 4 : 0));
    this.sections.set(file, starts);
    return starts;
  }
}

/** The first line of a file's own text, past those that only say how it is stored. */
export function firstLine(items: Items): string | undefined {
  let line = items.line();
  while (line !== undefined && (/^(C|Fortran) binary/i.test(line) || line.startsWith(BEGIN)))
    line = items.line();
  return line;
}

/** The words of the next line that has any, in lower case. There are none at the end of a time. */
export function keywords(items: Items): string[] {
  let line = items.line();
  while (line === '') line = items.line();
  return line === undefined || line.startsWith('END TIME STEP') ? [] : line.toLowerCase().split(/\s+/);
}

export function unexpected(words: string[], expected: string): FormatError {
  return words.length === 0
    ? cutShort(`${expected} should follow`)
    : new FormatError(`${quote(words.join(' '))} stands where ${expected} should.`);
}
