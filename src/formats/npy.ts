import { product } from '../numerics/vector';
import { FormatError } from './formatError';
import type { NdArray } from './ndArray';

const MAGIC = Buffer.from('\x93NUMPY', 'latin1');

type ElementReader = (view: DataView, offset: number, littleEndian: boolean) => number;

const READERS: Record<string, ElementReader | undefined> = {
  f8: (view, offset, little) => view.getFloat64(offset, little),
  f4: (view, offset, little) => view.getFloat32(offset, little),
  i8: (view, offset, little) => Number(view.getBigInt64(offset, little)),
  i4: (view, offset, little) => view.getInt32(offset, little),
  i2: (view, offset, little) => view.getInt16(offset, little),
  i1: (view, offset) => view.getInt8(offset),
  u8: (view, offset, little) => Number(view.getBigUint64(offset, little)),
  u4: (view, offset, little) => view.getUint32(offset, little),
  u2: (view, offset, little) => view.getUint16(offset, little),
  u1: (view, offset) => view.getUint8(offset),
};

/** NumPy's format 1.0, as little-endian doubles. */
export function encodeNpy({ shape, data }: NdArray): Uint8Array {
  const dictionary = `{'descr': '<f8', 'fortran_order': False, 'shape': (${shape.join(', ')}${shape.length === 1 ? ',' : ''}), }`;
  const prefixLength = MAGIC.length + 4;
  const header = `${dictionary.padEnd(Math.ceil((prefixLength + dictionary.length + 1) / 64) * 64 - prefixLength - 1)}\n`;
  const versionAndLength = Buffer.from([1, 0, header.length & 0xff, header.length >> 8]);
  // Every platform that VS Code runs on is little-endian.
  return Buffer.concat([
    MAGIC,
    versionAndLength,
    Buffer.from(header, 'latin1'),
    new Uint8Array(data.buffer, data.byteOffset, data.byteLength),
  ]);
}

function toRowMajor(values: Float64Array, shape: number[]): Float64Array {
  const strides = shape.map((_, axis) => product(shape.slice(0, axis)));
  return values.map((_, index) => {
    let source = 0;
    for (let axis = shape.length - 1, rest = index; axis >= 0; rest = Math.floor(rest / shape[axis--])) {
      source += (rest % shape[axis]) * strides[axis];
    }
    return values[source];
  });
}

/** Reads floats and integers of either byte order and either memory order. It never unpickles. */
export function decodeNpy(bytes: Uint8Array): NdArray {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (buffer.length < 12 || !buffer.subarray(0, MAGIC.length).equals(MAGIC))
    throw new FormatError('this is not a NumPy .npy file.');
  const [headerStart, headerLength] =
    buffer[6] === 1 ? [10, buffer.readUInt16LE(8)] : [12, buffer.readUInt32LE(8)];
  const header = buffer.toString('latin1', headerStart, headerStart + headerLength);
  const axes = /'shape':\s*\(([\dL,\s]*)\)/.exec(header)?.[1];
  const order = /'fortran_order':\s*(True|False)/.exec(header)?.[1];
  if (axes === undefined || order === undefined) throw new FormatError('the .npy header is damaged.');
  const [, byteOrder, type = 'structured'] = /'descr':\s*'([<>|=])([^']*)'/.exec(header) ?? [];
  const read = Object.hasOwn(READERS, type) ? READERS[type] : undefined;
  if (!read)
    throw new FormatError(
      `arrays of type "${type}" cannot be read. Save it with np.save(file, np.asarray(array, float)).`,
    );

  const shape = (axes.match(/\d+/g) ?? []).map(Number);
  const [count, width, start] = [product(shape), Number(type.slice(1)), headerStart + headerLength];
  if (!(start + count * width <= buffer.length))
    throw new FormatError(
      `the file is cut short: an array of shape (${shape.join(', ')}) does not fit in its ${buffer.length} bytes.`,
    );
  const view = new DataView(buffer.buffer, buffer.byteOffset + start, count * width);
  const data = new Float64Array(count);
  if (type === 'f8' && byteOrder === '<')
    new Uint8Array(data.buffer).set(buffer.subarray(start, start + count * width));
  else for (let i = 0; i < count; i++) data[i] = read(view, i * width, byteOrder !== '>');
  return { shape, data: order === 'True' ? toRowMajor(data, shape) : data };
}
