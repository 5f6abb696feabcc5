import { readFileSync } from 'node:fs';
import type { Skipped, Variable } from './contents';
import { sliceFirstAxis, type NdArray } from './ndArray';
import { decodeNpy } from './npy';

export type { Variable } from './contents';

/** For file dialogs and folder searches. The format itself is told by the content. */
export const DATA_EXTENSIONS = [
  '.npy',
  '.npz',
  '.mat',
  '.h5',
  '.hdf5',
  '.hdf',
  '.csv',
  '.tsv',
  '.txt',
  '.dat',
];

export interface DataFile {
  /** For people, such as "MATLAB v7.3". */
  format: string;
  isText: boolean;
  variables: Variable[];
  /** What the file holds besides arrays of numbers. */
  skipped: Skipped[];
  /** `slice` takes one index of the first axis, and drops that axis. */
  read(name: string, slice?: number): NdArray;
  close(): void;
}

export async function openDataFile(path: string): Promise<DataFile> {
  const array = await Promise.resolve(decodeNpy(readFileSync(path)));
  return {
    format: 'NumPy .npy',
    isText: false,
    variables: [{ name: 'array', shape: array.shape, isComplex: false }],
    skipped: [],
    read: (_, slice) => (slice === undefined ? array : sliceFirstAxis(array, slice)),
    close: () => undefined,
  };
}
