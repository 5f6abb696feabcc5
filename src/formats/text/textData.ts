// A table of numbers in CSV, or parted by white space.
import { readBytes, type ByteSource } from '../bytes/byteSource';
import type { Contents, StoredVariable } from '../contents';
import { FormatError, quote } from '../formatError';
import { checkLimit, checkValueCount, LIMITS } from '../limits';
import { sliceFirstAxis, type NdArray } from '../ndArray';
import { SPACES, withoutEmptyTail } from './tableRows';
import { decodeText } from './text';
import {
  cellError,
  countKinds,
  findDelimiter,
  linesOf,
  parseCell,
  splitCells,
  type TextLine,
} from './textCells';
import { isCountingHeader, readHeader, type TextHeader } from './textHeader';
import { DecimalMarks } from './writtenNumbers';

/** The numbers must begin within so many lines that are not comments. */
const OPENING_ROWS = 40;

interface Layout {
  delimiter: string;
  width: number;
  firstLine: number;
  header?: TextHeader;
}

function findLayout(text: string): Layout {
  const [opening, rows]: TextLine[][] = [[], []];
  for (const line of linesOf(text)) {
    checkLimit(opening.push(line), LIMITS.variables, 'lines of comments at the top');
    if (!line.isComment && rows.push(line) === OPENING_ROWS) break;
  }
  const delimiter = findDelimiter(rows.slice(-4));
  const cellsOf = ({ text }: TextLine): string[] => withoutEmptyTail(splitCells(text, delimiter));
  const isNumbers = (cells: string[]): boolean =>
    cells.length > 0 && countKinds(cells).numbers === cells.length;
  // If no row is flawless, the first with a number is taken, so that its flaw is reported.
  const first =
    rows.find((row) => isNumbers(cellsOf(row))) ?? rows.find((row) => countKinds(cellsOf(row)).numbers > 0);
  if (!first) throw new FormatError('this text has no rows of numbers at its top.');
  const width = cellsOf(first).length;
  const header = readHeader(
    opening.filter(({ line }) => line < first.line),
    delimiter,
    width,
  );
  const isHeader = !header && isCountingHeader(first, rows.at(rows.indexOf(first) + 1), delimiter);
  return { delimiter, width, firstLine: first.line + (isHeader ? 1 : 0), header };
}

function* dataLines(text: string, { firstLine }: Layout): Generator<TextLine> {
  for (const row of linesOf(text)) if (row.line >= firstLine && !row.isComment) yield row;
}

/** Spreadsheets leave rows of nothing but delimiters at the end. */
function countRows(text: string, layout: Layout): number {
  let [seen, count] = [0, 0];
  for (const row of dataLines(text, layout)) if (++seen && /[^\s,;|]/.test(row.text)) count = seen;
  return count;
}

function parseRow({ line, text }: TextLine, layout: Layout, marks: DecimalMarks, target: Float64Array): void {
  const { delimiter, width, firstLine } = layout;
  const cells = splitCells(text, delimiter);
  const count = Math.max(withoutEmptyTail(cells).length, Math.min(width, cells.length));
  for (let column = 0; column < Math.min(count, width); column++) {
    const cell = cells[column];
    const value = parseCell(cell);
    if (value === undefined)
      throw cellError(line, column, cell ? `${quote(cell)} is not a number.` : 'the cell is empty.');
    if (!marks.admit(cell, line))
      throw cellError(
        line,
        column,
        `${quote(cell)} is ambiguous, as the file has both decimal points and commas.`,
      );
    target[column] = value;
  }
  if (count !== width)
    throw cellError(
      line,
      Math.min(count, width),
      `this row has ${count} cells, but line ${firstLine} has ${width}.`,
    );
}

function parseRows(text: string, layout: Layout): { values: NdArray; time?: NdArray } {
  const { width, header, delimiter } = layout;
  const [timeColumn, firstColumn] = [header?.timeColumn, header?.hasIndex || header?.hasSteps ? 1 : 0];
  const [rows, columns] = [countRows(text, layout), width - firstColumn - (timeColumn === undefined ? 0 : 1)];
  // A file too short for so many cells has a ragged row, which is found before the array is full.
  const size = Math.min(rows * columns, text.length);
  checkValueCount([size]);
  const [data, times, cells] = [size, rows, width].map((length) => new Float64Array(length));
  const marks = new DecimalMarks();
  let [row, filled, firstIndex] = [0, 0, 0];
  for (const line of dataLines(text, layout)) {
    if (row === rows) break;
    parseRow(line, layout, marks, cells);
    if (row === 0 && cells[0] === 1) firstIndex = 1;
    if (header?.hasIndex && cells[0] !== firstIndex + row)
      throw cellError(
        header.line,
        0,
        'the cell is empty, and the column below it does not count the rows. Head it t if it holds the time, or else remove it.',
      );
    for (let column = firstColumn; column < width; column++)
      if (column === timeColumn) times[row] = cells[column];
      else data[filled++] = cells[column];
    row++;
  }
  // Spreadsheets put semicolons between cells where the comma is the decimal mark.
  const doubt = delimiter === ';' ? undefined : marks.doubt;
  if (doubt)
    throw new FormatError(
      `line ${doubt.line}: ${quote(doubt.cell)} is ambiguous, as its comma may mark decimals or thousands. Use decimal points, and no thousands separators.`,
      doubt.line,
    );
  const values = { shape: [rows, columns], data };
  return timeColumn === undefined ? { values } : { values, time: { shape: [rows], data: times } };
}

function heldVariable(name: string, array: NdArray): StoredVariable {
  const read = (slice?: number): NdArray =>
    slice === undefined
      ? { shape: [...array.shape], data: array.data.slice() }
      : sliceFirstAxis(array, slice);
  return { name, shape: array.shape, isComplex: false, read };
}

/** Text has no index, so listing it parses all of it. */
export function openTextData(source: ByteSource): Contents {
  checkLimit(source.size, LIMITS.textBytes, 'bytes in this text file');
  const text = decodeText(readBytes(source, 0, source.size));
  const layout = findLayout(text);
  const { values, time } = parseRows(text, layout);
  const { names, timeColumn, hasIndex, hasSteps } = layout.header ?? {};
  const componentNames = names?.filter(
    (_, column) => column !== timeColumn && (column > 0 || !(hasIndex || hasSteps)),
  );
  return {
    format: layout.delimiter === SPACES || layout.delimiter === '\t' ? 'text' : 'CSV',
    isText: true,
    variables: [
      ...(values.data.length > 0 || !time ? [{ ...heldVariable('values', values), componentNames }] : []),
      ...(time ? [heldVariable('time', time)] : []),
    ],
    skipped: [],
  };
}
