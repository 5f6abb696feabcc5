// Which columns of a table of cases are parameters, where the config does not say.
import { isRemarkName } from '../formats/text/columnNames';
import { looksNumeric, type TableRow } from '../formats/text/table';
import { START } from '../parameters/ranges';
import { categoryColumns } from './categories';

export const FILE_HEADERS = ['file', 'filename', 'file name', 'path'];
export const OTHER_ROLES = ['split', 'slice', 'index', 'variable'];
/** Numbers under these headers count the rows. They are parameters only if the config lists them. */
const COUNTERS = ['', '#', 'id', 'no', 'no.', 'case', 'run', 'unnamed: 0'];
const NO_PARAMETERS = [
  ...FILE_HEADERS,
  ...OTHER_ROLES.filter((role) => role !== 'index'),
  ...COUNTERS,
  '__proto__',
  START,
];
const COUNTERS_IF_WHOLE =
  /^(index|sample|sim|simulation|seed)$|[_ ]id$|^(run|case|job|sim(ulation)?|sample|test|trial|exp(eriment)?|serial|row|seq|batch|design|file)[_ ]no\.?$/;
/** Any other "… no" counts the rows only if it goes up by one, and is not a well-known number of physics. */
const NUMBERED =
  /(?<!^(re(ynolds)?|ma(ch)?|pr(andtl)?|ra(yleigh)?|p[eé](clet)?|bi(ot)?|fr(oude)?|we(ber)?|mode|wave))[_ ]no$/;

const filledCells = (rows: TableRow[], column: number): string[] =>
  rows.map(({ cells }) => cells[column]).filter((cell) => cell !== '');

/** Whether a column is free text: by its header, or as most of its cells are several words that differ, like "2nd try" and "3 restarts". */
function isRemarks(header: string, filled: string[]): boolean {
  const phrases = filled.filter((cell) => /\p{L}{3}/u.test(cell) && /\s/.test(cell));
  const wordings = new Set(phrases.map((cell) => cell.replace(/[\d.,+-]+/g, '')));
  return (
    isRemarkName(header) ||
    (2 * phrases.length >= filled.length &&
      wordings.size === phrases.length &&
      (phrases.length > 1 || filled.length === 1))
  );
}

function isCounter(header: string, filled: string[]): boolean {
  if (!filled.every((cell) => /^\d+$/.test(cell))) return false;
  const sorted = filled.map(Number).sort((a, b) => a - b);
  return (
    COUNTERS_IF_WHOLE.test(header) ||
    (NUMBERED.test(header) && sorted.every((value, k) => value === sorted[0] + k))
  );
}

/** The column that names each case's history, or -1. Headers are in lower case, here and below. */
export function historyColumn(headers: string[], rows: TableRow[]): number {
  const column = headers.indexOf('inputs');
  return column >= 0 && filledCells(rows, column).some((cell) => /\.\p{L}\w*$/u.test(cell)) ? column : -1;
}

/** A column of mostly numbers is a parameter, so that one slip in it is an error rather than a lost parameter. */
export function numericColumns(headers: string[], rows: TableRow[]): number[] {
  return [...headers.keys()].filter((k) => {
    const filled = filledCells(rows, k);
    if (k === historyColumn(headers, rows) || isCounter(headers[k], filled) || isRemarks(headers[k], filled))
      return false;
    const numbers = filled.filter((cell) => looksNumeric(cell) || /^[+−-]?[.,]?\d/.test(cell));
    return !NO_PARAMETERS.includes(headers[k]) && numbers.length > 0 && 2 * numbers.length >= filled.length;
  });
}

/** The columns of categories. */
export function textColumns(
  headers: string[],
  rows: TableRow[],
  training: TableRow[],
  numeric: number[],
): number[] {
  const text = [...headers.keys()].filter((k) => {
    const filled = filledCells(training, k);
    const isOther =
      numeric.includes(k) ||
      k === historyColumn(headers, rows) ||
      NO_PARAMETERS.includes(headers[k]) ||
      COUNTERS_IF_WHOLE.test(headers[k]) ||
      NUMBERED.test(headers[k]);
    const names = filled.filter((cell) => /\p{L}/u.test(cell));
    return !isOther && 2 * names.length > training.length && !isRemarks(headers[k], filled);
  });
  return categoryColumns(rows, training, headers, numeric, text);
}
