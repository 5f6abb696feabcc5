import { existsSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { atUserPath, InputError } from '../../config/inputError';
import { writeAtomically } from '../../formats/atomicWrite';
import { OpenQuestion } from '../../problems/files/findVariables';
import { dataFilesIn } from './caseDiscovery';
import { configText } from './configText';
import type { DataOutcome, DataRequest } from './dataRequest';
import { readFirst } from './firstCase';
import { solverOutputsIn } from './solverOutputs';
import { casesInFolder } from './studyCases';

export function hasDataFiles(folder: string): boolean {
  return atUserPath(
    folder,
    () =>
      dataFilesIn(folder, 1).length > 0 ||
      solverOutputsIn(folder, 1).files.length > 0 ||
      (existsSync(join(folder, 'data')) && dataFilesIn(join(folder, 'data')).length > 0),
  );
}

/** Writes a config, and a table of cases if there is none, for a folder of data; or asks what the files leave open. */
export async function experimentFromData({ folder, configPath, answers }: DataRequest): Promise<DataOutcome> {
  if (existsSync(configPath)) throw InputError.at(configPath, 'this config exists already.');
  const { table, newText, cases, notes } = await casesInFolder(folder, answers.steady ?? false);
  const training = cases.filter(({ split }) => split === 'train');
  const { outcome, settings, notes: remarks } = await readFirst(folder, training, answers);
  const [first] = training;
  if (outcome instanceof OpenQuestion)
    return {
      question: { file: first.file, key: outcome.key, message: outcome.message, options: outcome.options },
    };
  const { reading = '', possibleTimeAxes: options } = outcome.origin ?? {};
  if (options)
    return {
      question: {
        file: first.file,
        key: 'timeAxis',
        message: 'nothing tells along which axis time runs.',
        options,
        usual: options[0],
      },
    };
  if (newText) atUserPath(table, () => writeAtomically(table, newText));
  const fromConfig = (path: string): string => relative(dirname(configPath), path).replaceAll(sep, '/');
  const text = configText(
    fromConfig(table),
    { ...settings, mesh: settings.mesh && fromConfig(settings.mesh) },
    reading,
    // A table that only numbers its cases is about to get other columns.
    notes.some((note) => note.startsWith('warning:')) ? [] : cases,
  );
  atUserPath(configPath, () => writeAtomically(configPath, text));
  return { notes: [...notes, ...remarks, `Each case is read as ${reading}.`] };
}
