// Which columns of a report count its rows.
import { FormatError } from '../formatError';
import { isStepName, isTimeName } from '../text/columnNames';
import { inOrder, type Report } from './report';

/** SU2 writes these three always, and leaves at 0 those that it does not use. */
const SU2_COUNTERS = ['Time_Iter', 'Outer_Iter', 'Inner_Iter'];
const OF_STEPS = /^(time[ _]?step|delta-time|iters-per-timestep)$/i;

export const isSu2Header = (names: string[]): boolean => names.some((name) => SU2_COUNTERS.includes(name));

/** The report in a table of numbers, by its time if that moves, or else by its slowest counter that does. */
export function reportOfColumns(writer: Report['writer'], headings: string[], rows: number[][]): Report {
  const moves = (k: number): boolean => rows.some((row) => row[k] !== rows[0][k]);
  const where = (test: (name: string) => boolean): number[] =>
    [...headings.keys()].filter((k) => test(headings[k]));
  const clocks = where((name) => name === 'Cur_Time' || isTimeName(name));
  const counters = [
    ...SU2_COUNTERS.flatMap((counter) => where((name) => name === counter)),
    ...where((name) => isStepName(name) || OF_STEPS.test(name)),
  ];
  const column = [...clocks, ...counters].find(moves) ?? [...clocks, ...counters].at(0);
  if (column === undefined && rows.length > 1)
    throw new FormatError('no column is headed as the time or the iteration.');
  const kept = [...headings.keys()].filter((k) => !clocks.includes(k) && !counters.includes(k));
  const isTime = column !== undefined && (clocks.includes(column) || /^time/i.test(headings[column]));
  return {
    writer,
    names: kept.map((k) => headings[k]),
    clock: isTime && rows.length > 1 ? 'time' : 'iteration',
    ...inOrder(
      rows.map((row) => (column === undefined ? 0 : row[column])),
      rows.map((row) => kept.map((k) => row[k])),
    ),
  };
}
