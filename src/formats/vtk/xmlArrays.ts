// The <DataArray>s of VTK's XML files: as text, in base64 or appended, and compressed in blocks or not.
import { decompressBlock } from 'lz4js';
import { inflateSync } from 'node:zlib';
import { decodeNumbers, widthOf, type NumberType } from '../bytes/numberTypes';
import { cutShort, FormatError, quote, within } from '../formatError';
import { checkLimit, LIMITS } from '../limits';
import { checkCount } from '../series/series';
import { numbersIn } from '../text/numberScanner';
import { bytesIn, childNamed, numbersAt, type XmlElement } from '../xml/xml';

/** Neither zlib nor LZ4 compresses by more. */
const MAX_RATIO = 1032;

export function numberTypeOf({ attributes }: XmlElement): NumberType | undefined {
  const [, kind, bits] = /^(Int|UInt|Float)(8|16|32|64)$/.exec(attributes.type?.trim() ?? '') ?? [];
  return kind && `${kind}${bits}` !== 'Float8'
    ? (`${kind[0].toLowerCase()}${Number(bits) / 8}` as NumberType)
    : undefined;
}

/** A header and its data may be encoded apart, each with its own padding, at which Node's decoder would stop. */
function fromBase64(text: Buffer): Buffer {
  checkLimit(text.length, LIMITS.textBytes, 'bytes of base64 in one array');
  const parts: Buffer[] = [];
  for (let at = 0; at < text.length;) {
    const padding = text.indexOf('=', at);
    const end = padding < 0 ? text.length : padding + (text[padding + 1] === text[padding] ? 2 : 1);
    parts.push(Buffer.from(text.toString('latin1', at, end), 'base64'));
    at = end;
  }
  return parts.length === 1 ? parts[0] : Buffer.concat(parts);
}

function appendedOffsets({ attributes, children }: XmlElement): number[] {
  return [
    ...(attributes.format === 'appended' ? [Number(attributes.offset)] : []),
    ...children.flatMap(appendedOffsets),
  ];
}

export class XmlArrays {
  readonly version: number;
  private readonly isBigEndian: boolean;
  private readonly wordBytes: number;
  private readonly compressor?: string;
  private readonly isRaw: boolean;
  private readonly appended?: Buffer;
  private readonly offsets: number[];

  /** `rest` is what follows the opening tag of <AppendedData>. */
  constructor(root: XmlElement, rest?: Buffer) {
    this.version = Number(root.attributes.version ?? 0);
    this.isBigEndian = root.attributes.byte_order === 'BigEndian';
    this.wordBytes = root.attributes.header_type === 'UInt64' ? 8 : 4;
    this.compressor = root.attributes.compressor || undefined;
    this.isRaw = childNamed(root, 'AppendedData')?.attributes.encoding === 'raw';
    this.offsets = appendedOffsets(root).sort((a, b) => a - b);
    const end = rest?.lastIndexOf('</AppendedData');
    if (end === -1) throw cutShort('the appended data have no end');
    this.appended = rest?.subarray(rest.indexOf('_') + 1, end);
  }

  /** All that the array's values depend on, undecoded. */
  source(array: XmlElement): (Buffer | string)[] {
    const { type, format, NumberOfComponents } = array.attributes;
    const encoding = [
      type,
      format,
      NumberOfComponents,
      this.isBigEndian,
      this.wordBytes,
      this.compressor,
      this.version,
    ];
    return [String(encoding), this.stored(array)];
  }

