import { basename } from 'node:path';
import type { Case } from '../../config/casesTable';
import type { ReadingConfig } from '../../config/problemSchema';
import { formatNumber, formatShape, plural } from '../../config/wording';
import type { History } from '../../data/history';
import { takeMask } from '../../data/mask';
import { fieldGroups, gridShape, type StateLayout } from '../../data/stateLayout';
import { MIN_SNAPSHOTS, timesComplaint, type Trajectory } from '../../data/trajectory';
import type { DataFile, Variable } from '../../formats/dataFile';
import { BrokenCase, FormatError } from '../../formats/formatError';
import { fromParts, moveAxisFirst, type NdArray } from '../../formats/ndArray';
import { describeMesh, type Mesh } from '../../mesh/mesh';
import { selectRows } from '../../numerics/matrix';
import { bare } from '../../numerics/strips';
import { norm, range } from '../../numerics/vector';
import type { Scratch } from '../problem';
import { checkIsNotAllMask, checkSnapshots, placeInFile, unravel } from './checkNumbers';
import { arranged, timeFactor, unitNotes, without, type Conventions } from './conventions';
import { findTimeAxes, leadingArray, type NamedArray } from './findTimeAxes';
import { resolveTimes, storedTimes, timesOnEdge } from './findTimes';
import { snapshotVariables } from './findVariables';
import { joinVariables } from './joinVariables';
import { meshArrays } from './meshFile';
import { arraysOnReference } from './ownMeshes';
import { historyIn, openHistory } from './readHistory';
import type { Reference } from './referenceMesh';
import { readSeries, type SeriesReading } from './seriesTrajectory';
import { snapshotOrder } from './snapshotOrder';
import { isSteadyCase, STEADY_HINT } from './steadyCase';
import { withDataFile } from './withDataFile';

/** An imaginary part this much smaller than the real one is what a Fourier transform left behind. */
export const ROUND_OFF = 1e-6;

const USUAL_WEIGHTING: ReadingConfig['weighting'] = 'equal';

/** Where one simulation's snapshots are. */
export interface SnapshotPlace {
  file: string;
  slice?: number;
  /** The file with the history of its inputs, if its own has not. */
  inputs?: string;
  /** That history, whose times are the case's if it has none of its own. */
  history?: History;
  /** How many slices the file must have, if that is known. */
  stackSize?: number;
  stackRows?: Case['stackRows'];
  /** Those of the study's first case. */
  conventions?: Conventions;
  /** A solver is told to put time first, so that need not be asked. */
  isSolverOutput?: boolean;
  /** For a case that is only converted: it may have any number of snapshots, and any values. */
  isUnchecked?: boolean;
  /** The mesh of plain arrays, and its file. */
  mesh?: { file: string; mesh: Mesh };
  /** For a solver's own output: the mesh to hold it on, if not its own. */
  reference?: Reference;
  scratch?: Scratch;
}

/** Rows that name one file are its slices. If it has no axis for so many, one of the rows is a slip. */
function checkIsStack({ series, variables }: DataFile, { file, stackRows }: SnapshotPlace): void {
  if (!stackRows) return;
  const { table, lines } = stackRows;
  if (!series && variables.some(({ shape }) => shape[0] === lines.length)) return;
  throw new FormatError(
    `this row names ${basename(file)} again, after line ${lines[0]}. Correct or remove one of the rows. If the file holds several cases, add a column "slice" to say which is which.`,
    lines[1],
    table,
  );
}

function readArray(file: DataFile, { name, shape }: Variable, { slice, stackSize }: SnapshotPlace): NdArray {
  if (stackSize !== undefined && shape[0] !== stackSize) {
    throw new FormatError(
      `${stackSize} rows of the table of cases name this file, but "${name}" (${formatShape(shape)}) stacks ${shape[0]} cases. Add a column "slice" to say which is which.`,
    );
  }
  const array = file.read(name, slice);
  return array.imaginary && norm(array.imaginary) <= ROUND_OFF * norm(array.data)
    ? { shape: array.shape, data: array.data }
    : array;
}

