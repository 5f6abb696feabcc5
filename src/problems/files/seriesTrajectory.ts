// A solver's own output as a trajectory. Each snapshot is read straight into its row, in the order of the reference mesh.
import type { ReadingConfig } from '../../config/problemSchema';
import { formatNumber } from '../../config/wording';
import { stateSize, variablePlaces, type StateLayout, type StateVariable } from '../../data/stateLayout';
import type { DataFile } from '../../formats/dataFile';
import { FormatError, inFile } from '../../formats/formatError';
import { checkValueCount } from '../../formats/limits';
import type { Series } from '../../formats/series/series';
import { countOf } from '../../mesh/mesh';
import type { Matrix } from '../../numerics/matrix';
import { RoundTrip } from '../../shapes/roundTrip';
import { checkIsNotAllMask, checkSnapshots, unravel } from './checkNumbers';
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
  states: Matrix;
  times: StoredTimes;
  layout: StateLayout;
  notes: string[];
  /** What its fields lost on the way from a mesh of their own. */
  morphError?: number;
}

/** `checkTimes` is called before any snapshot is read. */
export function readSeries(
  file: DataFile,
  series: Series,
  settings: ReadingConfig,
  {
    reference = referenceOf(series),
    isUnchecked,
    checkTimes,
  }: { reference?: Reference; isUnchecked?: boolean; checkTimes: (times: Float64Array) => void },
): SeriesReading {
  const asked = [settings.variable ?? fieldsFromStart(file, series)].flat();
  if (reference.mesh.points.length === 0) throw new FormatError('its mesh has no points.');
  if (asked.length === 0) throw new FormatError('it holds no field on its points or cells.');
  const names = [...new Set([...asked, ...(reference.motion === 'field' ? [COORDINATES] : [])])];
  const layout = meshLayout(reference.mesh, stateVariables(file, names, reference));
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
  checkValueCount([rows, columns]);
  const data = new Float64Array(rows * columns);
  const roundTrip = reference.isMorphed ? new RoundTrip() : undefined;
  const readerOf = roundTrip
    ? morphingReader(reference, roundTrip)
    : matchingReader(reference, names.includes(COORDINATES));
  kept.forEach((step, row) => {
    const snapshot = series.snapshot(step);
    inFile(snapshot.file, () => {
      const read = readerOf(snapshot);
      for (const variable of variables)
        read(variable, data.subarray(row * columns + variable.start).subarray(0, variable.size));
    });
  });
  if (!isUnchecked) {
    checkSnapshots(data, columns, (row, column) => {
      const [{ name, shape, start }] = variables.filter((variable) => variable.start <= column).slice(-1);
      return `${name}[${unravel(column - start, shape).join(', ')}] at time ${formatNumber(stored.values[row], 6)}`;
    });
    for (const { name, start, size } of variables)
      checkIsNotAllMask(name, data.subarray(start, start + size));
  }
  return {
    states: { rows, columns, data },
    times,
    layout: {
      ...layout,
      ...(reference.isMorphed && { isMorphed: true }),
      ...(reference.foamCase && { foamCase: reference.foamCase }),
    },
    notes,
    morphError: roundTrip?.error,
  };
}
