// The cells of a table of numbers in CSV, or parted by white space.
import { FormatError, quote } from '../formatError';
import { checkLimit, checkValueCount, LIMITS } from '../limits';
import { isRemarkName } from './columnNames';
import { findSideColumns, isStrayNumber, withoutSides, type SideColumns } from './sideColumns';
import { withoutEmptyTail } from './tableRows';
import {
  cellError,
  countKinds,
  findDelimiter,
  imaginaryPart,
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
  /** Of the columns of numbers. */
  width: number;
  firstLine: number;
  header?: TextHeader;
  sides: SideColumns;
}

export interface NumberTable extends Layout {
  rows: number;
  /** [rows, width] */
  data: Float64Array;
  imaginary?: Float64Array;
  /** Each row's text, other than remarks. It may name the row's place. */
  labels: string[];
}

function findLayout(text: string): Layout {
  const written: TextLine[] = [];
  let count = 0;
  for (const line of linesOf(text)) {
    checkLimit(written.push(line), LIMITS.variables, 'lines of comments at the top');
    if (!line.isComment && ++count === OPENING_ROWS) break;
  }
  const isRow = ({ isComment }: TextLine): boolean => !isComment;
  const delimiter = findDelimiter(written.filter(isRow).slice(-4));
  const sides = findSideColumns(written, delimiter);
  const opening = written.map((line) => withoutSides(line, sides, delimiter));
  const rows = opening.filter(isRow);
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
    first,
    delimiter,
    width,
  );
  const isHeader = !header && isCountingHeader(first, rows.at(rows.indexOf(first) + 1), delimiter);
  return { delimiter, width, firstLine: first.line + (isHeader ? 1 : 0), header, sides };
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

function parseRow({ line, text }: TextLine, row: number, table: NumberTable, marks: DecimalMarks): void {
  const { delimiter, width, firstLine, sides } = table;
  const cells = splitCells(text, delimiter);
  let [column, filled, label] = [0, 0, ''];
  for (; column < cells.length; column++) {
    const cell = cells[column];
    const side = sides.size > 0 ? sides.get(column) : undefined;
    if (side !== undefined) {
      if (isStrayNumber(cell, side))
        throw cellError(
          line,
          column,
          `${quote(cell)} is a number, but line ${firstLine} has none in this column.`,
        );
      if (!isRemarkName(side)) label += ` ${cell}`;
      continue;
    }
    if (filled === width) break;
    const value = parseCell(cell);
    if (value === undefined)
      throw cellError(line, column, cell ? `${quote(cell)} is not a number.` : 'the cell is empty.');
    if (!marks.admit(cell, line))
      throw cellError(
        line,
        column,
        `${quote(cell)} is ambiguous, as the file has both decimal points and commas.`,
      );
    const at = row * width + filled++;
    const imaginary = imaginaryPart(cell);
    table.data[at] = value;
    if (imaginary !== 0) (table.imaginary ??= new Float64Array(table.data.length))[at] = imaginary;
  }
  if (sides.size > 0) table.labels.push(label.trim());
  // Words after the last column are a remark on this row.
  const rest = cells.slice(column).filter((cell) => cell !== '');
  if (filled < width || (rest.length > 0 && !(/^\P{N}/u.test(rest[0]) && parseCell(rest[0]) === undefined)))
    throw cellError(
      line,
      column,
      `this row has ${filled + rest.length} cells, but line ${firstLine} has ${width}.`,
    );
}

export function parseNumberTable(text: string): NumberTable {
  const layout = findLayout(text);
  const { width, header, delimiter } = layout;
  const rows = countRows(text, layout);
  // A file too short for so many cells has a ragged row, which is found before the array is full.
  const size = Math.min(rows * width, text.length);
  checkValueCount([size]);
  const table: NumberTable = { ...layout, rows, data: new Float64Array(size), labels: [] };
  const marks = new DecimalMarks();
  let row = 0;
  for (const line of dataLines(text, layout)) {
    if (row === rows) break;
    parseRow(line, row, table, marks);
    if (header?.hasIndex && table.data[row * width] !== Number(table.data[0] === 1) + row)
      throw cellError(
        header.line,
        0,
        'the cell is empty, and the column below it does not count the rows. Head it t if it holds the time, or else remove it.',
      );
    row++;
  }
  // Spreadsheets put semicolons between cells where the comma is the decimal mark.
  const doubt = delimiter === ';' ? undefined : marks.doubt;
  if (doubt)
    throw new FormatError(
      `line ${doubt.line}: ${quote(doubt.cell)} is ambiguous, as its comma may mark decimals or thousands. Use decimal points, and no thousands separators.`,
      doubt.line,
    );
  return table;
}

/** The line of the `text` that a row of its table is on. */
export function lineOfRow(text: string, table: NumberTable, row: number): number {
  let count = 0;
  for (const { line } of dataLines(text, table)) if (count++ === row) return line;
  return table.firstLine;
}

export function columnOf({ rows, width, data }: NumberTable, column: number): Float64Array {
  return new Float64Array(rows).map((_, row) => data[row * width + column]);
}
