import { asInputError } from '../../config/inputError';
import type { ReadingConfig } from '../../config/problemSchema';
import { formatNumber, formatShape, plural } from '../../config/wording';
import { openDataFile, type DataFile, type Variable } from '../../formats/dataFile';
import { FormatError } from '../../formats/formatError';
import { moveAxisFirst, type NdArray } from '../../formats/ndArray';
import { adjoin, type Matrix } from '../../numerics/matrix';
import { norm, product, range } from '../../numerics/vector';
import type { StateLayout } from '../../rom/stateLayout';
import { timesComplaint, type Trajectory } from '../../rom/trajectory';
import { findArrangement, findAxes } from './findLayout';
import { findTimeAxis, resolveTimes, storedTimes, timesOnEdge } from './findTimes';
import { shortName, snapshotVariables } from './findVariables';

/** An imaginary part this much smaller than the real one is what a Fourier transform left behind. */
export const ROUND_OFF = 1e-6;

/** Where one simulation's snapshots are. */
export interface SnapshotPlace {
  file: string;
  slice?: number;
  /** How many slices the file must have, if that is known. */
  stackSize?: number;
  /** A solver is told to put time first, so that need not be asked. */
  isSolverOutput?: boolean;
}

export async function withDataFile<T>(path: string, use: (file: DataFile) => T): Promise<T> {
  let file: DataFile | undefined;
  try {
    return use((file = await openDataFile(path)));
  } catch (error) {
    throw asInputError(path, error);
  } finally {
    file?.close();
  }
}

/** Refuses NaN and infinity, naming the first by its index in the file. */
export function checkFinite(
  file: DataFile,
  name: string,
  { shape, data, imaginary }: NdArray,
  slice?: number,
): void {
  for (const part of imaginary ? [data, imaginary] : [data]) {
    let flat = 0;
    while (flat < part.length && Number.isFinite(part[flat])) flat++;
    if (flat === part.length) continue;
    const index = shape.map((length, axis) => Math.floor(flat / product(shape.slice(axis + 1))) % length);
    const place = file.isText
      ? `row ${index[0] + 1}, column ${index[1] + 1} of the values`
      : `${name}[${[...(slice === undefined ? [] : [slice]), ...index].join(', ')}]`;
    throw new FormatError(`${place} is ${part[flat]}. Snapshots must be finite numbers.`);
  }
}

function readArray(file: DataFile, { name, shape }: Variable, { slice, stackSize }: SnapshotPlace): NdArray {
  if (stackSize !== undefined && shape[0] !== stackSize) {
    throw new FormatError(
      `${stackSize} rows of the table of cases name this file, but "${name}" (${formatShape(shape)}) stacks ${shape[0]} cases. Add a column "slice" to say which is which.`,
    );
  }
  const array = file.read(name, slice);
  checkFinite(file, name, array, slice);
  return array.imaginary && norm(array.imaginary) <= ROUND_OFF * norm(array.data)
    ? { shape: array.shape, data: array.data }
    : array;
}

/** The states of several arrays, with time first, as one: real parts and then imaginary ones, each field after the other. */
function joinFields(
  file: DataFile,
  variables: Variable[],
  arrays: NdArray[],
  grid?: number[],
): { states: Matrix; layout: StateLayout } {
  const [rows, ...shape] = arrays[0].shape;
  const asMatrix = (data: Float64Array): Matrix => ({ rows, columns: data.length / rows, data });
  const isComplex = arrays.some(({ imaginary }) => imaginary);
  const parts = [
    ...arrays.map(({ data }) => data),
    ...(isComplex ? arrays.map(({ data, imaginary }) => imaginary ?? new Float64Array(data.length)) : []),
  ].map(asMatrix);
  let { fields, grid: counts, isInterleaved } = findArrangement(parts[0], shape, grid);
  // Fields cannot both alternate and follow one another.
  if (isInterleaved && parts.length > 1) [fields, counts, isInterleaved] = [1, [...counts, fields], false];
  const names = variables.flatMap((variable) => {
    const name = ['array', 'values', 'arr_0'].includes(variable.name) ? 'u' : shortName(variable);
    return fields > 1 ? range(fields).map((k) => `${name}${k + 1}`) : [name];
  });
  return {
    states: parts.length > 1 ? adjoin(parts) : parts[0],
    layout: {
      fields: isComplex ? ['Re', 'Im'].flatMap((part) => names.map((name) => `${part} ${name}`)) : names,
      axes: findAxes(file, counts),
      isInterleaved,
      isComplex,
      fileShape: variables.length > 1 ? [variables.length, ...shape] : shape,
    },
  };
}

/** Finds the snapshots, their times and their layout in an open file, as far as the settings leave them open. */
export function trajectoryIn(file: DataFile, place: SnapshotPlace, settings: ReadingConfig): Trajectory {
  const variables = snapshotVariables(file, settings.variable, place.slice !== undefined);
  const odd = variables.find(({ shape }) => String(shape) !== String(variables[0].shape));
  if (odd) {
    throw new FormatError(
      `the fields have mismatched sizes: "${variables[0].name}" is ${formatShape(variables[0].shape)}, and "${odd.name}" is ${formatShape(odd.shape)}.`,
    );
  }
  const arrays = variables.map((variable) => readArray(file, variable, place));
  if (arrays[0].shape.length === 0 || arrays[0].data.length === 0)
    throw new FormatError(`"${variables[0].name}" holds no snapshots.`);
  let stored = storedTimes(file, settings, arrays[0].shape, place.slice);
  if (!stored && arrays.length === 1)
    ({ array: arrays[0], stored } = timesOnEdge(arrays[0], settings, file.isText));
  const { axis, reason, doubted } = findTimeAxis(arrays[0], settings, stored, place.isSolverOutput ?? false);
  const storedComplaint = stored && timesComplaint(stored.values);
  if (storedComplaint) throw new FormatError(`in ${stored?.place}, ${storedComplaint}`);
  const times = resolveTimes(file, settings, stored, arrays[0].shape[axis]);
  const complaint = timesComplaint(times.values);
  if (complaint) throw new FormatError(complaint);

  const { states, layout } = joinFields(
    file,
    variables,
    arrays.map((array) => moveAxisFirst(array, axis)),
    settings.shape,
  );
  const span = [times.values[0], times.values[states.rows - 1]]
    .map((time) => formatNumber(time, 5))
    .join(' to ');
  const reading =
    `${plural(states.rows, 'snapshot')} along axis ${axis} (${reason}), at times ${span} from ${times.place}; ` +
    `${plural(layout.fields.length, 'field')} (${layout.fields.join(', ')}) on a grid of ${formatShape(layout.axes.map(({ count }) => count))}`;
  return {
    ...states,
    times: times.values,
    layout,
    origin: { file: place.file, reading, possibleTimeAxes: doubted },
  };
}

export function readTrajectory(place: SnapshotPlace, settings: ReadingConfig): Promise<Trajectory> {
  return withDataFile(place.file, (file) => trajectoryIn(file, place, settings));
}
