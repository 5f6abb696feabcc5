import type { ReadingConfig } from '../../config/problemSchema';
import { formatShape, plural } from '../../config/wording';
import { FormatError } from '../../formats/formatError';
import type { NdArray } from '../../formats/ndArray';
import { minimumBy, range } from '../../numerics/vector';
import { findTimeAxis, type StoredTimes } from './findTimes';
import { longAxes } from './findVariables';

export interface NamedArray extends NdArray {
  name: string;
}

type Finding = ReturnType<typeof findTimeAxis>;

const described = ({ name, shape }: NamedArray): string => `"${name}" (${formatShape(shape)})`;

/** One number over time. */
const isSeries = ({ shape }: NdArray): boolean => longAxes(shape).length === 1;

const axesOfLength = ({ shape }: NdArray, lengths: number[]): number[] =>
  range(shape.length).filter((axis) => lengths.includes(shape[axis]));

/** The first of the arrays with the most axes. An axis that the config names is one of this array's. */
export function leadingArray(arrays: NamedArray[]): NamedArray {
  return minimumBy(arrays, ({ shape }) => -longAxes(shape).length);
}

/** An array whose time axis follows from the lengths alone, since every array must have an axis as long. */
function settledByLengths(
  arrays: NamedArray[],
  stored: StoredTimes | undefined,
): (Finding & { lead: NamedArray }) | undefined {
  const lengths = stored
    ? [stored.values.length]
    : longAxes(arrays[0].shape).filter((length) => arrays.every(({ shape }) => shape.includes(length)));
  const lead = arrays.find((array) => !isSeries(array) && axesOfLength(array, lengths).length === 1);
  if (!lead) return undefined;
  const [axis] = axesOfLength(lead, lengths);
  if (stored) return { lead, axis, reason: `the one as long as ${stored.place}` };
  if (axis === 0 || arrays.some(isSeries)) return { lead, axis, reason: 'the one as long in every variable' };
  // These could also be variables on the same nodes that were saved at different times.
  return {
    lead,
    axis,
    reason: 'assumed: set "problem.timeAxis" to confirm or change it',
    doubted: [axis - lead.shape.length],
  };
}

/** The time axis of `array`, given that of `lead`: the one in the same place, or else, if `mayDiffer`, the only one as long. */
function matchingAxis(array: NamedArray, lead: NamedArray, axis: number, mayDiffer: boolean): number {
  const count = lead.shape[axis];
  const fitting = axesOfLength(array, [count]);
  const fromEnd = axis - lead.shape.length + array.shape.length;
  const places = axis === 0 ? [0] : axis === lead.shape.length - 1 ? [fromEnd, axis] : [axis, fromEnd];
  const found = places.find((place) => fitting.includes(place));
  if (found !== undefined) return found;
  if (fitting.length === 1 && (mayDiffer || isSeries(array))) return fitting[0];
  const known = `${described(lead)} has ${plural(count, 'snapshot')} along axis ${axis}`;
  if (fitting.length > 1 && mayDiffer)
    throw new FormatError(
      `${known}, but axes ${fitting.join(' and ')} of ${described(array)} are each that long. Save both with time first, or both with time last.`,
    );
  throw new FormatError(
    `the variables have mismatched sizes: ${known}, but ${described(array)} has not. Every variable needs a snapshot at each time.`,
  );
}

/** The axis along which time runs in each array, and why. */
export function findTimeAxes(
  arrays: NamedArray[],
  settings: ReadingConfig,
  stored: StoredTimes | undefined,
  isSolverOutput: boolean,
): Omit<Finding, 'axis'> & { axes: number[] } {
  if (arrays.every(({ shape }) => String(shape) === String(arrays[0].shape))) {
    const { axis, ...why } = findTimeAxis(arrays[0], settings, stored, isSolverOutput);
    return { axes: arrays.map(() => axis), ...why };
  }
  const isOpen = settings.timeAxis === undefined && (!!stored || !isSolverOutput);
  const first = leadingArray(arrays);
  const { lead, axis, ...why } = (isOpen ? settledByLengths(arrays, stored) : undefined) ?? {
    lead: first,
    ...findTimeAxis(first, settings, stored, isSolverOutput),
  };
  return { axes: arrays.map((array) => matchingAxis(array, lead, axis, isOpen && !!stored)), ...why };
}
