// The lines and cells of a text file of numbers.
import Papa from 'papaparse';
import { minimumBy } from '../../numerics/vector';
import { FormatError } from '../formatError';
import { guessDelimiter, SPACES, splitAtSpaces } from './tableRows';
import { ungrouped } from './writtenNumbers';

export interface TextLine {
  /** From 1. */
  line: number;
  /** Without the mark, in a comment. */
  text: string;
  isComment: boolean;
  /** Its numbers were in brackets, as OpenFOAM writes vectors. The text lacks those. */
  hadVectors?: boolean;
}

/** In order of preference. */
export const DELIMITERS = [';', ',', '\t', '|', SPACES];

/** A spreadsheet's errors, such as #N/A and #DIV/0!, are not comments. */
const COMMENT_MARK = /^\s*(#(?!N\/A|NAME\?|[A-Z/0]+!)|%)[#%]*/;
const ORDINARY = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const UNSIGNED = String.raw`(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?`;
/** As COMSOL, MATLAB and NumPy write it: 1+2i, 2i or (1+2j). */
const COMPLEX = new RegExp(
  String.raw`^\(?(?:([+-]?${UNSIGNED}) ?(?=[+-]))?([+-]? ?${UNSIGNED})[ij]\)?$`,
  'i',
);
const VECTOR = /[([]\s*[^\s()[\]]+\s+[^\s()[\]]/;
const TWO_NUMBERS = /^[+−-]?(\.?\d[\d.ed+-]*|nan|inf)[\s,;|]+[+−-]?(\.?\d|nan|inf)/i;

/** The lines that are not blank. */
export function* linesOf(whole: string): Generator<TextLine> {
  const lineEnd = /\r\n?|\n|$/g;
  for (let line = 1, start = 0; start < whole.length; line++, start = lineEnd.lastIndex) {
    const text = whole.slice(start, lineEnd.exec(whole)?.index);
    if (!/\S/.test(text)) continue;
    const mark = COMMENT_MARK.exec(text)?.[0];
    const remark = text.search(/\s#\s/);
    if (mark) yield { line, text: text.slice(mark.length), isComment: true };
    else yield dataLine(line, remark < 0 ? text : text.slice(0, remark));
  }
}

function dataLine(line: number, text: string): TextLine {
  return VECTOR.test(text) && !/[^\s\d.e+\-()[\]]/i.test(text.replace(/nan|inf/gi, ''))
    ? { line, text: text.replace(/[()[\]]/g, ' '), isComment: false, hadVectors: true }
    : { line, text, isComment: false };
}

export function splitCells(text: string, delimiter: string): string[] {
  if (delimiter === SPACES) return splitAtSpaces(text);
  const cells = text.includes('"')
    ? Papa.parse<string[]>(text, { delimiter }).data[0]
    : text.split(delimiter);
  return cells.map((cell) => cell.trim());
}

/** Undefined for what is no number. NaN and the infinities are numbers here. Of a complex number, the real part. */
export function parseCell(cell: string): number | undefined {
  if (ORDINARY.test(cell)) return Number(cell);
  const text = ungrouped(cell)
    .replaceAll('\u2212', '-')
    .replace(',', '.')
    // Fortran writes D for E, and no letter at all before an exponent of three digits.
    .replace(/(?<=[\d.])[dD]|(?<=\.\d{1,40})(?=[+-]\d{3}$)/, 'e');
  if (ORDINARY.test(text)) return Number(text);
  if (/^[+-]?nan(\(\w*\))?$/i.test(text)) return NaN;
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  const parts = COMPLEX.exec(cell);
  return parts ? Number(parts.at(1) ?? 0) : undefined;
}

/** Of a cell that is a number. */
export function imaginaryPart(cell: string): number {
  const last = cell[cell.length - 1];
  return last >= '0' && last <= '9' ? 0 : Number(COMPLEX.exec(cell)?.[2].replace(' ', '') ?? 0);
}

export function countKinds(cells: string[]): { numbers: number; words: number } {
  const filled = cells.filter((cell) => cell !== '');
  const numbers = filled.filter((cell) => parseCell(cell) !== undefined).length;
  return { numbers, words: filled.length - numbers };
}

/** The line "10 300,5" is 10 and 300.5, not 10300 and 5. */
function isOneNumber(cell: string, delimiter: string): boolean {
  return parseCell(cell) !== undefined && !(delimiter === ',' && /^\d+ \d+$/.test(cell));
}

/** Of some rows of numbers. A decimal comma looks like a delimiter, but would leave two numbers in one cell. */
export function findDelimiter(lines: TextLine[]): string {
  const sample = minimumBy(['', ...lines.map(({ text }) => text)], (text) => -text.replace(/\D/g, '').length);
  const partsNumbers = (delimiter: string): boolean =>
    splitCells(sample, delimiter).every((cell) => !TWO_NUMBERS.test(cell) || isOneNumber(cell, delimiter));
  return (
    guessDelimiter(
      sample,
      DELIMITERS.filter((one) => one !== SPACES && partsNumbers(one)),
    ) ?? SPACES
  );
}

/** `column` counts from 0, and is shown from 1. */
export function cellError(line: number, column: number, cause: string): FormatError {
  return new FormatError(`line ${line}, column ${column + 1}: ${cause}`, line);
}
