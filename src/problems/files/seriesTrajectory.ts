// A solver's own output as a trajectory. Each snapshot is read straight into its row, in the order of the reference mesh.
import type { ReadingConfig } from '../../config/problemSchema';
import { formatNumber } from '../../config/wording';
import { stateSize, variablePlaces, type StateLayout, type StateVariable } from '../../data/stateLayout';
import type { DataFile } from '../../formats/dataFile';
import { FormatError, inFile } from '../../formats/formatError';
import { checkValueCount } from '../../formats/limits';
import { checkCount, type Series, type Snapshot } from '../../formats/series/series';
import { fieldIn } from '../../formats/series/seriesContents';
import { haveSameCells, matchMesh, scatter, type MeshMatch } from '../../mesh/matching';
import { countOf, describeMesh, type Location, type Mesh } from '../../mesh/mesh';
import type { Matrix } from '../../numerics/matrix';
import { product, spreadIndices } from '../../numerics/vector';
import { transferBetween, type Transfer } from '../../shapes/transfer';
import { checkIsNotAllMask, checkSnapshots, unravel } from './checkNumbers';
import { resolveTimes, type StoredTimes } from './findTimes';
import { namedVariable } from './findVariables';
import { meshLayout } from './meshLayout';
import { morphedOnto } from './morphedMesh';
import { COORDINATES, fieldsFromStart } from './seriesFields';
import { stepsWithFields } from './seriesSteps';
import { restartNote, sortedOrder } from './snapshotOrder';

/** The mesh on which all cases of a study are held. */
export interface Reference {
  file: string;
  mesh: Mesh;
  /** What becomes of points that differ between times or cases: an error, one more field, or nothing. */
  motion: 'refused' | 'field' | 'ignored';
  /** Whether the cases have meshes of their own. This one is then morphed onto each, and the fields are read at its nodes. */
  isMorphed?: boolean;
  foamCase?: StateLayout['foamCase'];
}

/** Matches one snapshot after another to the reference. */
function matcher(reference: Pick<Reference, 'file' | 'mesh'>): (snapshot: Snapshot) => MeshMatch {
  let last: { mesh: Mesh; match: MeshMatch } | undefined;
  return (snapshot) => {
    const mesh = snapshot.mesh();
    if (last?.mesh === mesh) return last.match;
    // A mesh that began in another order keeps that order as it moves.
    const { order } = last?.match ?? {};
    const isAsBefore =
      last && last.mesh.points.length === mesh.points.length && haveSameCells(last.mesh, mesh);
    const match =
      last && order && isAsBefore
        ? { order, hasMoved: last.match.hasMoved || (matchMesh(last.mesh, mesh)?.hasMoved ?? true) }
        : matchMesh(reference.mesh, mesh);
    if (!match) {
      const [own, other] = [describeMesh(mesh), describeMesh(reference.mesh)];
      const cause = `different meshes: this one has ${own}, and that of ${reference.file} has ${other}${own === other ? ', but they are connected otherwise' : ''}. A case needs the same cells at every time, so map the results onto one mesh first.`;
      throw new FormatError(cause, undefined, snapshot.file);
    }
    return (last = { mesh, match }).match;
  };
}

/** A snapshot's values on the reference, and where the reference's points then are. */
type SnapshotReader = (snapshot: Snapshot) => (variable: StateVariable, into: Float64Array) => void;

function matchingReader(reference: Reference, hasCoordinates: boolean): SnapshotReader {
  const match = matcher(reference);
  return (snapshot) => {
    const { order, hasMoved: isElsewhere } = match(snapshot);
    if (isElsewhere && reference.motion === 'refused' && !hasCoordinates)
      throw new FormatError(
        `its points are not where those of ${reference.file} are. To learn how they move, add "${COORDINATES}" to "problem.variable".`,
      );
    return ({ name, shape, location, isCoordinates }, into) => {
      const values = isCoordinates ? snapshot.mesh().points : fieldIn(snapshot, name).read();
      checkCount(`"${name}"`, values.length, into.length);
      if (order && !location)
        throw new FormatError(`"${name}" is on faces, which cannot be matched to a mesh in another order.`);
      scatter(values, product(shape.slice(1)), location && order?.[location], into);
    };
  };
}

function morphingReader(reference: Reference): SnapshotReader {
  let last: { own: Mesh; morphed: Mesh; transfers: Partial<Record<Location, Transfer>> } | undefined;
  return (snapshot) => {
    const own = snapshot.mesh();
    const match = last && matchMesh(last.own, own);
    if (!last || !match || match.hasMoved || match.order)
      last = { own, morphed: morphedOnto(reference.mesh, reference.file, own).mesh, transfers: {} };
    const { morphed, transfers } = last;
    return ({ name, shape, location, isCoordinates }, into) => {
      if (isCoordinates) return into.set(morphed.points);
      if (!location) throw new FormatError(`"${name}" is on faces, which cannot be carried to another mesh.`);
      const [values, width] = [fieldIn(snapshot, name).read(), product(shape.slice(1))];
      checkCount(`"${name}"`, values.length, width * countOf(own, location));
      into.set((transfers[location] ??= transferBetween(own, morphed, location))(values, width));
    };
  };
}

/** Whether a series' points are anywhere but the reference's, as far as a few of its times show. */
export function hasMoved(series: Series, reference: Pick<Reference, 'file' | 'mesh'>): boolean {
  const match = matcher(reference);
  const last = series.times.length - 1;
  const steps = [...new Set([0, Math.min(1, last), ...spreadIndices(0, last, 3)])];
  return steps.some((step) => match(series.snapshot(step)).hasMoved);
}

/** A series' own first mesh. */
export function referenceOf(series: Series): Reference {
  const first = series.snapshot(sortedOrder(series.times).kept[0]);
  const own = { file: first.file, mesh: first.mesh() };
  return { ...own, motion: hasMoved(series, own) ? 'field' : 'refused' };
}

function stateVariables(file: DataFile, names: string[], { mesh }: Reference): StateVariable[] {
  return names.map((written): StateVariable => {
    if (written === COORDINATES)
      return {
        name: written,
        shape: [countOf(mesh, 'point'), 3],
        location: 'point',
        componentNames: ['x', 'y', 'z'],
        isCoordinates: true,
      };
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
  const readerOf = reference.isMorphed
    ? morphingReader(reference)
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
  };
}
