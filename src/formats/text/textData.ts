// A table of numbers as arrays. It has a row for each time, for each place, or for each pair of the two.
import { product, range } from '../../numerics/vector';
import { readBytes, type ByteSource } from '../bytes/byteSource';
import type { ColumnChoice, Contents, StoredVariable } from '../contents';
import { FormatError, quote } from '../formatError';
import { checkLimit, LIMITS } from '../limits';
import { sliceFirstAxis, type NdArray } from '../ndArray';
import {
  columnsNamed,
  unitIn,
  isRemarkName,
  isStepName,
  timedColumns,
  timeUnitIn,
  withoutUnit,
  type TimedColumn,
} from './columnNames';
import { findPivot, type Pivot } from './longTable';
import { columnOf, parseNumberTable, type NumberTable } from './numberTable';
import { SPACES } from './tableRows';
import { decodeText } from './text';
import { cellError } from './textCells';
import { findTimeColumn } from './timeColumn';

/** OpenFOAM gives a probe outside the mesh -1e300, or -1e37 in single precision. */
const PLACEHOLDER = 1e37;

/** `cellAt` gives the index in the table of each value, row-major. */
function fromCells(
  { data, imaginary }: Pick<NumberTable, 'data' | 'imaginary'>,
  name: string,
  shape: number[],
  cellAt: (k: number) => number,
): StoredVariable {
  const gather = (cells: Float64Array): Float64Array => {
    const values = new Float64Array(product(shape));
    for (let k = 0; k < values.length; k++) values[k] = cells[cellAt(k)];
    return values;
  };
  const whole = (): NdArray => ({
    shape: [...shape],
    data: gather(data),
    ...(imaginary && { imaginary: gather(imaginary) }),
  });
  return {
    name,
    shape,
    isComplex: !!imaginary,
    isScattered: true,
    read: (slice) => (slice === undefined ? whole() : sliceFirstAxis(whole(), slice)),
  };
}

function vector(name: string, values: ArrayLike<number>, units?: string): StoredVariable {
  return { ...fromCells({ data: Float64Array.from(values) }, name, [values.length], (k) => k), units };
}

const nameOf = ({ header }: NumberTable, column: number): string => header?.names[column] ?? '';

/** From the row of units. */
export const unitBelow = ({ header }: NumberTable, column: number): string | undefined =>
  header?.units?.at(column)?.replace(/[()[\]]/g, '') || undefined;

export const unitOf = (table: NumberTable, column: number): string | undefined =>
  unitIn(nameOf(table, column)) ?? unitBelow(table, column);

/** The columns x, y and z among some, at the rows that have each place once. */
function coordinates(table: NumberTable, columns: number[], rows: number[]): StoredVariable[] {
  return columns.flatMap((column) => {
    const name = withoutUnit(nameOf(table, column)).toLowerCase();
    const values = rows.map((row) => table.data[row * table.width + column]);
    return /^[xyz]$/.test(name) ? { ...vector(name, values), role: 'coordinate' } : [];
  });
}

function withColumnForEachTime(table: NumberTable, timed: TimedColumn[]): StoredVariable[] {
  const quantities = [...new Set(timed.map(({ quantity }) => quantity))];
  const groups = quantities.map((name) => timed.filter(({ quantity }) => quantity === name));
  const timesOf = (group: TimedColumn[]): number[] => group.map(({ time }) => time);
  const odd = groups.find((group) => String(timesOf(group)) !== String(timesOf(groups[0])));
  if (odd)
    throw new FormatError(
      `the columns of ${quote(odd[0].quantity)} and of ${quote(quantities[0])} have different times.`,
    );
  if (new Set(timed.map(({ unit }) => unit || '')).size > 1)
    throw new FormatError('the times that head the columns have different units. Give them all in one.');
  const { rows, width } = table;
  const fields = groups.map((group, k) => ({
    ...fromCells(
      table,
      groups.length > 1 ? quantities[k] : 'values',
      [rows, group.length],
      (at) => Math.floor(at / group.length) * width + group[at % group.length].column,
    ),
    dimensions: ['place', 'time'],
  }));
  return [
    ...fields,
    { ...vector('time', timesOf(groups[0]), timed[0].unit), dimensions: ['time'] },
    ...coordinates(table, range(timed[0].column), range(rows)),
  ];
}

function pivoted(
  table: NumberTable,
  { times, keys, places, rows }: Pivot,
  columns: number[],
): StoredVariable[] {
  const own = columns.filter((column) => !keys.includes(column));
  const fields = own.map((column) => ({
    ...fromCells(
      table,
      own.length > 1 ? nameOf(table, column) : 'values',
      [times.length, places],
      (k) => rows[k] * table.width + column,
    ),
    dimensions: ['time', 'place'],
  }));
  return [...fields, ...coordinates(table, keys, [...rows.subarray(0, places)])];
}

