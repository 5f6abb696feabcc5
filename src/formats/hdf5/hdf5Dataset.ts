import type { Metadata } from 'h5wasm/node';
import { product } from '../../numerics/vector';
import type { Hdf5Library } from './hdf5Library';
import { asNumberType, decodeNumbers, widthOf, type NumberType } from '../bytes/numberTypes';
import { textLines, type Attribute } from '../contents';
import { fileSource, readBytes } from '../bytes/byteSource';
import { copyEvery, readNumbers, type StoredNumbers } from '../bytes/storedNumbers';

/** HDF5's classes of type. h5py stores booleans as an enumeration. */
export const CLASS = { integer: 0, float: 1, string: 3, enumeration: 8, list: 9 };
/** The most values in one hyperslab, which has to fit in the library's own memory. */
const BLOCK_VALUES = 1 << 23;
/** To get one value of a large data set that has no chunks, the library reads this much from there on. */
const SIEVE_BYTES = 1 << 16;
/** An attribute with more is not read. */
export const [MAX_ATTRIBUTE_VALUES, MAX_TEXT_BYTES] = [64, 1024];

export interface Hdf5File {
  library: Hdf5Library;
  id: bigint;
}

export interface Element {
  type: NumberType;
  /** Where in an element the real part lies, and the imaginary part if there is one, counted in numbers. */
  picks: number[];
}

export interface Dataset extends Element {
  file: Hdf5File;
  path: string;
  chunks: number[] | null;
  /** Where its values lie back to back in the file, if that is known. */
  stored?: { numbers: StoredNumbers; shape: number[] };
}

function realType({ type, size, signed }: Metadata): NumberType | undefined {
  if (type === CLASS.float) return asNumberType(`f${size}`);
  return type === CLASS.integer || type === CLASS.enumeration
    ? asNumberType(`${signed ? 'i' : 'u'}${size}`)
    : undefined;
}

/** h5py and MATLAB store a complex number as a compound of two members. */
function complexElement({ compound_type, size }: Metadata): Element | undefined {
  const members = compound_type?.members ?? [];
  const [real, imaginary] = [/^(r|re|real)$/i, /^(i|im|imag)$/i].map((pattern) =>
    members.find(({ name }) => pattern.test(name)),
  );
  if (!real || !imaginary || real.littleEndian !== imaginary.littleEndian) return undefined;
  const type = realType(real);
  if (!type || type !== realType(imaginary) || size !== 2 * widthOf(type)) return undefined;
  const picks = [real.offset / real.size, imaginary.offset / real.size];
  return picks.includes(0) && picks.includes(1) ? { type, picks } : undefined;
}

/** How a value is stored, or the reason why it is not a number. */
export function describeElement(metadata: Metadata): Element | string {
  const type = realType(metadata);
  if (type) return { type, picks: [0] };
  if (metadata.type === CLASS.string) return 'it holds text, not numbers.';
  return complexElement(metadata) ?? 'it holds records, references or lists, not plain numbers.';
}

export function readTextAttribute({ library, id }: Hdf5File, path: string, name: string): string {
  const { type, size, vlen, total_size } = library.call((module) =>
    module.get_attribute_metadata(id, path, name),
  );
  if (type !== CLASS.string || total_size !== 1 || size > MAX_TEXT_BYTES) return '';
  const bytes = Buffer.from(
    library.receive(size, (module, address) => module.get_attribute_data(id, path, name, address)),
  );
  return vlen
    ? library.call((module) => module.UTF8ToString(bytes.readUInt32LE()))
    : bytes.toString().split('\0')[0];
}

/** Those that are a text, or a few numbers. */
export function readAttributes(file: Hdf5File, path: string): Attribute[] {
  const { library, id } = file;
  return library
    .call((module) => module.get_attribute_names(id, path))
    .flatMap((name): Attribute[] => {
      const metadata = library.call((module) => module.get_attribute_metadata(id, path, name));
      if (metadata.type === CLASS.string) return [{ name, value: readTextAttribute(file, path, name) }];
      const type = realType(metadata);
      if (!type || metadata.total_size > MAX_ATTRIBUTE_VALUES) return [];
      const bytes = library.receive(metadata.size * metadata.total_size, (module, address) =>
        module.get_attribute_data(id, path, name, address),
      );
      return [{ name, type, value: Array.from(decodeNumbers(bytes, type)) }];
    });
}

