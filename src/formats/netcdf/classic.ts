// Classic netCDF: CDF-1, CDF-2 with 64-bit offsets, and CDF-5 with 64-bit counts. All is big-endian, and padded to 4 bytes.
import { product, sum } from '../../numerics/vector';
import { checkRange, readBytes, type ByteSource } from '../bytes/byteSource';
import { decodeNumbers, widthOf, type NumberType } from '../bytes/numberTypes';
import { readNumbers } from '../bytes/storedNumbers';
import { rowReaders, textLines, type Attribute, type Contents, type StoredVariable } from '../contents';
import { cutShort, FormatError, quote } from '../formatError';
import { checkLimit, checkShape, LIMITS } from '../limits';

/** By their codes, from 1. */
const TYPES: NumberType[] = ['i1', 'u1', 'i2', 'i4', 'f4', 'f8', 'u1', 'u2', 'u4', 'i8', 'u8'];
const TEXT = 2;
const [DIMENSIONS, VARIABLES, ATTRIBUTES] = [10, 11, 12];

const padded = (size: number): number => 4 * Math.ceil(size / 4);

interface Declared {
  name: string;
  dimensions: { name: string; length: number }[];
  attributes: Attribute[];
  code: number;
  start: number;
}

class Header {
  private at = 4;

  constructor(
    private readonly source: ByteSource,
    private readonly version: number,
  ) {}

  count(): number {
    return this.integer(this.version === 5 ? 8 : 4);
  }

  name(): string {
    return this.bytes(this.count()).toString();
  }

  list<T>(tag: number, item: () => T): T[] {
    const [found, count] = [this.integer(4), this.count()];
    if (found !== tag && (found !== 0 || count !== 0)) throw new FormatError('the netCDF header is damaged.');
    return this.repeat(count, item);
  }

  attributes(): Attribute[] {
    return this.list(ATTRIBUTES, () => {
      const [name, code] = [this.name(), this.code()];
      const type = TYPES[code - 1];
      const bytes = this.bytes(this.count() * widthOf(type));
      const numbers = (): number[] => Array.from(decodeNumbers(new Uint8Array(bytes).buffer, type, true));
      return { name, value: code === TEXT ? bytes.toString().split('\0')[0] : numbers(), type };
    });
  }

  variable(known: Declared['dimensions']): Declared {
    const name = this.name();
    const dimensions = this.repeat(this.count(), () => {
      const dimension = known.at(this.count());
      if (!dimension) throw new FormatError(`${quote(name)} has a dimension that the header lacks.`);
      return dimension;
    });
    const [attributes, code] = [this.attributes(), this.code()];
    // Its size is stated, but overflows for a large variable.
    this.count();
    return { name, dimensions, attributes, code, start: this.integer(this.version === 1 ? 4 : 8) };
  }

  private repeat<T>(count: number, item: () => T): T[] {
    checkRange(this.source.size, this.at, 4 * count);
    checkLimit(count, LIMITS.variables, 'entries in the netCDF header');
    return Array.from({ length: count }, item);
  }

  private bytes(length: number): Buffer {
    checkLimit(length, LIMITS.tableCharacters, 'bytes in one entry of the netCDF header');
    const bytes = readBytes(this.source, this.at, length);
    this.at += padded(length);
    return bytes;
  }

  private integer(width: number): number {
    return width === 4 ? this.bytes(4).readUInt32BE() : Number(this.bytes(8).readBigUInt64BE());
  }

  private code(): number {
    const code = this.integer(4);
    if (code < 1 || code > TYPES.length)
      throw new FormatError(`the netCDF header has the unknown type ${code}.`);
    return code;
  }
}

const isRecord = ({ dimensions }: Declared): boolean => dimensions.at(0)?.length === 0;
/** Of one index of the first axis. */
const rowBytes = ({ dimensions, code }: Declared): number =>
  widthOf(TYPES[code - 1]) * product(dimensions.slice(1).map(({ length }) => length));

export function openClassicNetcdf(source: ByteSource): Contents {
  const version = readBytes(source, 3, 1)[0];
  const header = new Header(source, version);
  const stated = header.count();
  const dimensions = header.list(DIMENSIONS, () => ({ name: header.name(), length: header.count() }));
  const global = header.attributes();
  const declared = header.list(VARIABLES, () => header.variable(dimensions));
  // A record holds one row of each variable that grows. A lone one is not padded.
  const growing = declared.filter(isRecord);
  const recordBytes =
    growing.length === 1 ? rowBytes(growing[0]) : sum(growing.map((one) => padded(rowBytes(one))));
  const isStreamed = stated === (version === 5 ? 2 ** 64 : 2 ** 32 - 1);
  const records =
    isStreamed && recordBytes > 0 ? Math.floor((source.size - growing[0].start) / recordBytes) : stated;

  const contents: Contents = {
    format: 'netCDF classic',
    variables: [],
    skipped: [],
    attributesOf: () => global,
  };
  for (const one of declared) {
    const { name, code, start, attributes } = one;
    const shape = one.dimensions.map(({ length }, axis) => (axis === 0 && isRecord(one) ? records : length));
    checkShape(shape);
    const [type, size, stride] = [
      TYPES[code - 1],
      product(shape.slice(1)),
      isRecord(one) ? recordBytes : rowBytes(one),
    ];
    const end = start + ((shape[0] ?? 1) - 1) * stride + rowBytes(one);
    if (product(shape) > 0 && end > source.size)
      throw cutShort(`${quote(name)} ends at byte ${end}, but there are ${source.size}`);
    const readRows = (first: number, count: number): Float64Array => {
      const from = (row: number, rows: number): Float64Array =>
        readNumbers({ source, start: start + row * stride, type, isBigEndian: true }, rows * size)[0];
      if (count * size === 0) return new Float64Array();
      if (count === 1 || stride === rowBytes(one)) return from(first, count);
      const values = new Float64Array(count * size);
      for (let row = 0; row < count; row++) values.set(from(first + row, 1), row * size);
      return values;
    };
    const variable: StoredVariable = {
      name,
      shape,
      isComplex: false,
      type,
      attributes,
      dimensions: one.dimensions.map((dimension) => dimension.name),
      ...rowReaders(shape, readRows),
    };
    if (code !== TEXT) contents.variables.push(variable);
    else
      contents.skipped.push({
        name,
        reason: 'it holds text, not numbers.',
        lines: () => textLines(new Uint8Array(variable.read().data), shape.at(-1) ?? 1),
      });
  }
  return contents;
}
