// Where the header of a table of cases is, and which rows below it are no cases.
import { FormatError } from '../formats/formatError';
import { columnsNamed } from '../formats/text/columnNames';
import { looksNumeric, parseTable, type Table } from '../formats/text/table';
import { FILE_HEADERS } from './caseColumns';

/** What a row of units has under "file". */
const NO_UNIT = /^(|[-–—/]+|[([].*[)\]]|units?:?|einheit(en)?|text|string|name|path|n\/?a|none)$/i;
/** How a spreadsheet's row that sums up the others is labelled. */
export const SUMMARY =
  /^((grand |sub ?-?)?totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|count|std( ?dev)?|summe|gesamt)( of \w+| \(.*\))?\s*:?$/i;

const NO_HEADER = 'no row has the names of the columns.';

export const NO_FILE_COLUMN =
  'the table has no column headed "file". If it holds results and no files, name them in "problem.results".';

/** Whether the first row has units: it names no file, and has words above numbers. The unit of a pure number is 1. */
export function hasUnitsRow({ rows: [first, ...others] }: Table, fileColumn: number): boolean {
  return (
    others.length > 0 &&
    (fileColumn < 0 || NO_UNIT.test(first.cells[fileColumn])) &&
    first.cells.every((cell) => cell === '1' || !looksNumeric(cell)) &&
    first.cells.some((cell, k) => cell !== '' && cell !== '1' && looksNumeric(others[0].cells[k]))
  );
}

function tableUnder(text: string, isHeader: (cells: string[]) => boolean): Table | undefined {
  try {
    return parseTable(text, isHeader);
  } catch (error) {
    if (error instanceof FormatError && error.message === NO_HEADER) return undefined;
    throw error;
  }
}

/** Several words with no number and no label such as "Date:" among them. */
const isHeading = (cells: string[]): boolean =>
  cells.filter(Boolean).length > 1 && !cells.some((cell) => looksNumeric(cell) || cell.endsWith(':'));

/** The header names a column of files. In a table that `mayLackFiles`, it may instead have one of some `known` headings. */
export function findTable(text: string, mayLackFiles: boolean, known: string[]): Table {
  const hasKnown = (cells: string[]): boolean =>
    cells.length > 1 &&
    known.filter((name) => columnsNamed(cells, name).length > 0).length >= Math.min(2, known.length);
  const table =
    (/file|path/i.test(text)
      ? tableUnder(text, (cells) => cells.some((cell) => FILE_HEADERS.includes(cell.toLowerCase())))
      : undefined) ??
    (mayLackFiles && known.length > 0 ? tableUnder(text, hasKnown) : undefined) ??
    (mayLackFiles ? tableUnder(text, isHeading) : undefined);
  if (!table) throw new FormatError(mayLackFiles ? NO_HEADER : NO_FILE_COLUMN);
  return table;
}
