import { resolve } from 'node:path';
import { InputError } from '../config/inputError';
import type { ReadingConfig } from '../config/problemSchema';
import { plural } from '../config/wording';
import type { Trajectory } from '../data/trajectory';
import type { DataFile } from '../formats/dataFile';
import { filesOfSource, wholeSeries } from '../formats/series/sources';
import { OpenQuestion } from '../problems/files/findVariables';
import { trajectoryIn, type SnapshotPlace } from '../problems/files/readTrajectory';
import { referenceOf } from '../problems/files/referenceMesh';
import { fieldsFromStart } from '../problems/files/seriesFields';
import { givenMesh } from '../problems/files/survey';
import { withDataFile } from '../problems/files/withDataFile';
import { checkOutputName, holdsMesh, writeFields } from './fieldFiles/writeFields';
import { readingFrom, wholeNumber, type ReadingOptions } from './readingOptions';

function readCase(file: DataFile, place: SnapshotPlace, settings: ReadingConfig, out: string): Trajectory {
  const { series } = file;
  if (series) {
    const reference = referenceOf(series);
    // Arrays that were asked for by name come alone, even from a mesh that moves.
    if (settings.variable !== undefined && !holdsMesh(out)) reference.motion = 'ignored';
    if (/\.foam$/i.test(out))
      reference.foamCase = series.foamCase?.([settings.variable ?? fieldsFromStart(file, series)].flat());
    return trajectoryIn(file, { ...place, reference }, settings);
  }
  try {
    return trajectoryIn(file, place, settings);
  } catch (error) {
    if (!(error instanceof OpenQuestion)) throw error;
    if (error.key === 'variable')
      return readCase(file, place, { ...settings, variable: error.options.map(String) }, out);
    if (error.options.length > 0) throw error;
    console.error(
      'warning: the file holds no times, so they run from 0 to 1. Give the real span with --time.',
    );
    return readCase(file, place, { ...settings, time: { start: 0, end: 1 } }, out);
  }
}

/** Writes one case as it is read. It may be too short to train on, and may hold NaN anywhere. */
export async function convertCommand(
  source: string,
  { out, slice, ...options }: ReadingOptions & { out: string; slice?: string },
): Promise<void> {
  checkOutputName(out);
  const [path, settings] = [wholeSeries(source), readingFrom(options)];
  const place = {
    file: path,
    isUnchecked: true,
    slice: slice === undefined ? undefined : wholeNumber('--slice', slice, 0),
    mesh: await givenMesh(settings, '.'),
  };
  const trajectory = await withDataFile(path, (file) => {
    if (filesOfSource(path).some((own) => resolve(own) === resolve(out)))
      throw InputError.at(`--out ${out}`, 'this is the file to convert. Name another.');
    return readCase(file, place, settings, out);
  });
  const { layout, times, origin } = trajectory;
  for (const note of origin?.notes ?? []) console.error(`warning: ${path}: ${note}`);
  await writeFields(out, { layout, times: Array.from(times), statesAt: () => trajectory });
  console.log(
    `Wrote ${out}: ${plural(times.length, 'time')} of ${layout.variables?.map(({ name }) => name).join(', ')}.`,
  );
}
