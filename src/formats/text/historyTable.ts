// A table of inputs over time: the times, and a column for each input.
import { range } from '../../numerics/vector';
import { FormatError, quote } from '../formatError';
import { columnsNamed, isTimeName, timeUnitIn } from './columnNames';
import { columnOf, lineOfRow, parseNumberTable, type NumberTable } from './numberTable';
import { cellError } from './textCells';
import { unitBelow, unitOf } from './textData';

export interface HistoryColumns {
  times: Float64Array;
  timeUnit?: string;
  columns: { values: Float64Array; units?: string }[];
  /** The line of a row. */
  lineOf?: (row: number) => number;
}

function headerOf({ header, firstLine }: NumberTable, names: string[]): NonNullable<NumberTable['header']> {
  if (header) return header;
  throw new FormatError(
    `the table needs a header that names the time and then each input, like ${quote(['t', ...names].join(','))}.`,
    firstLine,
  );
}

/** One that is headed as the time, or else the first. A capital T elsewhere is as often a temperature. */
function timeColumnOf(table: NumberTable, taken: number[]): number | undefined {
  const { names, hasIndex } = headerOf(table, []);
  const free = range(table.width).filter((column) => column >= Number(hasIndex) && !taken.includes(column));
  const first = free.find((column) => column === Number(hasIndex));
  return (
    free.find((column) => isTimeName(names[column]) && (column === first || names[column] !== 'T')) ??
    first ??
    (hasIndex ? 0 : undefined)
  );
}

/** The headings of all columns but the time's, and whether that is headed as the time. */
export function headingsOfHistory(text: string): { headings: string[]; hasTime: boolean } {
  const table = parseNumberTable(text);
  const [{ names, hasIndex }, time = 0] = [headerOf(table, []), timeColumnOf(table, [])];
  return {
    headings: names.filter((_, column) => column !== time && column >= Number(hasIndex)),
    hasTime: isTimeName(names[time]),
  };
}

export function parseHistoryTable(text: string, inputs: string[]): HistoryColumns {
  const table = parseNumberTable(text);
  const { names, line } = headerOf(table, inputs);
  const columns = inputs.map((name) => {
    const found = columnsNamed(names, name);
    if (found.length === 0)
      throw new FormatError(
        `there is no column for input ${quote(name)}. The columns are ${names.map(quote).join(', ')}.`,
        line,
      );
    if (found.length > 1)
      throw cellError(
        line,
        found[1],
        `both this and column ${found[0] + 1} could be ${quote(name)}. Rename one.`,
      );
    return found[0];
  });
  const time = timeColumnOf(table, columns);
  if (time === undefined)
    throw new FormatError('there is no column of times. Put them first, headed "t".', line);
  if (table.imaginary) throw new FormatError('the inputs must be real numbers.');
  return {
    times: columnOf(table, time),
    timeUnit: timeUnitIn(names[time]) ?? unitBelow(table, time),
    columns: columns.map((column) => ({ values: columnOf(table, column), units: unitOf(table, column) })),
    lineOf: (row) => lineOfRow(text, table, row),
  };
}