/** The fields and their grids, in words. */
function describeFields(layout: StateLayout): string {
  const { mesh, variables = [] } = layout;
  if (mesh) {
    const places = variables.map(({ name, location }) => (location ? `${name} on ${location}s` : name));
    return `${places.join(', ')}, of a mesh with ${describeMesh(mesh)}`;
  }
  if (variables.length > 1 && variables.every(({ shape }) => shape.length === 0))
    return `${plural(variables.length, 'field')} (${layout.fields.join(', ')}) of one value each`;
  const names = [...layout.fields];
  return fieldGroups(layout)
    .map((group) => {
      const own = `${plural(group.fieldCount, 'field')} (${names.splice(0, group.fieldCount).join(', ')})`;
      return `${own} on a grid of ${formatShape(gridShape(group))}`;
    })
    .join(', and ');
}

function checkTimes(times: Float64Array, { isUnchecked }: SnapshotPlace, prefix: string = ''): void {
  const odd = times.findIndex((time) => !Number.isFinite(time));
  if (odd >= 0) throw new FormatError(`${prefix}the time at index ${odd} is ${times[odd]}.`);
  const complaint = isUnchecked ? undefined : timesComplaint(times);
  if (complaint && times.length < MIN_SNAPSHOTS)
    throw new BrokenCase('tooShort', `${prefix}${complaint} ${STEADY_HINT}`);
  if (complaint) throw new FormatError(prefix + complaint);
}

/** The `kept` snapshots of an array whose time runs along `axis`, with time first. A steady field has no such axis. */
function snapshotsOf(
  file: DataFile,
  stored: NamedArray,
  axis: number | undefined,
  kept: number[],
  place: SnapshotPlace,
): NdArray {
  const { shape, data, imaginary } =
    axis === undefined ? { ...stored, shape: [1, ...stored.shape] } : moveAxisFirst(stored, axis);
  const columns = data.length / shape[0];
  const areAllKept = kept.length === shape[0] && kept.every((row, n) => row === n);
  const placeOf = (row: number, column: number): string => {
    const inSpace = unravel(column, shape.slice(1));
    const index = axis === undefined ? inSpace : inSpace.toSpliced(axis, 0, kept[row]);
    return placeInFile(file, stored.name, place.slice === undefined ? index : [place.slice, ...index]);
  };
  const parts = (imaginary ? [data, imaginary] : [data]).map((part) =>
    areAllKept ? part : selectRows({ rows: shape[0], columns, data: part }, kept).data,
  );
  if (!place.isUnchecked) {
    for (const part of parts) checkSnapshots(part, columns, placeOf);
    checkIsNotAllMask(stored.name, parts[0].subarray(0, columns));
  }
  return fromParts(shape.with(0, kept.length), parts);
}

function readArrays(
  file: DataFile,
  place: SnapshotPlace,
  settings: ReadingConfig,
): SeriesReading & { along: string; doubted?: number[] } {
  const variables = snapshotVariables(file, settings.variable, place.slice !== undefined, settings.steady);
  const arrays = variables.map((variable): NamedArray => ({
    name: variable.name,
    ...readArray(file, variable, place),
  }));
  const empty = arrays.find(({ shape, data }) => shape.length === 0 || data.length === 0);
  if (empty) throw new FormatError(`"${empty.name}" holds no snapshots.`);
  if (settings.steady) {
    const fields = arrays.map((array) => snapshotsOf(file, array, undefined, [0], place));
    const joined = joinVariables(file, variables, fields, { grid: settings.shape, mesh: place.mesh });
    return { ...joined, times: { values: Float64Array.of(0), place: '' }, notes: [], along: '' };
  }
  let stored = storedTimes(file, settings, variables, leadingArray(arrays).shape, place.slice);
  if (!stored && arrays.length === 1) {
    const edge = timesOnEdge(arrays[0], settings, file.isText);
    [arrays[0], stored] = [{ name: arrays[0].name, ...edge.array }, edge.stored];
    if (stored?.axis === 0)
      variables[0] = { ...variables[0], componentNames: variables[0].componentNames?.slice(1) };
  }
  const { axes, reason, doubted } = findTimeAxes(arrays, settings, stored, place.isSolverOutput ?? false);
  const order = stored && snapshotOrder(stored.values);
  // Where too little would be left, the disorder itself is what to report.
  const isMended = order && (place.isUnchecked || !timesComplaint(range(order.kept.length)));
  const { kept, note } = isMended ? order : { kept: range(arrays[0].shape[axes[0]]), note: undefined };
  if (stored) {
    const values = order?.times ?? stored.values;
    const factor = timeFactor(stored.unit, place.conventions);
    stored = { ...stored, values: Float64Array.from(kept, (n) => factor * values[n]) };
    checkTimes(stored.values, place, `in ${stored.place}, `);
  }
  const times = resolveTimes(
    file,
    settings,
    stored,
    kept.length,
    place.history && Float64Array.from(new Set(place.history.times)),
  );
  checkTimes(times.values, place);
  const snapshots = arrays.map((array, k) => snapshotsOf(file, array, axes[k], kept, place));
  const along = ` along ${new Set(axes).size > 1 ? `axes ${axes.join(', ')}` : `axis ${axes[0]}`} (${reason})`;
  return {
    ...joinVariables(file, variables, snapshots, { grid: settings.shape, mesh: place.mesh }),
    times,
    notes: note ? [note] : [],
    along,
    doubted,
  };
}