/** The means to read single characters as lines along the last axis, which is how netCDF stores text. */
export function lineReader(
  { library, id }: Hdf5File,
  path: string,
  { type, size, vlen, shape, total_size }: Metadata,
): (() => string[]) | undefined {
  if (type !== CLASS.string || size !== 1 || vlen || !shape?.length || total_size > BLOCK_VALUES)
    return undefined;
  const fill: Parameters<Hdf5Library['receive']>[1] = (module, address) =>
    module.get_dataset_data(id, path, null, null, null, address);
  return () => textLines(new Uint8Array(library.receive(total_size, fill)), shape[shape.length - 1]);
}

type Hyperslab = [offset: number[], count: number[]];

/** Splits a hyperslab into blocks that follow one another in row-major order, and where possible between chunks. */
function* blocksOf([offset, count]: Hyperslab, chunks: number[] | null): Generator<Hyperslab, void, void> {
  if (product(count) <= BLOCK_VALUES) return yield [offset, count];
  const axis = count.findIndex((length) => length > 1);
  const fitting = Math.max(1, Math.floor(BLOCK_VALUES / product(count.slice(axis + 1))));
  const step = fitting - (fitting % (chunks?.[axis] ?? 1)) || fitting;
  for (let done = 0; done < count[axis]; done += step)
    yield* blocksOf(
      [offset.with(axis, offset[axis] + done), count.with(axis, Math.min(step, count[axis] - done))],
      chunks,
    );
}

/** The bytes of a hyperslab, which the library makes little-endian. */
export function readBlock({ file, path, type, picks }: Dataset, [offset, count]: Hyperslab): ArrayBuffer {
  // A scalar has no axes to select along.
  const select = (numbers: number[]): bigint[] | null => (count.length > 0 ? numbers.map(BigInt) : null);
  return file.library.receive(product(count) * picks.length * widthOf(type), (module, address) =>
    module.get_dataset_data(
      file.id,
      path,
      select(count),
      select(offset),
      select(count.map(() => 1)),
      address,
    ),
  );
}

/**
 * Reads a data set's first value, and gives where all of them lie if the library went straight to them. It has no call
 * for that. Reading them from the file itself spares two copies through its memory.
 */
export function probeValues(dataset: Dataset, shape: number[], fileSize: number): Dataset['stored'] {
  const first = Buffer.from(readBlock(dataset, [shape.map(() => 0), shape.map(() => 1)]));
  const [{ type, picks, file }, bytes] = [dataset, product(shape) * first.length];
  const { descriptor = -1, position = 0, length } = file.library.lastRead ?? {};
  if (length !== SIEVE_BYTES || bytes <= SIEVE_BYTES || picks.length > 1 || position + bytes > fileSize)
    return undefined;
  const source = fileSource(descriptor, fileSize);
  return readBytes(source, position, first.length).equals(first)
    ? { numbers: { source, start: position, type, isBigEndian: false }, shape }
    : undefined;
}

/** The real part of a hyperslab, and the imaginary part if there is one. */
export function readHyperslab(dataset: Dataset, slab: Hyperslab): Float64Array[] {
  const { type, picks, chunks } = dataset;
  const size = product(slab[1]);
  const [[offset, count], { stored }] = [slab, dataset];
  const isRows = stored?.shape.every((length, axis) =>
    axis === 0 ? offset[0] >= 0 && offset[0] + count[0] <= length : count[axis] === length,
  );
  if (stored && isRows) {
    const skipped = offset[0] * product(stored.shape.slice(1)) * widthOf(type);
    return readNumbers({ ...stored.numbers, start: stored.numbers.start + skipped }, size);
  }
  // Doubles that come in one block need no second copy.
  if (type === 'f8' && picks.length === 1 && size > 0 && size <= BLOCK_VALUES)
    return [new Float64Array(readBlock(dataset, slab))];
  const parts = picks.map(() => new Float64Array(size));
  if (parts[0].length === 0) return parts;
  let done = 0;
  for (const block of blocksOf(slab, chunks)) {
    const numbers = decodeNumbers(readBlock(dataset, block), type);
    if (picks.length === 1) parts[0].set(numbers, done);
    else for (const [i, pick] of picks.entries()) copyEvery(numbers, 2, pick, parts[i].subarray(done));
    done += product(block[1]);
  }
  return parts;
}
