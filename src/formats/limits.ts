import { product } from '../numerics/vector';
import { FormatError } from './formatError';

/** Each is well above real use, and is checked before anything of its size is allocated. */
export const LIMITS = {
  /** Of one read: 4 GB of doubles, or 2 GB in VS Code's Electron, which allocates no more. A larger array can still be read slice by slice. */
  values: process.versions.electron ? 250_000_000 : 500_000_000,
  axes: 32,
  /** A .npy header, or the field names of a MATLAB struct. */
  headerBytes: 1_000_000,
  /** Below the longest string that Node can hold. */
  textBytes: 500_000_000,
  /** Of a file that is read whole, as each of a series is. Node reads no more at once. */
  wholeFileBytes: 2 ** 31 - 1,
  /** Of a grid that is stated by its counts alone, and takes 60 bytes a point as a mesh. */
  gridPoints: 50_000_000,
  /** Of a grid or a uniform list that nothing in its file is as large as. */
  unstoredItems: 2_000_000,
  /** Of one field. */
  components: 1000,
  tableCharacters: 20_000_000,
  /** Of one compressed variable, which is inflated piece by piece. */
  inflatedBytes: 64_000_000_000,
  /** Of all members of a model or checkpoint, which are held at once. */
  archiveBytes: 2_000_000_000,
  /** Of groups, structs and an archive's tree. */
  depth: 32,
  /** In one file, with groups and whatever is skipped. */
  variables: 100_000,
  /** That one deck of CalculiX includes. */
  includedFiles: 1000,
  /** In all the sets of a deck, where one line can generate any number. */
  setMembers: 16_000_000,
  /** To list an HDF5 file, or read 8 million of its values. Damage can send the library in circles. */
  hdf5Seconds: 120,
};

export function checkLimit(amount: number, limit: number, what: string): void {
  if (!(amount <= limit))
    throw new FormatError(
      `there are too many ${what}: ${amount.toLocaleString('en-US')}, and the limit is ${limit.toLocaleString('en-US')}.`,
    );
}

/** Refuses a shape that no real array has. */
export function checkShape(shape: number[]): void {
  checkLimit(shape.length, LIMITS.axes, 'axes');
  const isSound = shape.every((length) => Number.isSafeInteger(length) && length >= 0);
  if (!isSound || !Number.isSafeInteger(product(shape.filter((length) => length > 0))))
    throw new FormatError(`the shape (${shape.join(', ')}) is impossible, so the file is damaged.`);
}

/** Refuses an array that is too large to read at once. */
export function checkValueCount(shape: number[]): void {
  checkLimit(
    product(shape),
    LIMITS.values,
    `values to read at once in an array of shape (${shape.join(', ')})`,
  );
}
