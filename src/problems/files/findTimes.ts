import type { ReadingConfig } from '../../config/problemSchema';
import { quoteAll } from '../../config/suggestion';
import { formatNumber, formatShape } from '../../config/wording';
import type { DataFile, Variable } from '../../formats/dataFile';
import { FormatError } from '../../formats/formatError';
import type { NdArray } from '../../formats/ndArray';
import { column, row, rowRange, selectColumns, type Matrix } from '../../numerics/matrix';
import { isSameGrid } from '../../numerics/resampling';
import { lastOf, linspace, product, range, spreadIndices } from '../../numerics/vector';
import {
  longAxes,
  namedVariable,
  OpenQuestion,
  risingVectors,
  shortName,
  timeVariables,
} from './findVariables';
import { STEADY_HINT } from './steadyCase';

/** Times that a file holds. */
export interface StoredTimes {
  values: Float64Array;
  /** Where, in words. */
  place: string;
  /** The axis of the snapshots that they run along, if their place tells. */
  axis?: number;
  unit?: string;
}

const TABLE_EDGES = ['first column', 'first row'];

/** The vector of times that goes with snapshots of this shape, if the file has one besides the `snapshots` themselves. */
export function storedTimes(
  file: DataFile,
  { time }: ReadingConfig,
  snapshots: Variable[],
  shape: number[],
  slice?: number,
): StoredTimes | undefined {
  if (typeof time === 'string' && TABLE_EDGES.includes(time)) return undefined;
  const all =
    typeof time === 'string'
      ? [namedVariable(file, time)]
      : timeVariables(file, slice !== undefined).filter((variable) => !snapshots.includes(variable));
  const lengthOf = (variable: Variable): number => longAxes(variable.shape).at(-1) ?? 1;
  const fitting = all.filter((variable) => shape.includes(lengthOf(variable)));
  if (fitting.length === 0 && (all.length === 0 || typeof time === 'object')) return undefined;
  if (fitting.length === 0)
    throw new FormatError(
      `"${all[0].name}" has ${lengthOf(all[0])} times, but no axis of the snapshots (${formatShape(shape)}) is that long.`,
    );
  if (fitting.length > 1) {
    if (typeof time === 'object') return undefined;
    const names = fitting.map(({ name }) => name);
    throw new OpenQuestion(
      'time',
      `several arrays could be the times: ${quoteAll(names)}. Set "problem.time" to one of them.`,
      names,
    );
  }
  const [{ name, shape: timeShape, dimensions, units }] = fitting;
  const named = snapshots.map(
    (variable) =>
      variable.dimensions?.slice(slice === undefined ? 0 : 1).indexOf(dimensions?.at(-1) || '?') ?? -1,
  );
  const axis =
    file.isText && !dimensions
      ? 0
      : named.every((own) => own >= 0 && own === named[0])
        ? named[0]
        : undefined;
  const { data } = file.read(name, longAxes(timeShape).length > 1 ? slice : undefined);
  return {
    values: data,
    place: file.isText ? (dimensions ? 'the header' : 'the time column') : `"${name}"`,
    unit: units,
    ...(axis !== undefined && { axis }),
  };
}

/** Splits the times off a table whose first column or row holds them without a heading. */
export function timesOnEdge(
  array: NdArray,
  { time, timeAxis }: ReadingConfig,
  isText: boolean,
): { array: NdArray; stored?: StoredTimes } {
  if (array.shape.length !== 2 || array.shape.includes(0)) return { array };
  const table: Matrix = { rows: array.shape[0], columns: array.shape[1], data: array.data };
  const first = column(table, 0);
  const increases = first.length > 2 && first.every((value, n) => n === 0 || value > first[n - 1]);
  // A column that runs from the config's start to its end leaves no doubt.
  const isTheSpan =
    typeof time === 'object' && isSameGrid([time.start, time.end], [first[0], first[first.length - 1]]);
  const asArray = ({ rows, columns, data }: Matrix): NdArray => ({ shape: [rows, columns], data });
  if (time === 'first row')
    return {
      array: asArray(rowRange(table, 1, table.rows)),
      stored: { values: row(table, 0).slice(), place: 'the first row', axis: 1 },
    };
  if (time === 'first column' || (isText && increases && isTheSpan))
    return {
      array: asArray(selectColumns(table, range(table.columns).slice(1))),
      stored: { values: first, place: 'the first column', axis: 0 },
    };
  const isEven = increases && isSameGrid(first, linspace(first[0], first[first.length - 1], first.length));
  if (isText && timeAxis === undefined && (time === undefined ? increases : isEven)) {
    throw new OpenQuestion(
      'time',
      `the first column is not headed as the time, but rises from ${formatNumber(first[0], 5)} to ${formatNumber(first[first.length - 1], 5)}. If it is the time, set "problem.time" to "first column". If it is data, give the span in "problem.time" and set "problem.timeAxis" to 0.`,
      ['first column'],
    );
  }
  return { array };
}

/** The mean square of sixth differences along an axis, over some lines. For white noise it is the variance. */
function roughness({ shape, data }: NdArray, axis: number): number {
  const weights = [1, -6, 15, -20, 15, -6, 1];
  const stride = product(shape.slice(axis + 1));
  const starts = spreadIndices(0, data.length - 1, 4999).filter(
    (i) => (Math.floor(i / stride) % shape[axis]) + weights.length <= shape[axis],
  );
  const squares = starts.map(
    (i) => weights.reduce((total, weight, k) => total + weight * data[i + k * stride], 0) ** 2,
  );
  return squares.reduce((total, square) => total + square, 0) / (924 * starts.length);
}

