// Tables with a row for each time and place, as pandas and R like them.
import { range } from '../../numerics/vector';
import { FormatError, quote } from '../formatError';
import { isPlaceName } from './columnNames';
import { columnOf, type NumberTable } from './numberTable';

/** With fewer of the pairs of a time and a place, the columns that seemed to be places are something else. */
const FILLED_SHARE = 0.8;

export interface Pivot {
  times: number[];
  /** The columns that tell the places apart. */
  keys: number[];
  places: number;
  /** [times, places]: the row of each. */
  rows: Int32Array;
}

/** Undefined unless the times recur, and some of `columns` or the labels tell the rows of one time apart. */
export function findPivot(table: NumberTable, timeColumn: number, columns: number[]): Pivot | undefined {
  const { width, data, labels, header } = table;
  const stamps = columnOf(table, timeColumn);
  if (stamps.every((time, row) => row === 0 || time > stamps[row - 1])) return undefined;
  const groups = new Map<number, number[]>();
  stamps.forEach((time, row) => groups.get(time)?.push(row) ?? groups.set(time, [row]));
  if (groups.size < 2 || 3 * groups.size > 2 * table.rows) return undefined;

  const [first, ...others] = groups.values();
  const recurs = (column: number): boolean =>
    others.every((rows) =>
      rows.every((row, k) => data[row * width + column] === data[first[k] * width + column]),
    );
  const named = columns.filter((column) => isPlaceName(header?.names[column] ?? ''));
  const times = [...groups.keys()].sort((a, b) => a - b);
  for (const keys of [named, columns.filter(recurs)]) {
    const placeOf = (row: number): string =>
      [labels.at(row) ?? '', ...keys.map((column) => data[row * width + column])].join(' ').trim();
    const places = [...new Map(range(table.rows).map((row) => [placeOf(row), row]))];
    if (
      places.length < 2 ||
      keys.length === columns.length ||
      table.rows < FILLED_SHARE * times.length * places.length
    )
      continue;
    // Cases may list their places in different orders.
    places.sort(
      ([, a], [, b]) =>
        keys.map((column) => data[a * width + column] - data[b * width + column]).find((gap) => gap !== 0) ??
        (labels.at(a) ?? '').localeCompare(labels.at(b) ?? '', 'en', { numeric: true }),
    );
    const rows = new Int32Array(times.length * places.length);
    times.forEach((time, n) => {
      // Of two rows for one time and place the later counts, as after a restart.
      const own = new Map(groups.get(time)?.map((row) => [placeOf(row), row]));
      places.forEach(([place], k) => {
        const row = own.get(place);
        if (row === undefined)
          throw new FormatError(
            `this table has a row for each time and place, but none for the time ${time} at ${quote(place)}.`,
          );
        rows[n * places.length + k] = row;
      });
    });
    return { times, keys, places: places.length, rows };
  }
  return undefined;
}
