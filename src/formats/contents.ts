// What the reader of each format hands to openDataFile.
import type { NdArray } from './ndArray';

export interface Variable {
  name: string;
  shape: number[];
  isComplex: boolean;
}

export interface StoredVariable extends Variable {
  /** Column-major: one slice is spread over the whole array, and costs as much to read. */
  isScattered?: boolean;
  /** The slice is in range, and the result within the limits. */
  read(slice?: number): NdArray;
}

export interface Skipped {
  name: string;
  /** A sentence in lower case about "it". */
  reason: string;
}

export interface Contents {
  format: string;
  isText?: boolean;
  variables: StoredVariable[];
  skipped: Skipped[];
  close?(): void;
}