  /** There must be `count` numbers, if that is given. */
  read(array: XmlElement, count?: number): ArrayLike<number> {
    return within(array.attributes.Name ?? 'Points', () => {
      const type = numberTypeOf(array);
      if (!type)
        throw new FormatError(`the type ${quote(array.attributes.type ?? '')} is no kind of number.`);
      const { format = 'ascii' } = array.attributes;
      const stored = this.stored(array);
      if (format === 'ascii')
        return type === 'f4' ? new Float32Array(numbersIn(stored, count)) : numbersIn(stored, count);
      if (count === 0) return [];
      const bytes = format === 'appended' && this.isRaw ? stored : fromBase64(stored);
      const checkSize = (size: number): void =>
        checkCount('the array', size / widthOf(type), count ?? Math.floor(size / widthOf(type)));
      const data = this.compressor ? this.decompress(bytes, checkSize) : this.copy(bytes, checkSize);
      return decodeNumbers(data.buffer, type, this.isBigEndian);
    });
  }

  doubles(array: XmlElement, count?: number): Float64Array {
    const values = this.read(array, count);
    return values instanceof Float64Array ? values : new Float64Array(values);
  }

  private stored(array: XmlElement): Buffer {
    if (array.attributes.format !== 'appended') return bytesIn(array);
    const offset = numbersAt(array, 'offset', 1)?.[0] ?? 0;
    if (!this.appended || offset < 0 || offset > this.appended.length)
      throw cutShort(`an array begins at ${offset}, beyond the appended data`);
    return this.appended.subarray(
      offset,
      this.offsets.find((other) => other > offset),
    );
  }

  private word(bytes: Buffer, index: number): number {
    const at = index * this.wordBytes;
    if (at + this.wordBytes > bytes.length) throw cutShort('the header of an array ends too soon');
    if (this.wordBytes === 4) return this.isBigEndian ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at);
    return Number(this.isBigEndian ? bytes.readBigUInt64BE(at) : bytes.readBigUInt64LE(at));
  }

  /** The header is the number of bytes. */
  private copy(bytes: Buffer, checkSize: (size: number) => void): Uint8Array<ArrayBuffer> {
    const size = this.word(bytes, 0);
    if (this.wordBytes + size > bytes.length)
      throw cutShort(`${size} bytes are announced, but ${bytes.length - this.wordBytes} follow`);
    checkSize(size);
    return new Uint8Array(bytes.subarray(this.wordBytes, this.wordBytes + size));
  }

  /** The header is the number of blocks, the size of each, that of the last if it is shorter, and their compressed sizes. */
  private decompress(bytes: Buffer, checkSize: (size: number) => void): Uint8Array<ArrayBuffer> {
    const [blocks, blockSize, lastSize] = [0, 1, 2].map((index) => this.word(bytes, index));
    const size = blocks === 0 ? 0 : (blocks - 1) * blockSize + (lastSize || blockSize);
    let at = (3 + blocks) * this.wordBytes;
    if (size > MAX_RATIO * (bytes.length - at))
      throw cutShort(`${bytes.length} compressed bytes cannot hold ${size}`);
    checkSize(size);
    checkLimit(size, LIMITS.wholeFileBytes, 'bytes in one array');
    const data = new Uint8Array(size);
    for (let block = 0; block < blocks; block++) {
      const end = at + this.word(bytes, 3 + block);
      if (end > bytes.length) throw cutShort(`block ${block + 1} of ${blocks} ends too soon`);
      const target = data.subarray(block * blockSize, block + 1 < blocks ? (block + 1) * blockSize : size);
      if (this.unpack(bytes.subarray(at, end), target) !== target.length)
        throw new FormatError('the compressed data are damaged.');
      at = end;
    }
    return data;
  }

  /** How many bytes the block held. */
  private unpack(block: Buffer, target: Uint8Array): number {
    if (this.compressor === 'vtkLZ4DataCompressor') return decompressBlock(block, target, 0, block.length, 0);
    if (this.compressor !== 'vtkZLibDataCompressor')
      throw new FormatError(
        `the compressor ${quote(this.compressor ?? '')} is not read. Save the file with zlib or LZ4.`,
      );
    try {
      const inflated = inflateSync(block, { maxOutputLength: target.length, chunkSize: target.length + 64 });
      target.set(inflated);
      return inflated.length;
    } catch {
      return NaN;
    }
  }
}
