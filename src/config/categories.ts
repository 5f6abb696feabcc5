// Parameters whose values are names, such as materials.
import type { TableRow } from '../formats/text/table';
import type { ParameterRanges, Point } from '../parameters/ranges';
import { MAX_CATEGORIES } from './schema';
import { suggest } from './suggestion';

/** Text under these headers says who ran a case or what it is called, and nothing of its physics. */
const BOOKKEEPING =
  /^((case|run|sim|simulation|job)[ _]?)?(name|title|tag|author|user|owner|operator|host|machine|cluster|queue|folder|directory|log|start|initial([ _]?(state|condition))?|ic)$/;

/** Short of all rows, so that one slip in a column is an error rather than a lost parameter. */
const SHARING = 0.8;

/** Why a value cannot be this parameter's, if it cannot. */
export function valueComplaint(
  name: string,
  { values }: Pick<ParameterRanges[string], 'values'>,
  value: Point[string],
): string | undefined {
  if (!values)
    return typeof value === 'number'
      ? undefined
      : `parameter "${name}" takes a number, not ${JSON.stringify(value)}.`;
  if (typeof value === 'string' && values.includes(value)) return undefined;
  return `parameter "${name}" has no value ${JSON.stringify(value)}. ${suggest(String(value), values)}`;
}

/**
 * Which of some columns of text are parameters. One is if nearly every row shares its name with a training case, or if
 * the cases cannot be told apart without it. `numeric` are the columns that are parameters already.
 */
export function categoryColumns(
  rows: TableRow[],
  training: TableRow[],
  lowerHeaders: string[],
  numeric: number[],
  text: number[],
): number[] {
  const countOf = (columns: number[]): number =>
    new Set(training.map(({ cells }) => JSON.stringify(columns.map((k) => cells[k])))).size;
  const possible = text.filter(
    (k) => !BOOKKEEPING.test(lowerHeaders[k]) && countOf([k]) > 1 && countOf([k]) <= MAX_CATEGORIES,
  );
  const isShared = (k: number): boolean =>
    rows.filter(
      (row) =>
        row.cells[k] !== '' && training.some((other) => other !== row && other.cells[k] === row.cells[k]),
    ).length >=
    SHARING * rows.length;
  const chosen: number[] = [];
  for (const k of possible.toSorted((a, b) => countOf([a]) - countOf([b]))) {
    // A column that only renames another, such as a symbol beside a material, says nothing new.
    const isImplied = [...numeric, ...chosen].some(
      (other) => countOf([other, k]) === countOf([other]) && countOf([other]) < training.length,
    );
    const separates = countOf([...numeric, ...chosen, k]) > countOf([...numeric, ...chosen]);
    if (separates || (isShared(k) && !isImplied)) chosen.push(k);
  }
  return chosen;
}
