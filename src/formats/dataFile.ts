import { closeSync, existsSync, fstatSync, openSync, statSync } from 'node:fs';
import { product } from '../numerics/vector';
import { fileSource } from './bytes/byteSource';
import { openNumberedCgns } from './cgns/cgns';
import type { ColumnChoice, Contents, Skipped, StoredVariable, Variable } from './contents';
import { withContinuations } from './exodus/continuations';
import { EXODUS } from './exodus/exodus';
import { FormatError, inFile, quote, within } from './formatError';
import { checkValueCount } from './limits';
import { sliceFirstAxis, type NdArray } from './ndArray';
import { openByContent } from './readers';
import { isPattern } from './series/memberFiles';
import { openNumberedArrays } from './series/numberedArrays';
import type { Series } from './series/series';
import { CGNS, openSeriesAt } from './series/sources';

export type { Variable } from './contents';

export interface DataFile {
  /** For people, such as "MATLAB v7.3". */
  format: string;
  isText: boolean;
  variables: Variable[];
  /** What the file holds besides arrays of numbers. */
  skipped: Skipped[];
  /** Of a solver's own output, whose fields the variables are. */
  series?: Series;
  /** What the reader put right or left out. */
  notes: string[];
  /** A table, as it is read with that choice. Any other file stays as it is. Only the original needs closing. */
  withColumns(choice: ColumnChoice): DataFile;
  /** `slice` takes one index of the first axis, and drops that axis. */
  read(name: string, slice?: number): NdArray;
  close(): void;
}

/** Column-major arrays are kept whole while their slices are read, up to so many numbers (512 MB) for a file. */
const KEPT_NUMBERS = 64_000_000;

function explainLackOfMemory(error: unknown): unknown {
  return error instanceof RangeError && /allocation failed/i.test(error.message)
    ? new FormatError('there is not enough memory to read it.')
    : error;
}

class OpenFile implements DataFile {
  readonly format: string;
  readonly isText: boolean;
  readonly variables: Variable[];
  readonly skipped: Skipped[];
  readonly series?: Series;
  readonly notes: string[];
  private readonly stored: Map<string, StoredVariable>;
  private readonly kept = new Map<string, NdArray>();
  private keptNumbers = 0;
  private isClosed = false;

  constructor(private readonly contents: Contents) {
    this.format = contents.format;
    this.isText = contents.isText ?? false;
    this.skipped = contents.skipped.map(({ name, reason }) => ({ name, reason }));
    this.series = contents.series;
    this.notes = contents.notes ?? [];
    // Of two variables with one name the later counts, as in NumPy and MATLAB.
    this.stored = new Map(contents.variables.map((variable) => [variable.name, variable]));
    this.variables = [...this.stored.values()].map(({ name, shape, isComplex, ...rest }) => {
      const { units, location, componentNames, heading, dimensions, role } = rest;
      const known = Object.entries({ units, location, componentNames, heading, dimensions, role }).filter(
        ([, value]) => value,
      );
      return { name, shape: [...shape], isComplex, ...Object.fromEntries(known) };
    });
  }

  withColumns(choice: ColumnChoice): DataFile {
    return this.contents.withColumns ? new OpenFile(this.contents.withColumns(choice)) : this;
  }

  read(name: string, slice?: number): NdArray {
    if (this.isClosed) throw new Error('A data file was read after it was closed.');
    const variable = this.stored.get(name);
    if (!variable) {
      const reason = this.skipped.find((skipped) => skipped.name === name)?.reason;
      throw new FormatError(
        reason ? `${quote(name)} cannot be read: ${reason}` : `there is no variable ${quote(name)}.`,
      );
    }
    const { shape } = variable;
    if (slice !== undefined && !(Number.isInteger(slice) && slice >= 0 && slice < shape[0]))
      throw new FormatError(
        `${quote(name)} has the shape (${shape.join(', ')}), so it has no slice ${slice}.`,
      );
    try {
      return within(name, () => this.readChecked(variable, slice));
    } catch (error) {
      throw explainLackOfMemory(error);
    }
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.kept.clear();
    this.contents.close?.();
  }

  private readChecked(variable: StoredVariable, slice?: number): NdArray {
    const { name, shape, isComplex, isScattered } = variable;
    checkValueCount(shape.slice(slice === undefined ? 0 : 1));
    if (slice === undefined || !isScattered) return variable.read(slice);
    const numbers = product(shape) * (isComplex ? 2 : 1);
    if (!this.kept.has(name) && this.keptNumbers + numbers <= KEPT_NUMBERS) {
      this.kept.set(name, variable.read());
      this.keptNumbers += numbers;
    }
    const whole = this.kept.get(name);
    return whole ? sliceFirstAxis(whole, slice) : variable.read(slice);
  }
}

/** Closing the contents closes the file. */
async function openFile(path: string): Promise<Contents> {
  // Opening a pipe would wait for ever.
  if (!statSync(path).isFile())
    throw new FormatError(
      "this is a folder or a device, not a file, and it holds no solver's output. To join numbered files of arrays, name them like step*.csv.",
      undefined,
      path,
    );
  const descriptor = openSync(path, 'r');
  try {
    const contents = await openByContent(path, fileSource(descriptor, fstatSync(descriptor).size));
    const close = (): void => {
      closeSync(descriptor);
      contents.close?.();
    };
    return { ...contents, close };
  } catch (error) {
    closeSync(descriptor);
    return inFile(path, () => {
      throw explainLackOfMemory(error);
    });
  }
}

/**
 * Lists the arrays of a file, of a solver's folder, or of numbered files with * for their numbers.
 * Errors of the file system pass through, and all others are FormatErrors.
 */
export async function openDataFile(path: string): Promise<DataFile> {
  let found: ReturnType<typeof openSeriesAt> = path;
  try {
    found = openSeriesAt(path);
    if (typeof found !== 'string') return new OpenFile(found);
    if (isPattern(found) && !existsSync(found))
      return new OpenFile(
        await (CGNS.test(found) ? openNumberedCgns(found) : openNumberedArrays(found, openFile)),
      );
    const contents = await openFile(found);
    return new OpenFile(
      contents.format === EXODUS ? await withContinuations(found, contents, openFile) : contents,
    );
  } catch (error) {
    return inFile(typeof found === 'string' ? found : path, () => {
      throw explainLackOfMemory(error);
    });
  }
}