/** Columns are told by their names, so those of another case may come in any order. */
function inOrder(table: NumberTable, columns: number[], order: string[] = []): number[] {
  const [own, wanted] = [columns.map((column) => nameOf(table, column)), order].map((names) =>
    names.map((name) => name.toLowerCase()),
  );
  if (new Set(own).size < own.length) return columns;
  const [places, ownPlaces] = [wanted, own].map((names) => new Map(names.map((name, k) => [name, k])));
  const stranger = own.findIndex((name) => !places.has(name));
  if (stranger < 0) return wanted.flatMap((name) => columns[ownPlaces.get(name) ?? -1] ?? []);
  if (own.length === wanted.length && own.some((name, k) => (places.get(name) ?? k) !== k))
    throw new FormatError(
      `its columns are in another order than the first case's, which has none headed ${quote(nameOf(table, columns[stranger]))}. Give them the same names.`,
    );
  return columns;
}

function variablesOf(table: NumberTable, choice: ColumnChoice): StoredVariable[] {
  const { header, rows, width } = table;
  const timed = header && timedColumns(header.names);
  if (timed) return withColumnForEachTime(table, timed);
  const [first, headed] = [Number(header?.hasIndex ?? false), findTimeColumn(table)];
  const named = choice.time === undefined ? -1 : (header?.names.indexOf(choice.time) ?? -1);
  const timeColumn = named >= 0 ? named : choice.isTimeFirst && headed !== undefined ? first : headed;
  const isSteps = (column: number): boolean =>
    column === 0 && timeColumn !== undefined && isStepName(nameOf(table, 0));
  const apart = (choice.apart ?? []).flatMap((name) => {
    const found = columnsNamed(header?.names ?? [], name).filter((column) => column !== timeColumn);
    if (found.length > 1)
      throw cellError(
        header?.line ?? 1,
        found[1],
        `both this and column ${found[0] + 1} could be ${quote(name)}. Rename one.`,
      );
    return found.map((column) => ({
      column,
      array: vector(name, columnOf(table, column), unitOf(table, column)),
    }));
  });
  const isApart = (column: number): boolean => apart.some((one) => one.column === column);
  const columns = inOrder(
    table,
    range(width).filter(
      (column) => column >= first && column !== timeColumn && !isSteps(column) && !isApart(column),
    ),
    choice.order,
  );
  const values = {
    ...fromCells(
      table,
      'values',
      [rows, columns.length],
      (k) => Math.floor(k / columns.length) * width + columns[k % columns.length],
    ),
    componentNames: header && columns.map((column) => nameOf(table, column)),
  };
  const arrays = apart.map(({ array }) => array);
  if (timeColumn === undefined) return [values, ...arrays];
  const pivot = apart.length > 0 ? undefined : findPivot(table, timeColumn, columns);
  const unit = timeUnitIn(nameOf(table, timeColumn)) ?? unitBelow(table, timeColumn);
  const time = {
    ...vector('time', pivot?.times ?? columnOf(table, timeColumn), unit),
    heading: nameOf(table, timeColumn),
  };
  return [...(pivot ? pivoted(table, pivot, columns) : columns.length > 0 ? [values] : []), ...arrays, time];
}

/** Makes NaN, in place, of each column that holds only a placeholder, and says so. */
function maskPlaceholders(table: NumberTable): string[] {
  const { rows, width, data } = table;
  const masked = range(width).filter(
    (column) =>
      Number.isFinite(data[column]) &&
      Math.abs(data[column]) >= PLACEHOLDER &&
      rows > 1 &&
      columnOf(table, column).every((value) => value === data[column]),
  );
  if (masked.length === 0) return [];
  const note = `column ${masked[0] + 1}${masked.length > 1 ? `, like ${masked.length - 1} more,` : ''} holds only ${data[masked[0]]}, as for a probe outside the mesh, and is masked.`;
  for (const column of masked) for (let row = 0; row < rows; row++) data[row * width + column] = NaN;
  return [note];
}

/** Text has no index, so listing it parses all of it. */
export function openTextData(source: ByteSource): Contents {
  checkLimit(source.size, LIMITS.textBytes, 'bytes in this text file');
  const table = parseNumberTable(decodeText(readBytes(source, 0, source.size)));
  const masked = maskPlaceholders(table);
  const unused = [...table.sides.values()].filter((name) => name !== '' && !isRemarkName(name));
  const withColumns = (choice: ColumnChoice): Contents => {
    const variables = variablesOf(table, choice);
    const isLong = variables[0].dimensions?.[0] === 'time';
    const left = `these columns hold no numbers, and are left out: ${unused.map(quote).join(', ')}.`;
    return {
      format: table.delimiter === SPACES || table.delimiter === '\t' ? 'text' : 'CSV',
      isText: true,
      variables,
      skipped: [],
      notes: [...masked, ...(unused.length > 0 && !isLong ? [left] : [])],
      withColumns,
    };
  };
  return withColumns({});
}
