// What an earlier run left in a template would be read as part of every solve.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { userPath } from '../../config/casesTable';
import { InputError } from '../../config/inputError';
import { timeFolders } from '../../formats/openfoam/foamDomain';
import { isFoamCase } from '../../formats/openfoam/foamSeries';
import { domainFolders } from '../../formats/openfoam/processors';
import { isPattern, numberedFiles } from '../../formats/series/memberFiles';
import { outputsAmong, wholeSeries } from '../../formats/series/sources';

/** Only the user knows whether a later time is a result to discard or the state to start from. */
function checkHasOneTime(folder: string): void {
  const times = [...new Set(domainFolders(folder).flatMap(timeFolders).map(Number))].sort((a, b) => a - b);
  if (times.length > 1)
    throw InputError.at(
      folder,
      `this template holds the time folders of an earlier run, ${times[0]} to ${times.at(-1)}, which would be read as part of every solve. Keep only the one to start from, as foamCleanTutorials does.`,
    );
}

/** The full paths of the files to leave out of a template's copies. Throws where that cannot be told. */
export function oldResults(template: string, output: string = '.'): string[] {
  const path = resolve(userPath(template, output));
  const filesOf = (source: string): string[] =>
    isPattern(source) && existsSync(resolve(source, '..'))
      ? numberedFiles(source).map(({ file }) => file)
      : [source];
  const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
  for (const folder of [template, ...(isFolder ? [path] : [])])
    if (isFoamCase(folder)) checkHasOneTime(folder);
  if (!isFolder) return filesOf(wholeSeries(path));
  if (isFoamCase(path)) return [];
  // A single file beside the solver may be its mesh.
  return outputsAmong(readdirSync(path))
    .filter((name) => isPattern(name) || /\.(pvd|series)$/i.test(name))
    .flatMap((name) => filesOf(join(path, name)));
}
