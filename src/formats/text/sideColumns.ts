// Columns among the snapshots that hold no numbers: remarks, labels, or nothing.
import { isRemarkName, isTimeName } from './columnNames';
import { SPACES } from './tableRows';
import { countKinds, parseCell, splitCells, type TextLine } from './textCells';
import { splitNames } from './textHeader';

/** The heading of each such column, by its index. It is empty where there is none. */
export type SideColumns = Map<number, string>;

/** Such as "20 %", "1.5 mm" or "(1 2)": a value that is not understood, which must not pass for a remark. */
const NEARLY_NUMBER = /^[([$€£]?[+−-]?[\d.,]+(e[+-]?\d+)?\s*[^\d\s]{0,5}$|^[([][+-]?\.?\d/i;

/** From the first lines of a file. */
export function findSideColumns(opening: TextLine[], delimiter: string): SideColumns {
  const rows = opening.map(({ text, isComment }) => (isComment ? [] : splitCells(text, delimiter)));
  const counts = rows.map((cells) => countKinds(cells).numbers);
  // Titles and headers may have some numbers too, but fewer than the rows at the end.
  const usual = Math.min(...counts.filter((count) => count > 0).slice(-3));
  const start = counts.findIndex((count) => count >= usual);
  if (start < 0) return new Map();
  const body = rows.filter((_, n) => n >= start && counts[n] > 0);
  const width = body.reduce((most, { length }) => Math.max(most, length), 0);
  const above = opening.slice(0, start).map(({ text }) => splitNames(text, delimiter));
  const names = above.findLast((own) => own.length >= usual && own.some(isTimeName)) ?? above.at(-1) ?? [];
  const sides: SideColumns = new Map();
  // Without a time, a table that begins with text is a list of settings or of cases.
  let mayBeText = names.some(isTimeName);
  for (let column = 0; column < Math.max(width, names.length); column++) {
    const name = names.at(column) ?? '';
    const filled = body.map((cells) => cells.at(column) ?? '').filter((cell) => cell !== '');
    const { numbers, words } = countKinds(filled);
    const isText = isRemarkName(name)
      ? words > 0
      : numbers === 0 && !filled.some((cell) => NEARLY_NUMBER.test(cell));
    const isEmpty = filled.length === 0 && (column < width || isRemarkName(name));
    if (!isTimeName(name) && (isEmpty || (mayBeText && isText && words > 0))) sides.set(column, name);
    mayBeText ||= numbers > 0;
  }
  return sides;
}

/** A line at the top of the file, as it would be without those columns. */
export function withoutSides(row: TextLine, sides: SideColumns, delimiter: string): TextLine {
  if (sides.size === 0) return row;
  const cells = splitNames(row.text, delimiter).filter((_, column) => !sides.has(column));
  const needsQuotes = (cell: string): boolean =>
    cell.includes(delimiter) || (delimiter === SPACES && cell === '');
  return { ...row, text: cells.map((cell) => (needsQuotes(cell) ? `"${cell}"` : cell)).join(delimiter) };
}

/** Whether a cell shows that its column is not one of these after all. */
export const isStrayNumber = (cell: string, name: string): boolean =>
  !isRemarkName(name) && parseCell(cell) !== undefined;
