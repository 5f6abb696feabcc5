import { asInputError } from '../../config/inputError';
import type { ReadingConfig } from '../../config/problemSchema';
import { formatNumber, formatShape, plural } from '../../config/wording';
import { openDataFile, type DataFile, type Variable } from '../../formats/dataFile';
import { FormatError } from '../../formats/formatError';
import { moveAxisFirst, type NdArray } from '../../formats/ndArray';
import { norm, product } from '../../numerics/vector';
import { fieldGroups, gridShape, type StateLayout } from '../../rom/stateLayout';
import { timesComplaint, type Trajectory } from '../../rom/trajectory';
import { findTimeAxes, leadingArray, type NamedArray } from './findTimeAxes';
import { resolveTimes, storedTimes, timesOnEdge } from './findTimes';
import { snapshotVariables } from './findVariables';
import { joinVariables } from './joinVariables';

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

/** The fields and their grids, in words. */
function describeFields(layout: StateLayout): string {
  const names = [...layout.fields];
  return fieldGroups(layout)
    .map((group) => {
      const own = `${plural(group.fieldCount, 'field')} (${names.splice(0, group.fieldCount).join(', ')})`;
      return `${own} on a grid of ${formatShape(gridShape(group))}`;
    })
    .join(', and ');
}

/** Finds the snapshots, their times and their layout in an open file, as far as the settings leave them open. */
export function trajectoryIn(file: DataFile, place: SnapshotPlace, settings: ReadingConfig): Trajectory {
  const variables = snapshotVariables(file, settings.variable, place.slice !== undefined);
  const arrays = variables.map((variable): NamedArray => ({
    name: variable.name,
    ...readArray(file, variable, place),
  }));
  const empty = arrays.find(({ shape, data }) => shape.length === 0 || data.length === 0);
  if (empty) throw new FormatError(`"${empty.name}" holds no snapshots.`);
  let stored = storedTimes(file, settings, variables, leadingArray(arrays).shape, place.slice);
  if (!stored && arrays.length === 1) {
    const edge = timesOnEdge(arrays[0], settings, file.isText);
    [arrays[0], stored] = [{ name: arrays[0].name, ...edge.array }, edge.stored];
  }
  const { axes, reason, doubted } = findTimeAxes(arrays, settings, stored, place.isSolverOutput ?? false);
  const storedComplaint = stored && timesComplaint(stored.values);
  if (storedComplaint) throw new FormatError(`in ${stored?.place}, ${storedComplaint}`);
  const times = resolveTimes(file, settings, stored, arrays[0].shape[axes[0]]);
  const complaint = timesComplaint(times.values);
  if (complaint) throw new FormatError(complaint);

  const { states, layout } = joinVariables(
    file,
    variables,
    arrays.map((array, k) => moveAxisFirst(array, axes[k])),
    settings.shape,
  );
  const span = [times.values[0], times.values[states.rows - 1]]
    .map((time) => formatNumber(time, 5))
    .join(' to ');
  const along = new Set(axes).size > 1 ? `axes ${axes.join(', ')}` : `axis ${axes[0]}`;
  const reading = `${plural(states.rows, 'snapshot')} along ${along} (${reason}), at times ${span} from ${times.place}; ${describeFields(layout)}`;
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
