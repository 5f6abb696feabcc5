import { product } from '../../numerics/vector';
import { memorySource, type ByteSource } from '../bytes/byteSource';
import type { StoredVariable } from '../contents';
import { cutShort, FormatError } from '../formatError';
import { checkValueCount } from '../limits';
import { fromColumnMajor, fromParts, type NdArray } from '../ndArray';
import { NPY_MAGIC, readNpyLayout, type NpyLayout } from './npyLayout';
import { widthOf } from '../bytes/numberTypes';
import { readNumbers } from '../bytes/storedNumbers';

/** NumPy's format 1.0. The values must follow as little-endian numbers of this type, row-major. */
export function npyHeader(shape: number[], type: '<f8' | '<f4' | '<c16' | '<i4' | '|u1' = '<f8'): Uint8Array {
  const dictionary = `{'descr': '${type}', 'fortran_order': False, 'shape': (${shape.join(', ')}${shape.length === 1 ? ',' : ''}), }`;
  const prefixLength = NPY_MAGIC.length + 4;
  const header = `${dictionary.padEnd(Math.ceil((prefixLength + dictionary.length + 1) / 64) * 64 - prefixLength - 1)}\n`;
  const versionAndLength = String.fromCharCode(1, 0, header.length & 0xff, header.length >> 8);
  return Buffer.from(NPY_MAGIC + versionAndLength + header, 'latin1');
}

function interleave(real: Float64Array, imaginary: Float64Array): Float64Array {
  const pairs = new Float64Array(2 * real.length);
  for (let i = 0; i < real.length; i++) {
    pairs[2 * i] = real[i];
    pairs[2 * i + 1] = imaginary[i];
  }
  return pairs;
}

/** As float64, or as complex128 if there is an imaginary part. */
export function encodeNpy({ shape, data, imaginary }: NdArray): Uint8Array {
  const values = imaginary ? interleave(data, imaginary) : data;
  return Buffer.concat([
    npyHeader(shape, imaginary ? '<c16' : '<f8'),
    new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
  ]);
}

function readValues(source: ByteSource, layout: NpyLayout, slice?: number): NdArray {
  const shape = layout.shape.slice(slice === undefined ? 0 : 1);
  const [count, parts] = [product(shape), layout.isComplex ? [0, 1] : [0]];
  const stored = { ...layout, source };
  if (layout.isFortran) {
    const step = parts.length * (slice === undefined ? 1 : layout.shape[0]);
    const picks = parts.map((part) => parts.length * (slice ?? 0) + part);
    return fromColumnMajor(shape, readNumbers(stored, count, step, picks));
  }
  stored.start += (slice ?? 0) * count * parts.length * widthOf(layout.type);
  return fromParts(shape, readNumbers(stored, count, parts.length, parts));
}

/** Reads no values yet. */
export function npyVariable(name: string, source: ByteSource, layout: NpyLayout): StoredVariable {
  const { shape, isComplex, isFortran, type, start } = layout;
  if (start + product(shape) * widthOf(type) * (isComplex ? 2 : 1) > source.size)
    throw cutShort(`an array of shape (${shape.join(', ')}) does not fit in its ${source.size} bytes`);
  return {
    name,
    shape,
    isComplex,
    type,
    isScattered: isFortran,
    read(slice): NdArray {
      const array = readValues(source, layout, slice);
      if (slice === undefined || isFortran) source.verify?.();
      return array;
    },
  };
}

/** The one array of a .npy file. It never unpickles. */
export function openNpy(source: ByteSource): StoredVariable {
  const layout = readNpyLayout(source);
  if (typeof layout === 'string') throw new FormatError(layout);
  return npyVariable('array', source, layout);
}

export function decodeNpy(bytes: Uint8Array): NdArray {
  const variable = openNpy(memorySource(bytes));
  checkValueCount(variable.shape);
  return variable.read();
}
