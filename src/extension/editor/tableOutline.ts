import { readCasesTable } from '../../config/casesTable';
import type { ParameterRanges } from '../../parameters/ranges';
import type { Spot } from './configOutline';

/**
 * What a place in a table of cases stands for: a case's row for its point, and a header for its parameter or else the whole
 * table. `line` counts from 0, and the spot's extent is within that line.
 */
export function spotInTable(
  path: string,
  ranges: ParameterRanges,
  { line, text, character }: { line: number; text: string; character: number },
): Spot | undefined {
  const names = Object.keys(ranges);
  const { cases } = readCasesTable(path, names.length > 0 ? names : undefined, ranges);
  const row = cases.find((one) => one.line === line + 1);
  if (row) return { kind: 'probe', point: row.point, start: 0, end: text.length };
  const cell = [...text.matchAll(/"[^"]*"|[^,;\t|]+/g)].find(
    (match) => match.index <= character && character < match.index + match[0].length,
  );
  if (!cell || line + 1 > cases[0].line) return undefined;
  const header = cell[0].replaceAll('"', '').trim().toLowerCase();
  const name = names.find((own) => own.toLowerCase() === header);
  const extent = { start: cell.index, end: cell.index + cell[0].length };
  return name === undefined ? { kind: 'cases', ...extent } : { kind: 'parameter', name, ...extent };
}
