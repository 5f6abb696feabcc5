// A table of parameters and results, which names no files.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { isCasesTable } from '../../config/casesTable';
import { numericColumns } from '../../config/caseColumns';
import { atUserPath, InputError } from '../../config/inputError';
import { findTable } from '../../config/tableHeader';
import { readTextFile } from '../../config/textFile';
import { writerOf } from '../../formats/reports/readReport';
import { columnsNamed, isStepName, isTimeName, timedColumns } from '../../formats/text/columnNames';
import { looksNumeric, type Table } from '../../formats/text/table';
import { product } from '../../numerics/vector';
import { dataFilesIn } from './caseDiscovery';
import { solverOutputsIn } from './solverOutputs';

function tableAt(path: string, known: string[]): Table | undefined {
  if (!/\.(csv|tsv|txt|dat)$/i.test(path) || isCasesTable(path) || writerOf(path)) return undefined;
  try {
    return atUserPath(path, () => findTable(readTextFile(path), true, known));
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** One with a column of times, or with a column for each time or node, holds the snapshots of a case. */
function holdsSnapshots({ headers }: Table): boolean {
  const stems = new Set(headers.map((header) => header.replace(/\d+/g, '#')));
  return isTimeName(headers[0]) || isStepName(headers[0]) || !!timedColumns(headers) || stems.size === 1;
}

/** Whether a file is such a table. If results are `asked` for, it must have one of them. */
export function isPlainTable(path: string, asked?: string[]): boolean {
  const table = tableAt(path, asked ?? []);
  return (
    !!table &&
    (asked ? asked.some((name) => columnsNamed(table.headers, name).length > 0) : !holdsSnapshots(table))
  );
}

/** The table that a path stands for: that file, or a folder's only data. */
export function plainTableAt(path: string, asked?: string[]): string | undefined {
  if (statSync(path).isFile()) return isPlainTable(path, asked) ? path : undefined;
  const files = dataFilesIn(path);
  const only =
    files.length === 1 || (asked && files.length < 3) ? files : files.filter((file) => file === 'cases.csv');
  const found = only.map((file) => join(path, file)).find((file) => isPlainTable(file, asked));
  return found && (asked ?? solverOutputsIn(path).files.length === 0) ? found : undefined;
}

/**
 * The headings that could be results, and those that must be. Where the first columns form a whole grid, they fix each
 * row, so the numbers after them can only follow from them.
 */
export function resultHeadings(path: string): { possible: string[]; certain?: string[] } {
  const { headers, rows: all } = atUserPath(path, () => findTable(readTextFile(path), true, []));
  const lower = headers.map((header) => header.toLowerCase());
  const numeric = numericColumns(lower, all);
  const split = lower.indexOf('split');
  const rows = all.filter(
    ({ cells }) => looksNumeric(cells[numeric[0]] ?? '') && !/^test/i.test(cells[split] ?? ''),
  );
  const possible = numeric.map((k) => headers[k]);
  const levels = (k: number): number => new Set(rows.map(({ cells }) => cells[k])).size;
  const factors = [...headers.keys()].filter((k) => k !== split && levels(k) > 1 && levels(k) < rows.length);
  const count = factors.findIndex((_, k) => product(factors.slice(0, k + 1).map(levels)) === rows.length) + 1;
  const grid = factors.slice(0, count);
  const isWhole =
    count > 1 && new Set(rows.map(({ cells }) => String(grid.map((k) => cells[k])))).size === rows.length;
  const rest = numeric.filter((k) => !grid.includes(k) && levels(k) > 1);
  const isAfter = rest.length > 0 && rest.every((k) => k > grid[count - 1]);
  return { possible, certain: isWhole && isAfter ? rest.map((k) => headers[k]) : undefined };
}

/** The full headings of those `asked` for that a table has. */
export function headingsIn(path: string, asked: string[]): Map<string, string> {
  const { headers } = atUserPath(path, () => findTable(readTextFile(path), true, asked));
  return new Map(
    asked.flatMap((name) =>
      columnsNamed(headers, name)
        .slice(0, 1)
        .map((k) => [name, headers[k]] as const),
    ),
  );
}
