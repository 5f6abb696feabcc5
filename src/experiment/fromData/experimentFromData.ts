import { existsSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { atUserPath } from '../../config/inputError';
import { quoteAll } from '../../config/suggestion';
import { writeAtomically } from '../../formats/atomicWrite';
import { OpenQuestion } from '../../problems/files/findVariables';
import { dataFilesIn } from './caseDiscovery';
import { configText, describeReading } from './configText';
import type { DataOutcome, DataRequest } from './dataRequest';
import { loadsBeside, readFirst } from './firstCase';
import { growStudy, studyConfigIn } from './growingStudy';
import { growTable, rememberCases } from './growingTable';
import { readSeen } from './seenCases';
import { convergenceNotes, solverOutputsIn } from './solverOutputs';
import { casesInFolder, inputsOfCases, tableIn } from './studyCases';
import { screenConfig } from './studyScreening';

export function hasDataFiles(folder: string): boolean {
  return atUserPath(
    folder,
    () =>
      studyConfigIn(folder) !== undefined ||
      dataFilesIn(folder, 1).length > 0 ||
      solverOutputsIn(folder, 1).files.length > 0 ||
      (existsSync(join(folder, 'data')) && dataFilesIn(join(folder, 'data')).length > 0),
  );
}

async function screened(configPath: string): Promise<string[]> {
  return (await screenConfig(configPath)).map(({ message }) => `warning: ${message}`);
}

/** Writes a config, and a table of cases if there is none, for a folder of data; or asks what the files leave open. A study that has both grows. */
export async function experimentFromData(request: DataRequest): Promise<DataOutcome> {
  const { folder, configPath, answers, mayBeRenamed, cannotAsk } = request;
  const existing = existsSync(configPath) ? configPath : mayBeRenamed ? studyConfigIn(folder) : undefined;
  if (existing !== undefined) {
    const grown = await growStudy(folder, existing, answers);
    return { configPath: existing, isNew: false, notes: [...grown, ...(await screened(existing))] };
  }
  const areSteady = answers.steady ?? false;
  // A table that init has not met is the user's own choice of cases.
  const known = [tableIn(folder) ?? []].flat().find((path) => readSeen(path));
  const growth = known === undefined ? undefined : await growTable(known, folder, areSteady);
  const { table, newText, cases, notes, areOnlyNumbered } = await casesInFolder(
    folder,
    areSteady,
    !!answers.inputs,
  );
  const training = cases.filter(({ split }) => split === 'train');
  const {
    outcome,
    settings,
    notes: remarks,
  } = await readFirst(folder, training, { ...answers, inputs: answers.inputs ?? inputsOfCases(cases) });
  const [first] = training;
  if (outcome instanceof OpenQuestion)
    return {
      question: { file: first.file, key: outcome.key, message: outcome.message, options: outcome.options },
    };
  const own = settings.inputs ? [] : await loadsBeside(first.file, outcome);
  if (own.length > 0 && areOnlyNumbered)
    return experimentFromData({ ...request, answers: { ...answers, inputs: own } });
  const { reading = '', possibleTimeAxes: options } = outcome.origin ?? {};
  if (options && !cannotAsk)
    return {
      question: {
        file: first.file,
        key: 'timeAxis',
        message: 'nothing tells along which axis time runs.',
        options,
      },
    };
  if (newText) atUserPath(table, () => writeAtomically(table, newText));
  const fromConfig = (path: string): string => relative(dirname(configPath), path).replaceAll(sep, '/');
  const text = configText(
    fromConfig(table),
    { ...settings, mesh: settings.mesh && fromConfig(settings.mesh) },
    reading,
    areOnlyNumbered ? [] : cases,
  );
  atUserPath(configPath, () => writeAtomically(configPath, text));
  if (!growth) await rememberCases(table, folder, areSteady);
  const doubts = [
    ...(options
      ? [
          `warning: nothing tells along which axis time runs, so axis ${options[0]} is assumed. Training warns of that until you set "problem.timeAxis".`,
        ]
      : []),
    ...(answers.inputs ? [`The inputs are ${quoteAll(answers.inputs)}.`] : []),
    ...(own.length > 0
      ? [
          `These arrays have a value for each time, and are not used: ${quoteAll(own)}. List any that is a load in "problem.inputs".`,
        ]
      : []),
    ...(answers.steady === false ? [] : await convergenceNotes(cases)),
    ...(await screened(configPath)),
  ];
  return {
    configPath,
    isNew: true,
    notes: [...(growth?.notes ?? notes), ...remarks, describeReading(reading, settings), ...doubts],
  };
}
