// What the reader of each format hands to openDataFile.
import type { Location } from '../mesh/mesh';
import type { NumberType } from './bytes/numberTypes';
import { fillFrom, type StoredNumbers } from './bytes/storedNumbers';
import type { NdArray } from './ndArray';
import type { Series } from './series/series';

export interface Variable {
  name: string;
  shape: number[];
  isComplex: boolean;
  units?: string;
  /** Of a field on a mesh. */
  location?: Location;
  /** The names along its last axis: of a field's components, or of a table's columns. */
  componentNames?: string[];
  /** Of a table's times: what their column is headed. */
  heading?: string;
  /** The name of each axis, where the format has such names. */
  dimensions?: string[];
  /** Where the file says that it holds the times, or other coordinates of the data. */
  role?: 'time' | 'coordinate';
}

export interface Attribute {
  name: string;
  value: string | number[];
  /** How its numbers are stored. */
  type?: NumberType;
}

export interface StoredVariable extends Variable {
  /** Column-major: one slice is spread over the whole array, and costs as much to read. */
  isScattered?: boolean;
  /** The slice is in range, and the result within the limits. */
  read(slice?: number): NdArray;
  /** Some consecutive indices of the first axis. */
  readRows?(first: number, count: number): Float64Array;
  type?: NumberType;
  attributes?: Attribute[];
  /** Where its numbers lie, if they are back to back. No attribute has scaled or masked these. */
  stored?: StoredNumbers;
}

/** Fills `target`, which has the size of the variable, with its real numbers. */
export function readInto<Target extends Float64Array | Int32Array>(
  variable: StoredVariable,
  target: Target,
): Target {
  if (variable.stored) return fillFrom(variable.stored, target);
  target.set(variable.read().data);
  return target;
}

export interface Skipped {
  name: string;
  /** A sentence in lower case about "it". */
  reason: string;
  /** Of text: its lines. */
  lines?(): string[];
}

/** What a config or another case says about a table's columns. */
export interface ColumnChoice {
  /** The heading of the column of times. */
  time?: string;
  /** The first column holds the times, even if another is headed as the time. */
  isTimeFirst?: boolean;
  /** The headings, in the order that is wanted. */
  order?: string[];
  /** Names of columns that are each an array of their own, under that name. */
  apart?: string[];
}

export interface Contents {
  format: string;
  isText?: boolean;
  variables: StoredVariable[];
  skipped: Skipped[];
  /** Of a solver's own output. The variables are then its fields, with time first. */
  series?: Series;
  /** What the reader put right or left out, each as a sentence in lower case. */
  notes?: string[];
  /** Of a table: the same, read with that choice. */
  withColumns?(choice: ColumnChoice): Contents;
  /** Those of a group, or of the file if that is ''. */
  attributesOf?(group: string): Attribute[];
  close?(): void;
}

export function textOf(attributes: Attribute[], name: string): string {
  const value = attributes.find((attribute) => attribute.name === name)?.value;
  return typeof value === 'string' ? value.trim() : '';
}

/** Some writers state a number as text. */
export function numbersOf(attributes: Attribute[], name: string): number[] | undefined {
  const value = attributes.find((attribute) => attribute.name === name)?.value;
  return typeof value === 'string' ? [parseFloat(value)].filter(Number.isFinite) : value;
}

/** Both ways to read a real, row-major array, from the one. */
export function rowReaders(
  shape: number[],
  readRows: (first: number, count: number) => Float64Array,
): Pick<StoredVariable, 'read' | 'readRows'> {
  const read = (slice?: number): NdArray =>
    slice === undefined
      ? { shape: [...shape], data: readRows(0, shape.at(0) ?? 1) }
      : { shape: shape.slice(1), data: readRows(slice, 1) };
  return { read, readRows };
}

/** Text that is stored as [lines, width], each line ending at its first zero. */
export function textLines(bytes: Uint8Array, width: number): string[] {
  return Array.from({ length: width > 0 ? bytes.length / width : 0 }, (_, line) =>
    Buffer.from(bytes.subarray(line * width, (line + 1) * width))
      .toString()
      .split('\0')[0]
      .trim(),
  );
}
