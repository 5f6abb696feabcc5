// The history of a case's inputs: from a file of its own, or from beside the snapshots.
import { readFileSync, statSync } from 'node:fs';
import { atUserPath } from '../../config/inputError';
import { quoteAll, suggest } from '../../config/suggestion';
import { formatNumber, formatShape } from '../../config/wording';
import { clipped, type History } from '../../data/history';
import type { DataFile } from '../../formats/dataFile';
import { FormatError, quote } from '../../formats/formatError';
import { checkLimit, LIMITS } from '../../formats/limits';
import { parseHistoryTable, type HistoryColumns } from '../../formats/text/historyTable';
import { decodeText } from '../../formats/text/text';
import { fromRows, transpose } from '../../numerics/matrix';
import { lastOf } from '../../numerics/vector';
import { timeFactor } from './conventions';
import { longAxes, shortName, timeVariables } from './findVariables';
import { withDataFile } from './withDataFile';

const ARRAY_FILE = /\.(npz|npy|mat|h5|hdf5?|nc4?)$/i;
/** Times in files are rounded. A history may fall short of its case by this share of a step. */
const ROUNDING = 0.01;

export function historyText(path: string): string {
  checkLimit(statSync(path).size, LIMITS.textBytes, 'bytes in this text file');
  return decodeText(readFileSync(path));
}

function checked({ times, timeUnit, columns, lineOf }: HistoryColumns, names: string[]): History {
  const refuse = (n: number, cause: string): FormatError =>
    new FormatError(lineOf ? cause : `at index ${n}, ${cause}`, lineOf?.(n));
  times.forEach((time, n) => {
    if (!Number.isFinite(time)) throw refuse(n, `the time is ${time}.`);
    if (time < times[n - 1])
      throw refuse(
        n,
        `the times run backward: ${times[n - 1]} is followed by ${time}. For a jump, give two rows at one time.`,
      );
    const odd = columns.findIndex(({ values }) => !Number.isFinite(values[n]));
    if (odd >= 0) throw refuse(n, `input ${quote(names[odd])} is ${columns[odd].values[n]}.`);
  });
  if (!(lastOf(times) > times[0])) throw refuse(0, 'a history needs rows at two times or more.');
  return {
    times,
    values: transpose(fromRows(columns.map(({ values }) => values))),
    timeUnit,
    units: columns.map(({ units }) => units),
  };
}

/** The arrays of these names, and the file's own times unless they are as long as the `known` ones. */
function arraysIn(file: DataFile, names: string[], slice?: number, known?: Float64Array): HistoryColumns {
  const vectorOf = ({ name, shape }: DataFile['variables'][number]): Float64Array => {
    const isStacked = slice !== undefined && longAxes(shape).length === 2;
    if (!isStacked && longAxes(shape).length > 1)
      throw new FormatError(
        `input ${quote(name)} must have one value for each time, and has the shape ${formatShape(shape)}.`,
      );
    return file.read(name, isStacked ? slice : undefined).data;
  };
  const columns = names.map((name) => {
    const found =
      file.variables.find((one) => one.name === name) ??
      file.variables.find((one) => shortName(one) === name);
    if (found) return { values: vectorOf(found), units: found.units };
    const held = file.isText
      ? (file.variables[0].componentNames ?? [])
      : file.variables.map((one) => one.name);
    const advice = known
      ? ' If the histories are files of their own, name them in a column "inputs" of the table of cases.'
      : '';
    throw new FormatError(
      `there is no ${file.isText ? 'column' : 'array'} for input ${quote(name)}. ${suggest(name, held)}${advice}`,
    );
  });
  const { length } = columns[0].values;
  if (columns.some(({ values }) => values.length !== length))
    throw new FormatError(`the inputs ${quoteAll(names)} differ in length.`);
  const clocks = timeVariables(file, slice !== undefined).filter(({ name }) => !names.includes(name));
  if (known?.length === length) return { times: known, columns };
  const clock = clocks.find(({ shape }) => longAxes(shape).at(-1) === length);
  if (!clock)
    throw new FormatError(
      `input ${quote(names[0])} has ${length} values, and no array of times is that long.`,
    );
  return { times: vectorOf(clock), timeUnit: clock.units, columns };
}

/** With its times in `timeUnit`, if both that and its own are known. */
function converted(history: History, timeUnit?: string): History {
  const factor = timeFactor(history.timeUnit, { timeUnit });
  return {
    ...history,
    times: history.times.map((time) => factor * time),
    timeUnit: timeUnit ?? history.timeUnit,
  };
}

function overCase(history: History, times: Float64Array, lineOf?: HistoryColumns['lineOf']): History {
  const [from, to, own] = [times[0], lastOf(times), history.times];
  const slack = (ROUNDING * (to - from)) / (times.length - 1);
  const [begins, ends] = [
    `begins at time ${formatNumber(own[0], 6)}, after its case does at ${formatNumber(from, 6)}`,
    `ends at time ${formatNumber(lastOf(own), 6)}, before its case does at ${formatNumber(to, 6)}`,
  ];
  if (own[0] > from + slack)
    throw new FormatError(`the history ${begins}. Add a row at that time.`, lineOf?.(0));
  if (lastOf(own) < to - slack)
    throw new FormatError(`the history ${ends}. Add a row at that time.`, lineOf?.(own.length - 1));
  return clipped(history, from, to);
}

/** A table, or a file of arrays. `overCase` cuts it to the times of a case, which it must cover. */
export async function openHistory(
  path: string,
  names: string[],
  timeUnit?: string,
): Promise<{ history: History; overCase: (times: Float64Array) => History }> {
  const found = ARRAY_FILE.test(path)
    ? await withDataFile(path, (file) => arraysIn(file, names))
    : atUserPath(path, () => parseHistoryTable(historyText(path), names));
  const history = atUserPath(path, () => converted(checked(found, names), timeUnit));
  return { history, overCase: (times) => atUserPath(path, () => overCase(history, times, found.lineOf)) };
}

export async function readHistory(path: string, names: string[], timeUnit?: string): Promise<History> {
  return (await openHistory(path, names, timeUnit)).history;
}

/** The inputs in a case's own file, whose snapshots are at these times. */
export function historyIn(
  file: DataFile,
  names: string[],
  times: Float64Array,
  slice?: number,
  timeUnit?: string,
): History {
  return overCase(converted(checked(arraysIn(file, names, slice, times), names), timeUnit), times);
}
