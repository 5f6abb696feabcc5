// Which column of a table holds the time.
import { range } from '../../numerics/vector';
import { isPlainTimeName, isStepName, isTimeName } from './columnNames';
import { columnOf, type NumberTable } from './numberTable';
import { cellError } from './textCells';

/** A restart sets a few times back. */
const RISING_SHARE = 0.8;
/** Steps within this fraction of their mean are even, as far as rounded text shows. */
const EVEN = 0.02;

const stepsOf = (values: Float64Array): Float64Array =>
  values.subarray(1).map((value, n) => value - values[n]);

function rises(values: Float64Array): boolean {
  const steps = stepsOf(values);
  return steps.filter((step) => step > 0).length >= RISING_SHARE * steps.length;
}

function isEven(values: Float64Array): boolean {
  const usual = (values[values.length - 1] - values[0]) / (values.length - 1);
  return stepsOf(values).every((step) => Math.abs(step - usual) <= EVEN * usual);
}

/** A capital T is as often a temperature, so it is the time only if no other column looks more like one. */
function likeliestTime(table: NumberTable, names: string[]): number | undefined {
  const rising = range(table.width).filter(
    (column) => names[column] !== '' && rises(columnOf(table, column)),
  );
  const isClock = (column: number): boolean => !isStepName(names[column]) && isEven(columnOf(table, column));
  return names[0] === 'T' && rising[0] === 0 && !rising.some((column) => /time/i.test(names[column]))
    ? 0
    : (rising.find(isClock) ?? rising.at(0));
}

export function findTimeColumn(table: NumberTable): number | undefined {
  if (!table.header) return undefined;
  const { names, line } = table.header;
  const all = range(names.length).filter((column) => isTimeName(names[column]));
  const sure = all.filter((column) => names[column] !== 'T');
  if (sure.length === 0) return all.find((column) => column === likeliestTime(table, names));
  // A plain "time" counts before a solver's own word, and that before a T with some unit.
  const best = [
    sure.filter((column) => isPlainTimeName(names[column]) && !/^T\b/.test(names[column])),
    sure.filter((column) => !isPlainTimeName(names[column])),
    sure,
  ].find(({ length }) => length > 0);
  if (best && best.length > 1)
    throw cellError(line, best[1], `both this and column ${best[0] + 1} are headed as the time. Rename one.`);
  return best?.[0];
}
