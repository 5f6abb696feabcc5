// What must be the same for every case of a study, and so is settled before any is read in full.
import { userPath } from '../../config/casesTable';
import { InputError } from '../../config/inputError';
import type { ReadingConfig } from '../../config/problemSchema';
import type { Series } from '../../formats/series/series';
import { matchMesh } from '../../mesh/matching';
import { lastOf, maximum, spreadIndices } from '../../numerics/vector';
import { conventionsOf, type Conventions } from './conventions';
import { meshIn } from './meshFile';
import { knownSummary, surveyOfArrays, typicalReference } from './ownMeshes';
import type { SnapshotPlace } from './readTrajectory';
import { hasMoved, referenceOf } from './referenceMesh';
import { COORDINATES, fieldsFromStart } from './seriesFields';
import { withDataFile } from './withDataFile';

/** Times looked at to see whether a field varies. */
const PROBED_TIMES = 5;
/** A change below this fraction of a field's size is that of writing it as text. */
const ROUND_OFF = 2e-6;

export interface Survey extends Pick<SnapshotPlace, 'mesh' | 'reference' | 'conventions'> {
  /** Of a solver's own output: the fields that the config names, or else those that vary. */
  variable?: string[];
}

/** The mesh that a problem's config gives to plain arrays. */
export async function givenMesh({ mesh }: ReadingConfig, folder: string): Promise<SnapshotPlace['mesh']> {
  const file = mesh === undefined ? undefined : userPath(folder, mesh);
  return file === undefined ? undefined : { file, mesh: await withDataFile(file, meshIn) };
}

/** Keeps those fields that have so far been the same wherever they were looked at. Sorting makes the order of nodes irrelevant. */
function dropVarying(constant: Map<string, Float64Array | undefined>, series: Series): void {
  for (const step of spreadIndices(0, series.times.length - 1, PROBED_TIMES).reverse())
    for (const field of constant.size > 0
      ? series.snapshot(step).fields.filter(({ name }) => constant.has(name))
      : []) {
      const values = field.read().toSorted();
      const known = constant.get(field.name) ?? values;
      const tolerance = ROUND_OFF * maximum(known.map((value) => Math.abs(value) || 0));
      const isSame =
        values.length === known.length
          ? !values.some((value, k) => Math.abs(value - known[k]) > tolerance)
          : [values, known].every(
              (own) => Math.abs(own[0] - known[0]) <= tolerance && lastOf(own) - own[0] <= tolerance,
            );
      if (!isSame) constant.delete(field.name);
      else constant.set(field.name, known);
    }
}

/** A case that its solver left unfinished tells nothing here. Screening names it, and leaves it out. */
function skipIfBroken(error: unknown): 'broken' {
  if (error instanceof InputError && error.mistakes[0].fault) return 'broken';
  throw error;
}

/** `files` are the training cases. If they share a mesh, the first one's becomes the model's. Paths in `settings` are relative to `folder`. */
export async function surveyCases(files: string[], settings: ReadingConfig, folder: string): Promise<Survey> {
  const constant = new Map<string, Float64Array | undefined>();
  let conventions: Conventions | undefined;
  const first = await withDataFile(files[0], (file) => {
    conventions = conventionsOf(file, settings);
    const { series } = file;
    if (!series) return undefined;
    const usual = fieldsFromStart(file, series);
    for (const name of usual) constant.set(name, undefined);
    dropVarying(constant, series);
    return { usual, reference: referenceOf(series), isFoam: !!series.foamCase };
  }).catch(files.length > 1 ? skipIfBroken : undefined);
  if (first === 'broken') return surveyCases(files.slice(1), settings, folder);
  if (!first)
    return {
      mesh: await givenMesh(settings, folder),
      ...(await surveyOfArrays(files, settings)),
      conventions,
    };
  const { usual, isFoam } = first;
  const [ownMeshes, sound] = [Array<string>(), [files[0]]];
  for (const path of files.slice(1)) {
    // A large file is slow to open, and this one has no more to tell.
    if (ownMeshes.length > 0 && constant.size === 0 && knownSummary(path)) {
      sound.push(path);
      continue;
    }
    await withDataFile(path, ({ series }) => {
      sound.push(path);
      if (!series) return;
      if (ownMeshes.length > 0 || !matchMesh(first.reference.mesh, series.snapshot(0).mesh()))
        ownMeshes.push(path);
      else if (hasMoved(series, first.reference)) first.reference.motion = 'field';
      dropVarying(constant, series);
    }).catch(skipIfBroken);
  }
  const { reference, path } =
    ownMeshes.length > 0 ? await typicalReference(sound) : { ...first, path: files[0] };
  const varying = usual.filter((name) => !constant.has(name));
  const variable = [settings.variable ?? (varying.length > 0 ? varying : usual)].flat();
  if (variable.includes(COORDINATES)) reference.motion = 'field';
  const unchanging = [...constant.keys()].filter((name) => !variable.includes(name));
  if (isFoam)
    reference.foamCase = await withDataFile(path, ({ series }) => series?.foamCase?.(variable, unchanging));
  return { reference, variable, conventions };
}
