// Small tables that people save from spreadsheets.
import Papa from 'papaparse';
import { FormatError, quote } from '../formatError';
import { checkLimit, LIMITS } from '../limits';
import { guessDelimiter, NO_DELIMITER, SPACES, splitRows, type SplitRow, type TableRow } from './tableRows';
import { findMarksInUse, parseWrittenNumber } from './writtenNumbers';

export type { TableRow } from './tableRows';
export { looksNumeric } from './writtenNumbers';

export interface Table {
  headers: string[];
  headerLine: number;
  /** Each has as many cells as there are headers. */
  rows: TableRow[];
  /** The finite number in a cell. The row is one of `rows` or its index, and the column an index of `headers`. */
  number(row: number | TableRow, column: number): number;
}

type HeaderTest = (cells: string[]) => boolean;

interface Reading {
  delimiter: string;
  header: SplitRow;
  rows: SplitRow[];
}

/** np.savetxt puts "# " before its header. A column that is only headed "#" is a column, though. */
function withoutCommentMark([first, ...rest]: string[], delimiter: string): string[] {
  if (delimiter === SPACES && first === '#') return rest;
  return [first.replace(/^#\s+/, ''), ...rest];
}

function readWith(text: string, delimiter: string, isHeader: HeaderTest): Reading | undefined {
  const rows = splitRows(text, delimiter);
  for (const [index, row] of rows.entries()) {
    const cells = withoutCommentMark(row.cells, delimiter);
    if (isHeader(cells)) return { delimiter, header: { ...row, cells }, rows: rows.slice(index + 1) };
  }
  return undefined;
}

function findReading(text: string, isHeader: HeaderTest): Reading | undefined {
  // Excel's way to name the delimiter. Its line stays, empty, so that the others keep their numbers.
  const declared = /^"?sep=([,;\t|])[^\n]*/i.exec(text);
  if (declared) return readWith(text.slice(declared[0].length), declared[1], isHeader);
  const withColumns = (delimiters: string[]): Reading[] =>
    delimiters
      .flatMap((delimiter) => readWith(text, delimiter, isHeader) ?? [])
      .filter(({ header }) => header.cells.length > 1);
  const readings = withColumns(['\t', ';', ',', '|']);
  // Titles would mislead the guess.
  const body = text.split('\n').slice(Math.min(...readings.map(({ header }) => header.line)) - 1);
  const guess = guessDelimiter(
    body.join('\n'),
    readings.map(({ delimiter }) => delimiter),
  );
  // Spaces also occur inside cells, so they are the last resort.
  return (
    readings.find(({ delimiter }) => delimiter === guess) ??
    readings.at(0) ??
    withColumns([SPACES]).at(0) ??
    readWith(text, NO_DELIMITER, isHeader)
  );
}

function checkRow({ line, cells, hasBadQuotes }: SplitRow, width: number, delimiter: string): void {
  if (hasBadQuotes)
    throw new FormatError(`line ${line} has a quotation mark that is not closed properly.`, line);
  if (cells.length <= width) return;
  const hint = delimiter === ',' ? ' If a number has a decimal comma, quote it or use a point.' : '';
  throw new FormatError(`line ${line} has ${cells.length} cells, but the header has ${width}.${hint}`, line);
}

/** Finds the delimiter, and drops blank rows and all rows above the first that satisfies `isHeader`. */
export function parseTable(text: string, isHeader: HeaderTest): Table {
  checkLimit(text.length, LIMITS.tableCharacters, 'characters in this table');
  const reading = findReading(text.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n'), isHeader);
  if (!reading) throw new FormatError('no row has the names of the columns.');
  const { delimiter, header } = reading;
  const headers = header.cells;
  for (const row of [header, ...reading.rows]) checkRow(row, headers.length, delimiter);
  checkLimit(headers.length * reading.rows.length, LIMITS.tableCharacters, 'cells in this table');
  const rows = reading.rows.map(({ line, cells }) => ({
    line,
    cells: headers.map((_, column) => cells.at(column) ?? ''),
  }));
  const marks = findMarksInUse(rows.flatMap(({ cells }) => cells));

  const number = (row: number | TableRow, column: number): number => {
    const { line, cells } = typeof row === 'number' ? rows[row] : row;
    const value = parseWrittenNumber(cells[column], marks, delimiter);
    if (typeof value === 'number') return value;
    const cause = cells[column] === '' ? 'the cell is empty.' : `${quote(cells[column])} ${value}`;
    throw new FormatError(`line ${line}, column ${quote(headers[column])}: ${cause}`, line);
  };
  return { headers, headerLine: header.line, rows, number };
}

/** With a byte-order mark for Excel, and with text that a spreadsheet would run as a formula made harmless. */
export function formatCsv(rows: (string | number)[][]): string {
  return `\ufeff${Papa.unparse(rows, { escapeFormulae: /^[=+\-@\t\r]/ })}\r\n`;
}
