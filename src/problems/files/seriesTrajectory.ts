// A solver's own output as a trajectory. Each snapshot is read straight into its row, in the order of the reference mesh.
import type { ReadingConfig } from '../../config/problemSchema';
import { formatNumber } from '../../config/wording';
import { takeMask } from '../../data/mask';
import { stateSize, variablePlaces, type StateLayout, type StateVariable } from '../../data/stateLayout';
import type { DataFile } from '../../formats/dataFile';
import { FormatError, inFile } from '../../formats/formatError';
import { checkValueCount } from '../../formats/limits';
import { writeByRows } from '../../formats/matrixFile';
import type { Series } from '../../formats/series/series';
import { countOf } from '../../mesh/mesh';
import { rowRange, rowsOf, zeros } from '../../numerics/matrix';
import type { WideMatrix } from '../../numerics/strips';
import { range } from '../../numerics/vector';
import { RoundTrip } from '../../shapes/roundTrip';
import type { Scratch } from '../problem';
import { checkIsNotAllMask, checkSnapshots, placeInState } from './checkNumbers';
import { resolveTimes, type StoredTimes } from './findTimes';
import { namedVariable } from './findVariables';
import { meshLayout } from './meshLayout';
import { coordinatesOn, matchingReader, morphingReader, referenceOf, type Reference } from './referenceMesh';
import { COORDINATES, fieldsFromStart } from './seriesFields';
import { stepsWithFields } from './seriesSteps';
import { restartNote, sortedOrder } from './snapshotOrder';

function stateVariables(file: DataFile, names: string[], { mesh }: Reference): StateVariable[] {
  return names.map((written): StateVariable => {
    if (written === COORDINATES) return coordinatesOn(mesh);
    const { name, shape, location, componentNames, units } = namedVariable(file, written);
    return {
      name,
      shape: [location ? countOf(mesh, location) : shape[1], ...shape.slice(2)],
      location,
      componentNames,
      units,
    };
  });
}

/** What a user should know of a steady solver's case, if it is not the solution that it seems. */
export function convergenceNote({ iterations }: Series): string | undefined {
  const cause = iterations?.unconvergedBecause();
  return cause && `the solver did not converge: ${cause}.`;
}

export interface SeriesReading {
  states: WideMatrix;
  /** Of states on disk, which have zeros there already. */
  mask?: Int32Array;
  times: StoredTimes;
  layout: StateLayout;
  notes: string[];
  /** What its fields lost on the way from a mesh of their own. */
  morphError?: number;
}

interface RowSource {
  rows: number;
  columns: number;
  readRow: (row: number, into: Float64Array) => void;
  /** `data` has the snapshots of some `rows`, and begins with the first of all. */
  check: (data: Float64Array, rows: number[]) => void;
}

function inMemory({ rows, columns, readRow, check }: RowSource): Pick<SeriesReading, 'states'> {
  checkValueCount([rows, columns]);
  const states = { rows, columns, data: new Float64Array(rows * columns) };
  rowsOf(states).forEach((into, n) => readRow(n, into));
  check(states.data, range(rows));
  return { states };
}

function onDisk(
  { rows, columns, readRow, check }: RowSource,
  file: string,
): Pick<SeriesReading, 'states' | 'mask'> {
  const pair = zeros(2, columns);
  const [first, latest] = rowsOf(pair);
  let mask: Int32Array | undefined;
  const states = writeByRows(file, rows, columns, (n) => {
    readRow(n, latest);
    if (n === 0) first.set(latest);
    check(pair.data, [0, n]);
    if (n === 0) mask = takeMask(rowRange(pair, 1, 2));
    mask?.forEach((index) => (latest[index] = 0));
    return latest;
  });
  return { states, mask };
}

/** `checkTimes` is called before any snapshot is read. */
export function readSeries(
  file: DataFile,
  series: Series,
  settings: ReadingConfig,
  {
    reference = referenceOf(series),
    isUnchecked,
    scratch,
    checkTimes,
  }: {
    reference?: Reference;
    isUnchecked?: boolean;
    scratch?: Scratch;
    checkTimes: (times: Float64Array) => void;
  },
): SeriesReading {
  const asked = [settings.variable ?? fieldsFromStart(file, series)].flat();
  if (reference.mesh.points.length === 0) throw new FormatError('its mesh has no points.');
  if (asked.length === 0) throw new FormatError('it holds no field on its points or cells.');
  const names = [...new Set([...asked, ...(reference.motion === 'field' ? [COORDINATES] : [])])];
  const layout = {
    ...meshLayout(reference.mesh, stateVariables(file, names, reference)),
    ...(reference.isMorphed && { isMorphed: true }),
    ...(reference.foamCase && { foamCase: reference.foamCase }),
  };
  const variables = variablePlaces(layout);

  const { kept: ordered, note } = sortedOrder(series.times);
  const fields = variables.flatMap(({ name, isCoordinates }) => (isCoordinates ? [] : name));
  const whole = stepsWithFields(series, ordered, fields, !settings.steady && !isUnchecked);
  const kept = settings.steady ? whole.steps.slice(-1) : whole.steps;
  const notes = [
    note,
    series.repeats && restartNote(series.repeats),
    series.remark,
    settings.steady ? convergenceNote(series) : whole.note,
  ].filter((one) => typeof one === 'string');
  const stored = { values: Float64Array.from(kept, (step) => series.times[step]), place: series.timesFrom };
  const times = kept.length > 1 ? resolveTimes(file, settings, stored, kept.length) : stored;
  if (!settings.steady) checkTimes(times.values);

  const [rows, columns] = [kept.length, stateSize(layout)];
  const roundTrip = reference.isMorphed ? new RoundTrip() : undefined;
  const readerOf = roundTrip
    ? morphingReader(reference, roundTrip)
    : matchingReader(reference, names.includes(COORDINATES));
  const readRow = (row: number, into: Float64Array): void => {
    const snapshot = series.snapshot(kept[row]);
    inFile(snapshot.file, () => {
      const read = readerOf(snapshot);
      for (const variable of variables)
        read(variable, into.subarray(variable.start, variable.start + variable.size));
    });
  };
  const check = (data: Float64Array, own: number[]): void => {
    if (isUnchecked) return;
    checkSnapshots(
      data,
      columns,
      (row, column) => `${placeInState(layout, column)} at time ${formatNumber(stored.values[own[row]], 6)}`,
    );
    for (const { name, start, size } of variables)
      checkIsNotAllMask(name, data.subarray(start, start + size));
  };
  const source = { rows, columns, readRow, check };
  return {
    ...(scratch && rows * columns > scratch.mostHeld ? onDisk(source, scratch.file) : inMemory(source)),
    times,
    layout,
    notes,
    morphError: roundTrip?.error,
  };
}
