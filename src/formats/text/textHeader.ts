// What stands above the numbers of a text file: comments, titles, a header and a row of units.
import { FormatError, quote } from '../formatError';
import { SPACES, withoutEmptyTail } from './tableRows';
import { cellError, countKinds, DELIMITERS, parseCell, splitCells, type TextLine } from './textCells';

export interface TextHeader {
  line: number;
  /** One for each column. */
  names: string[];
  timeColumn?: number;
  /** The first column has no name, as pandas and R write their row numbers. */
  hasIndex: boolean;
  /** The first column numbers the solver's steps, beside a column of times. */
  hasSteps?: boolean;
}

const TIME_NAME =
  /^(t|times?|elapsed|zeit|temps|tiempo|tempo)(\s*[([][^()[\]]*[)\]]|(\s*\/\s*|_|\s+in\s+|\s+)([mµμunpf]?s|secs?|seconds?|min|h|days?))?$/i;
const TEMPERATURE = /^T\s*[([]\s*(K|°\s*[CF]|C|F|deg\s*[CF]|eV|keV)\s*[)\]]$/;
const MISSING_VALUE = /^(NA|N\/A|null|none|#.+|\*+)$/i;
const PROSE = /\s(of|over|at|in|vs\.?|versus|the|each|per|and|is|step|series)\s|\s=|=\s|:/i;

function isTimeName(cell: string): boolean {
  return TIME_NAME.test(cell) && !TEMPERATURE.test(cell);
}

function findTimeColumn(line: number, names: string[]): number | undefined {
  const all = names.flatMap((name, column) => (isTimeName(name) ? [column] : []));
  // Beside a t or a "time", a T is a temperature.
  const columns = all.length > 1 ? all.filter((column) => !/^T\b/.test(names[column])) : all;
  if (all.length > 1 && columns.length !== 1)
    throw cellError(line, all[1], `both this and column ${all[0] + 1} are headed as the time. Rename one.`);
  return columns.at(0);
}

function splitNames(text: string, delimiter: string): string[] {
  // A unit in brackets belongs to the name before it.
  const joined = delimiter === SPACES ? text.replace(/(?<=[^\s)\]])\s+(?=[([])/g, '') : text;
  return withoutEmptyTail(splitCells(joined, delimiter));
}

function notANumber(line: number, cells: string[]): FormatError {
  const column = cells.findIndex((cell) => parseCell(cell) === undefined);
  const cause = cells[column] === '' ? 'the cell is empty.' : `${quote(cells[column])} is not a number.`;
  return cellError(
    line,
    column,
    `${cause} If this row is a header, begin it with t for the time, or with #.`,
  );
}

function hasIndexName([first]: string[]): boolean {
  return first === '' || first === 'Unnamed: 0';
}

/** A row of numbers with a flaw must not be dropped as if it were a title, a header or units. */
function checkIsNotData({ line, text }: TextLine, delimiter: string, width: number, isUnits: boolean): void {
  const cells = withoutEmptyTail(splitCells(text, delimiter));
  // The unit of a pure number is 1.
  const judged = isUnits && parseCell(cells[0]) === undefined ? cells.filter((cell) => cell !== '1') : cells;
  const { numbers, words } = countKinds(judged);
  const isMissing = cells.length > 0 && cells.every((cell) => MISSING_VALUE.test(cell));
  if (isMissing || (isUnits || cells.length === width ? numbers > 0 : numbers > words))
    throw notANumber(line, cells);
}

/** np.savetxt writes its header as a comment, and with whichever delimiter the user typed. */
function namesInComment({ text }: TextLine, width: number): string[] | undefined {
  // A sentence may happen to have as many words as there are columns.
  const delimiters = DELIMITERS.filter((delimiter) => delimiter !== SPACES || !PROSE.test(text));
  return delimiters
    .map((delimiter) => splitNames(text, delimiter))
    .find((names) => names.length === width && names.some(isTimeName));
}

/** A header that names the time, but does not fit, leaves it open whether there is a column of times. */
function checkIsNoMisfit({ line, text }: TextLine, width: number): void {
  if (PROSE.test(text)) return;
  for (const delimiter of DELIMITERS) {
    const names = splitNames(text, delimiter);
    if (names.length > 1 && (delimiter === SPACES ? /^t([([]|$)/.test(names[0]) : isTimeName(names[0])))
      throw new FormatError(
        `line ${line} names ${names.length} columns, but the rows have ${width}, so it is unclear which holds the time. Name every column, or none.`,
        line,
      );
  }
}

/** From the lines above the first row of `width` numbers. */
export function readHeader(above: TextLine[], delimiter: string, width: number): TextHeader | undefined {
  const rows = above.filter(({ isComment }) => !isComment);
  const named = rows.map(({ line, text }) => ({ line, names: splitNames(text, delimiter) }));
  const fitting = named.filter(({ names }) => names.length === width);
  // Only such a header may have numbers for names, as in "t,0.0,0.1" or ",0,1".
  const header =
    fitting.find(({ names }) => names.some(isTimeName)) ?? fitting.find(({ names }) => hasIndexName(names));
  const below = rows.filter(({ line }) => header && line > header.line);
  for (const row of rows)
    if (row.line !== header?.line) checkIsNotData(row, delimiter, width, below.includes(row));
  if (below.length > 1) throw notANumber(below[1].line, splitCells(below[1].text, delimiter));
  if (header)
    return {
      line: header.line,
      names: header.names,
      timeColumn: findTimeColumn(header.line, header.names),
      hasIndex: hasIndexName(header.names),
      hasSteps: /^(time_? ?)?(steps?|iter|iteration|cycle)$/i.test(header.names[0]),
    };
  if (fitting.length > 0) return { line: fitting[0].line, names: fitting[0].names, hasIndex: false };

  for (const row of above.toReversed()) {
    const names = namesInComment(row, width);
    if (names)
      return {
        line: row.line,
        names,
        timeColumn: findTimeColumn(row.line, names),
        hasIndex: hasIndexName(names),
      };
  }
  for (const row of above.slice(-2)) checkIsNoMisfit(row, width);
  return undefined;
}

/** Whether a first row of 0,1,2… is the header that pandas gives to unnamed columns, and not data. */
export function isCountingHeader(first: TextLine, second: TextLine | undefined, delimiter: string): boolean {
  const cells = withoutEmptyTail(splitCells(first.text, delimiter));
  if (delimiter === SPACES || !second || cells.some((cell, column) => cell !== String(column))) return false;
  // A single column may well be times that start at 0. Pandas would have written that time as 0.0.
  if (cells.length === 1) return second.text.trim() === '0.0';
  // Pandas writes no float as an integer. Two columns may well start with t = 0 and u = 1, though.
  if (cells.length > 2 && !splitCells(second.text, delimiter).some((cell) => /^-?\d+$/.test(cell)))
    return true;
  throw new FormatError(
    `line ${first.line} is ${quote(first.text)}, which may be data or the column numbers that pandas writes. Remove it, or put a row of names above it.`,
    first.line,
  );
}
