// A folder may hold more than one study, and then only the user can say which is meant.
import { basename, dirname, join, resolve, sep } from 'node:path';
import { atUserPath } from '../../config/inputError';
import { CONFIG_SUFFIX } from '../../config/loadConfig';
import { dataFilesIn } from './caseDiscovery';
import { formOf } from './fileNames';
import { filesUnder } from './folderWalk';
import { tableOfConfig } from './growingStudy';
import { solverOutputsIn } from './solverOutputs';
import { tablesIn } from './studyCases';

/** Fewer files than this are no study of their own. */
const FEWEST_CASES = 3;

/** Subfolders that are named unlike each other, and whose cases are too. Those named alike are the cases of one study. */
function unlikeFolders(folder: string): string[] {
  const outputs = solverOutputsIn(folder).files;
  const cases =
    outputs.length > 0 ? outputs : dataFilesIn(folder).filter((file) => !/\.(csv|tsv|txt)$/i.test(file));
  const groups = new Map<string, string[]>();
  for (const file of cases.filter((one) => one.includes('/'))) {
    const top = file.split('/')[0];
    groups.set(top, [...(groups.get(top) ?? []), file.slice(top.length + 1)]);
  }
  const large = [...groups].filter(([, files]) => files.length >= FEWEST_CASES);
  const forms = [large.map(([top]) => formOf(top)), large.map(([, files]) => formOf(files[0]))];
  return large.length > 1 && forms.every((own) => new Set(own).size === large.length)
    ? large.map(([top]) => join(folder, top))
    : [];
}

/** The configs for data under a folder and the tables of cases that have none, or else its subfolders that are studies. */
export function studiesIn(folder: string): string[] {
  return atUserPath(folder, () => {
    const configs = filesUnder(folder, 3)
      .filter((file) => basename(file).endsWith(CONFIG_SUFFIX))
      .map((file) => ({ path: join(folder, file), table: tableOfConfig(join(folder, file)) }))
      .filter(({ table }) => table !== undefined);
    const tables = tablesIn(folder).filter(
      (path) => !configs.some(({ table = '' }) => resolve(table) === resolve(path)),
    );
    const listed = [...configs.map(({ path }) => path), ...tables];
    const unlisted = (own: string): boolean =>
      !listed.some((path) => (dirname(path) + sep).startsWith(own + sep));
    const isAtTop = listed.some((path) => resolve(dirname(path)) === resolve(folder));
    return [...listed, ...(isAtTop ? [] : unlikeFolders(folder).filter(unlisted))];
  });
}
