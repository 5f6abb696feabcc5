// The numbers that a solver reports as it runs, with a row for each time or iteration.
import { FormatError, quote } from '../formatError';

export interface Report {
  writer: 'OpenFOAM' | 'Fluent' | 'SU2' | 'table';
  /** Of the columns, without those that count the rows. */
  names: string[];
  /** What `times` are. OpenFOAM calls its iterations time, so only the case can tell. */
  clock: 'time' | 'iteration';
  /** Rising. */
  times: number[];
  /** [times][names]. A value may be NaN. */
  rows: number[][];
}

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d+)?$/i;
/** As C, Windows and OpenFOAM print what is no number. */
const NO_NUMBER = /^[+-]?(nan(\(\w+\))?|inf(inity)?|1\.#(ind|inf|qnan)\d*(e\+0+)?|n\/a)$/i;

export const startsWithNumber = (line: string): boolean => /^\s*[+-]?\.?\d/.test(line);

export function numberIn(cell: string, line: number): number {
  if (NUMBER.test(cell)) return Number(cell) || Number(cell.replace(/d/i, 'e'));
  if (NO_NUMBER.test(cell)) return NaN;
  throw new FormatError(`line ${line} has ${quote(cell)} in place of a number.`, line);
}

export interface Line {
  /** From 1. */
  line: number;
  text: string;
}

/** The lines that are not blank, trimmed. */
export function linesOf(text: string): Line[] {
  return text
    .split(/\r\n?|\n/)
    .map((one, k) => ({ line: k + 1, text: one.trim() }))
    .filter((one) => one.text !== '');
}

/** The cells of each line, `width` of them. A solver that was killed leaves a last line with fewer, which is dropped. */
export function cellsOf(
  lines: Line[],
  width: number,
  split: (text: string) => string[],
): { line: number; cells: string[] }[] {
  return lines.flatMap(({ line, text }, k) => {
    const cells = split(text);
    if (cells.length === width) return { line, cells };
    if (cells.length < width && k > 0 && k === lines.length - 1) return [];
    throw new FormatError(`line ${line} has ${cells.length} values, but the header names ${width}.`, line);
  });
}

/** A solver that starts again from an earlier time writes those rows anew, so the later ones count. */
export function inOrder(times: number[], rows: number[][]): Pick<Report, 'times' | 'rows'> {
  const kept: number[] = [];
  times.forEach((time, n) => {
    if (Number.isNaN(time)) return;
    while (kept.length > 0 && times[kept[kept.length - 1]] >= time) kept.pop();
    kept.push(n);
  });
  return { times: kept.map((n) => times[n]), rows: kept.map((n) => rows[n]) };
}