/** Finds the snapshots, their times and their layout in an open file, as far as the settings leave them open. */
export function trajectoryIn(stored: DataFile, place: SnapshotPlace, given: ReadingConfig): Trajectory {
  checkIsStack(stored, place);
  const { file: whole, time } = arranged(stored, given, place.conventions);
  const file = given.inputs ? without(whole, given.inputs) : whole;
  const settings = { ...given, time, steady: isSteadyCase(file, given, place.slice !== undefined) };
  const {
    states,
    mask: takenMask,
    times,
    layout,
    notes: mended,
    along,
    doubted,
    morphError,
  }: ReturnType<typeof readArrays> = file.series
    ? {
        along: '',
        ...readSeries(file, file.series, settings, {
          ...place,
          checkTimes: (values) => checkTimes(values, place),
        }),
      }
    : place.reference && meshArrays(file).length > 0
      ? arraysOnReference(file, place.reference, (own, mesh) =>
          readArrays(own, { ...place, mesh: { file: place.file, mesh } }, settings),
        )
      : readArrays(file, place, settings);
  const notes = [...file.notes, ...mended, ...unitNotes(layout.variables ?? [], place.conventions)];
  const mask = place.isUnchecked || states.strip ? takenMask : takeMask(states);
  const span = [times.values[0], times.values[states.rows - 1]]
    .map((time) => formatNumber(time, 5))
    .join(' to ');
  const masked = mask ? `; ${plural(mask.length, 'value')} masked by NaN` : '';
  const isWeighted = layout.mesh && (settings.weighting ?? USUAL_WEIGHTING) === 'cell size';
  const isLastOfSeveral = (file.series?.times.length ?? 1) > 1;
  const when = settings.steady
    ? `one steady state${isLastOfSeveral ? `, that of the last ${file.series?.iterations ? 'iteration' : 'time'}` : ''}`
    : `${plural(states.rows, 'snapshot')}${along}, at times ${span} from ${times.place}`;
  const reading = `${when}; ${describeFields(layout)}${isWeighted ? ', weighted by cell size' : ''}${masked}`;

  const { inputs } = given;
  if (inputs && states.rows === 1)
    throw new FormatError('this case is one steady state, so no inputs can vary in it.');

  return Object.assign(bare(states), {
    ...(inputs &&
      place.inputs === undefined && {
        history: historyIn(whole, inputs, times.values, place.slice, place.conventions?.timeUnit),
      }),
    times: settings.steady && !place.isUnchecked ? Float64Array.of(0) : times.values,
    layout: { ...layout, ...(mask && { mask }), ...(isWeighted && { isWeighted }) },
    origin: {
      file: place.file,
      reading,
      possibleTimeAxes: doubted,
      ...(morphError !== undefined && { morphError }),
      ...(notes.length > 0 && { notes }),
    },
  });
}

export async function readTrajectory(place: SnapshotPlace, settings: ReadingConfig): Promise<Trajectory> {
  const read = (own: SnapshotPlace): Promise<Trajectory> =>
    withDataFile(own.file, (file) => trajectoryIn(file, own, settings));
  if (!settings.inputs || place.inputs === undefined) return read(place);
  const { history, overCase } = await openHistory(place.inputs, settings.inputs, place.conventions?.timeUnit);
  const trajectory = await read({ ...place, history });
  return Object.assign(trajectory, { history: overCase(trajectory.times) });
}
