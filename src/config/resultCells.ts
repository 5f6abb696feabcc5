// Results that are columns of the table of cases.
import { quote } from '../formats/formatError';
import { looksNumeric, type Table, type TableRow } from '../formats/text/table';
import { mean } from '../numerics/vector';
import { pointKey } from '../parameters/ranges';
import type { Case, ResultCell } from './caseRows';

export function resultCell(table: Table, row: TableRow, column: number): ResultCell {
  const [cell, heading] = [row.cells[column], quote(table.headers[column])];
  if (looksNumeric(cell)) return table.number(row, column);
  return {
    gap: cell === '' ? `its ${heading} is empty.` : `its ${heading} is ${quote(cell)}, not a number.`,
  };
}

/** A design of experiments repeats some points. Each becomes its first row, with the mean of the results. */
export function withoutRepeats(cases: Case[]): Case[] {
  const groups = new Map<string, Case[]>();
  for (const one of cases) {
    const key = one.split + pointKey(one.point);
    groups.set(key, [...(groups.get(key) ?? []), one]);
  }
  return [...groups.values()].map(([first, ...others]) => {
    if (others.length === 0) return first;
    const results = Object.entries(first.results ?? {}).map(([name, own]): [string, ResultCell] => {
      const numbers = [first, ...others]
        .map((one) => one.results?.[name])
        .filter((one) => typeof one === 'number');
      return [name, numbers.length > 0 ? mean(numbers) : own];
    });
    return { ...first, results: Object.fromEntries(results), repeats: others.map(({ line }) => line) };
  });
}