/** Whether values jump about along the first axis and run smoothly along the last, as with a flattened grid first. */
function looksTransposed(array: NdArray, first: number): boolean {
  const values = spreadIndices(0, array.data.length - 1, 4999).map((i) => array.data[i]);
  const centre = values.reduce((total, value) => total + value, 0) / values.length;
  const variance = values.reduce((total, value) => total + (value - centre) ** 2, 0) / values.length;
  const along = roughness(array, first);
  return along > 1e-3 * variance && along > 1e3 * roughness(array, array.shape.length - 1);
}

/** The axis along which time runs, and why. */
export function findTimeAxis(
  array: NdArray,
  { timeAxis, shape: grid }: ReadingConfig,
  stored: StoredTimes | undefined,
  isSolverOutput: boolean,
): { axis: number; reason: string; doubted?: number[] } {
  const { shape } = array;
  const described = `the snapshots (${formatShape(shape)})`;
  if (timeAxis !== undefined) {
    const axis = timeAxis < 0 ? shape.length + timeAxis : timeAxis;
    if (!(axis in shape))
      throw new FormatError(`"problem.timeAxis" is ${timeAxis}, but ${described} have no such axis.`);
    if (stored && stored.values.length !== shape[axis])
      throw new FormatError(
        `${stored.place} has ${stored.values.length} times, but axis ${axis} of ${described} has ${shape[axis]}.`,
      );
    return { axis, reason: 'as the config says' };
  }
  if (stored?.axis !== undefined) return { axis: stored.axis, reason: `as ${stored.place} runs` };
  const possible = range(shape.length).filter((axis) =>
    stored ? shape[axis] === stored.values.length : shape[axis] !== 1,
  );
  if (possible.length <= 1)
    return {
      axis: possible.at(0) ?? 0,
      reason: stored ? `the one as long as ${stored.place}` : 'the only one',
    };
  const leavesGrid = (axis: number, exactly: boolean): boolean => {
    const fields = product(shape) / shape[axis] / product(grid ?? [NaN]);
    return exactly ? fields === 1 : Number.isInteger(fields);
  };
  const fitting = [true, false]
    .map((exactly) => possible.filter((axis) => leavesGrid(axis, exactly)))
    .find((axes) => axes.length > 0);
  if (fitting?.length === 1) return { axis: fitting[0], reason: 'the one that leaves "problem.shape"' };
  const [first] = fitting ?? possible;
  if (isSolverOutput) return { axis: first, reason: 'the first' };
  if (!stored && !looksTransposed(array, first))
    return {
      axis: first,
      reason: 'assumed: set "problem.timeAxis" to confirm or change it',
      doubted: fitting ?? possible,
    };
  const doubt = stored
    ? `axes ${possible.join(' and ')} of ${described} are each as long as ${stored.place}`
    : `${described} are rough along their first axis and smooth along their last`;
  throw new OpenQuestion(
    'timeAxis',
    `${doubt}, so the time axis is ambiguous. Set "problem.timeAxis" to 0 for the first, or -1 for the last.`,
    possible,
  );
}

/** The times of `count` snapshots, and where they come from. The config's span overrules the file's. */
export function resolveTimes(
  file: DataFile,
  { time, inputs }: ReadingConfig,
  stored: StoredTimes | undefined,
  count: number,
  ofHistory?: Float64Array,
): StoredTimes {
  if (typeof time === 'object') {
    const values = stored?.values ?? linspace(0, 1, count);
    const scale = (time.end - time.start) / Math.abs(values[count - 1] - values[0]);
    return {
      values: values.map((value) => time.start + (value - values[0]) * scale),
      place: stored ? `the config, spaced as ${stored.place}` : 'the config',
    };
  }
  if (stored) return stored;
  const step = file.variables.find(
    (variable) => shortName(variable).toLowerCase() === 'dt' && product(variable.shape) === 1,
  );
  if (step)
    return {
      values: linspace(0, (count - 1) * file.read(step.name).data[0], count),
      place: `"${step.name}"`,
    };
  const rising = risingVectors(file, count);
  if (rising.length > 0)
    throw new OpenQuestion(
      'time',
      `no array is named like the times, but ${quoteAll(rising)} could be them. Set "problem.time" to that name, or else to a span such as { "start": 0, "end": 1 }.`,
      rising,
    );
  if (ofHistory?.length === count) return { values: ofHistory, place: 'its history' };
  // No span can be assumed, as it would pair the snapshots with the wrong inputs.
  if (ofHistory)
    throw new FormatError(
      `the file holds no times, and its history has ${ofHistory.length} for its ${count} snapshots. Save the times beside them, or give their span in the config, such as "time": { "start": ${ofHistory[0]}, "end": ${lastOf(ofHistory)} } under "problem".`,
    );
  // Driven cases may differ in length, so what they share is their step.
  if (inputs) return { values: linspace(0, count - 1, count), place: 'the count of the snapshots' };
  throw new OpenQuestion(
    'time',
    `the file holds no times. Give them in the config, such as "time": { "start": 0, "end": 1 } under "problem". ${STEADY_HINT}`,
  );
}
