// What stands above the numbers of a text file: comments, titles, a header and a row of units.
import { FormatError, quote } from '../formatError';
import { isTimeName, timedColumns } from './columnNames';
import { SPACES, withoutEmptyTail } from './tableRows';
import { cellError, countKinds, DELIMITERS, parseCell, splitCells, type TextLine } from './textCells';

export interface TextHeader {
  line: number;
  /** One for each column. */
  names: string[];
  /** The first column has no name, as pandas and R write their row numbers. */
  hasIndex: boolean;
  /** One for each column, from the row below the names. */
  units?: string[];
}

const MISSING_VALUE = /^(NA|N\/A|null|none|#.+|\*+)$/i;
const PROSE = /\s(of|over|at|in|vs\.?|versus|the|each|per|and|is|step|series)\s|\s=|=\s|:/i;

const namesTime = (names: string[]): boolean => names.some(isTimeName) || !!timedColumns(names);

export function splitNames(text: string, delimiter: string): string[] {
  if (delimiter !== SPACES) return withoutEmptyTail(splitCells(text, delimiter));
  // Fluent puts its quoted names in one pair of brackets.
  const bare = text.trim().replace(/^\((".*")\)$/, '$1');
  // A unit in brackets belongs to the name before it, as does COMSOL's "@ t=0".
  return splitCells(bare.replace(/(?<=[^\s)\]])\s+(?=[([])/g, '').replace(/\s@\s/g, '@'), delimiter);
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
    .find((names) => names.length === width && namesTime(names));
}

/** OpenFOAM begins its last comment with "Time", but has no name there for each component of a vector, or none for its probes. */
function foamNames({ text, isComment }: TextLine, first: TextLine, width: number): string[] | undefined {
  const words = text.match(/[^\s()]+/g) ?? [];
  if (!isComment || words[0] !== 'Time' || !(first.hadVectors || words.length === 1)) return undefined;
  if (words.length === width) return words;
  return Array.from({ length: width }, (_, column) => (column === 0 ? 'Time' : ''));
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

/** From the lines above the `first` row of numbers, which has `width` of them. */
export function readHeader(
  above: TextLine[],
  first: TextLine,
  delimiter: string,
  width: number,
): TextHeader | undefined {
  const rows = above.filter(({ isComment }) => !isComment);
  const named = rows.map(({ line, text }) => ({ line, names: splitNames(text, delimiter) }));
  const fitting = named.filter(({ names }) => names.length === width);
  // Only such a header may have numbers for names, as in "t,0.0,0.1" or ",0,1".
  const header =
    fitting.find(({ names }) => namesTime(names)) ?? fitting.find(({ names }) => hasIndexName(names));
  const below = rows.filter(({ line }) => header && line > header.line);
  for (const row of rows)
    if (row.line !== header?.line) checkIsNotData(row, delimiter, width, below.includes(row));
  if (below.length > 1) throw notANumber(below[1].line, splitCells(below[1].text, delimiter));
  if (header)
    return {
      ...header,
      hasIndex: hasIndexName(header.names),
      units: below.map(({ text }) => splitCells(text, delimiter)).at(0),
    };
  if (fitting.length > 0) return { line: fitting[0].line, names: fitting[0].names, hasIndex: false };

  for (const row of above.toReversed()) {
    const names = namesInComment(row, width);
    if (names) return { line: row.line, names, hasIndex: hasIndexName(names) };
  }
  const last = above.at(-1);
  // A lone "# Time" may as well be the title of a file of snapshots.
  const isFoam = first.hadVectors ?? above.some(({ text }) => /^\s*Probe\b/.test(text));
  const names = last && isFoam ? foamNames(last, first, width) : undefined;
  if (last && names) return { line: last.line, names, hasIndex: false };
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
