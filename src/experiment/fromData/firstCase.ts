// Reads a study's first case as training would, and so finds its fields and its mesh.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../config/inputError';
import type { ReadingConfig } from '../../config/problemSchema';
import { quoteAll } from '../../config/suggestion';
import { variableNames } from '../../data/stateLayout';
import type { Trajectory } from '../../data/trajectory';
import type { DataFile, Variable } from '../../formats/dataFile';
import { isSolverFile } from '../../formats/series/sources';
import { longAxes, OpenQuestion, timeVariables } from '../../problems/files/findVariables';
import { locate } from '../../problems/files/meshLayout';
import { readHistory } from '../../problems/files/readHistory';
import { trajectoryIn, type SnapshotPlace } from '../../problems/files/readTrajectory';
import { patchFieldsIn } from '../../problems/files/foamVariation';
import { physicalFields } from '../../problems/files/seriesFields';
import { surveyCases } from '../../problems/files/survey';
import { withDataFile } from '../../problems/files/withDataFile';
import { isBrokenCase } from '../screening';
import { isMeshName } from './fileNames';
import { filesUnder } from './folderWalk';

/** The first case as it would be read, with the variables that were chosen for it. */
function tryReading(
  file: DataFile,
  place: SnapshotPlace,
  settings: ReadingConfig,
): (Trajectory & Pick<ReadingConfig, 'variable'>) | OpenQuestion {
  try {
    return { ...trajectoryIn(file, place, settings), variable: settings.variable };
  } catch (error) {
    if (!(error instanceof OpenQuestion)) throw error;
    // A mesh, or axes with names, show which arrays are fields.
    const { mesh } = place.mesh ?? {};
    const fields = file.variables.filter(
      ({ name, shape, dimensions }) =>
        error.key === 'variable' &&
        error.options.includes(name) &&
        (mesh ? locate(mesh, shape.slice(place.slice === undefined ? 1 : 2)) : dimensions),
    );
    return fields.length > 0
      ? tryReading(file, place, { ...settings, variable: fields.map(({ name }) => name) })
      : error;
  }
}

/** The first case, read with the mesh beside it if there is one that fits. The settings gain what was found out. */
async function readWithMesh(
  folder: string,
  training: (SnapshotPlace & { variable?: string })[],
  answers: ReadingConfig,
): Promise<{ outcome: Trajectory | OpenQuestion; settings: ReadingConfig; notes: string[] }> {
  const [first] = training;
  const read = async (given: ReadingConfig): ReturnType<typeof readWithMesh> => {
    const { variable = given.variable, ...meshes } = await surveyCases(
      [...new Set(training.map(({ file }) => file))],
      given,
      '.',
    );
    const history = given.inputs && first.inputs ? await readHistory(first.inputs, given.inputs) : undefined;
    return withDataFile(first.file, (file) => {
      const outcome = tryReading(
        file,
        { ...first, ...meshes, history },
        { ...given, variable: first.variable ?? variable },
      );
      const chosen = [
        (outcome instanceof OpenQuestion || first.variable ? undefined : outcome.variable) ??
          given.variable ??
          [],
      ].flat();
      // Fields that lie only on patches are learnt without being variables.
      const used = [...chosen, ...(patchFieldsIn(file, chosen) ?? []).map(({ name }) => name)];
      const left =
        given.variable === undefined ? physicalFields(file).filter((name) => !used.includes(name)) : [];
      return {
        outcome,
        settings: { ...given, variable: chosen.length > 1 ? chosen : chosen.at(0), mesh: meshes.mesh?.file },
        notes:
          left.length > 0
            ? [
                `These fields never change, or some times lack them, so they are left out: ${quoteAll(left)}. To use one, add it to "variable".`,
              ]
            : [],
      };
    });
  };
  const beside = [...new Set([dirname(first.file), folder])]
    .filter((home) => existsSync(home))
    .flatMap((home) =>
      filesUnder(home, 1)
        .filter((name) => isMeshName(name) && (/\.npz$/i.test(name) || isSolverFile(name)))
        .map((name) => join(home, name)),
    );
  if (answers.mesh !== undefined || beside.length === 0) return read(answers);
  try {
    return await read({ ...answers, mesh: beside[0] });
  } catch (error) {
    if (!(error instanceof InputError) || isBrokenCase(error)) throw error;
    const without = await read(answers);
    return {
      ...without,
      notes: [...without.notes, `warning: ${beside[0]} is not used as the mesh. ${error.message}`],
    };
  }
}

/** The arrays of a case's file with one value for each time, besides its times and its snapshots. They may be loads. */
export function loadsBeside(path: string, { times, layout, columns }: Trajectory): Promise<string[]> {
  return withDataFile(path, (file) => {
    const clocks = timeVariables(file, false);
    // An axis of the grid may be as long by chance.
    if (file.isText || times.length === 1 || [columns, ...(layout.fileShape ?? [])].includes(times.length))
      return [];
    const isLoad = (one: Variable): boolean =>
      String(longAxes(one.shape)) === String(times.length) &&
      !one.role &&
      !clocks.includes(one) &&
      !variableNames(layout).includes(one.name);
    return file.variables.filter(isLoad).map(({ name }) => name);
  }).catch((error: unknown) => {
    if (isBrokenCase(error)) return [];
    throw error;
  });
}

/** That, for the first case that is not broken. Where half of them are, the first one's fault is the study's. */
export async function readFirst(
  ...[folder, training, answers]: Parameters<typeof readWithMesh>
): ReturnType<typeof readWithMesh> {
  const faults: InputError[] = [];
  while (2 * faults.length < training.length) {
    try {
      return await readWithMesh(folder, training.slice(faults.length), answers);
    } catch (error) {
      if (!isBrokenCase(error)) throw error;
      faults.push(error);
    }
  }
  throw faults[0];
}
