// The header of a .npy file: a magic string, a version, a length, and a Python dictionary.
import { readBytes, type ByteSource } from '../bytes/byteSource';
import { FormatError, quote } from '../formatError';
import { checkLimit, checkShape, LIMITS } from '../limits';
import { asNumberType, type NumberType } from '../bytes/numberTypes';

export const NPY_MAGIC = '\x93NUMPY';

export interface NpyLayout {
  shape: number[];
  isFortran: boolean;
  /** Of each part, in a complex array. */
  type: NumberType;
  isComplex: boolean;
  isBigEndian: boolean;
  /** Where the values begin. */
  start: number;
}

function readDictionary(source: ByteSource): { dictionary: string; start: number } {
  const prefix = readBytes(source, 0, Math.min(source.size, 12));
  if (prefix.toString('latin1', 0, NPY_MAGIC.length) !== NPY_MAGIC)
    throw new FormatError('this is not a NumPy .npy file.');
  if (prefix.length < 12) throw new FormatError('the file is cut short inside its header.');
  const [major, minor] = prefix.subarray(6);
  if (major < 1 || major > 3)
    throw new FormatError(`version ${major}.${minor} of the .npy format is unknown.`);
  const [offset, length] = major === 1 ? [10, prefix.readUInt16LE(8)] : [12, prefix.readUInt32LE(8)];
  checkLimit(length, LIMITS.headerBytes, 'bytes in the .npy header');
  return { dictionary: readBytes(source, offset, length).toString('latin1'), start: offset + length };
}

function whyUnreadable(type: string): string {
  if (type.startsWith('O'))
    return 'it holds pickled Python objects (type "O"), which are never loaded, as that can run code. If you trust the file, convert it with np.save(file, np.asarray(np.load(old, allow_pickle=True).tolist(), float)).';
  if (/^[SU]/.test(type)) return 'it holds text, not numbers.';
  return `it has the type ${quote(type)}, which cannot be read. Save it with np.save(file, np.asarray(array, float)).`;
}

/** The layout, or the reason why a sound array is not one of numbers. */
export function readNpyLayout(source: ByteSource): NpyLayout | string {
  const { dictionary, start } = readDictionary(source);
  const entry = (key: string, value: RegExp): string | undefined =>
    new RegExp(`['"]${key}['"]\\s*:\\s*${value.source}`).exec(dictionary)?.[1];
  if (entry('descr', /(\[)/))
    return 'it is a structured array. Save its fields as plain arrays, with np.savez(file, name=array["name"]).';
  const description = entry('descr', /['"]([^'"]*)['"]/);
  const order = entry('fortran_order', /(True|False)/);
  const axes = entry('shape', /\(([\dL,\s]*)\)/)
    ?.split(',')
    .map((axis) => axis.trim());
  if (axes?.at(-1) === '') axes.pop();
  // Python 2 wrote long integers with an L.
  if (description === undefined || !order || !axes?.every((axis) => /^\d+L?$/.test(axis)))
    throw new FormatError('the .npy header is damaged.');
  const shape = axes.map((axis) => parseFloat(axis));
  checkShape(shape);

  const name = description.replace(/^[<>|=]/, '');
  const [isComplex, isBigEndian] = [/^c(8|16|32)$/.test(name), description.startsWith('>')];
  const type = asNumberType(isComplex ? `f${Number(name.slice(1)) / 2}` : name);
  if (!type || (type === 'f16' && isBigEndian)) return whyUnreadable(name);
  return { shape, isFortran: order === 'True', type, isComplex, isBigEndian, start };
}
