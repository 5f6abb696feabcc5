import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { atUserPath, InputError } from '../../config/inputError';
import type { ReadingConfig } from '../../config/problemSchema';
import { quoteAll } from '../../config/suggestion';
import { writeAtomically } from '../../formats/atomicWrite';
import { OpenQuestion } from '../../problems/files/findVariables';
import { dataFilesIn } from './caseDiscovery';
import { configText, describeReading } from './configText';
import type { DataOutcome, DataRequest, Question } from './dataRequest';
import { loadsBeside, readFirst } from './firstCase';
import { findStudy, type FoundStudy } from './foundStudy';
import { growStudy, studyConfigsIn, tableOfConfig } from './growingStudy';
import { growTable, rememberCases } from './growingTable';
import { readSeen } from './seenCases';
import { solverOutputsIn } from './solverOutputs';
import { inputsOfCases, tableIn } from './studyCases';
import { screenConfig } from './studyScreening';

export function hasDataFiles(folder: string): boolean {
  return atUserPath(
    folder,
    () =>
      studyConfigsIn(folder).length > 0 ||
      dataFilesIn(folder, 1).length > 0 ||
      solverOutputsIn(folder, 1).files.length > 0 ||
      (existsSync(join(folder, 'data')) && dataFilesIn(join(folder, 'data')).length > 0),
  );
}

async function screened(configPath: string): Promise<string[]> {
  return (await screenConfig(configPath)).map(({ message }) => `warning: ${message}`);
}

/** The folder's config for these data, if it has one already. */
function existingConfig({ folder, table, configPath, mayBeRenamed }: DataRequest): string | undefined {
  if (existsSync(configPath)) return configPath;
  const own = (mayBeRenamed ? studyConfigsIn(folder) : []).filter(
    (path) => table === undefined || resolve(tableOfConfig(path) ?? '') === resolve(table),
  );
  if (new Set(own.map((path) => resolve(tableOfConfig(path) ?? ''))).size > 1)
    throw InputError.at(folder, `this folder has several studies: ${quoteAll(own)}. Name one with --out.`);
  return own.at(0);
}

type Reading = { settings: ReadingConfig; reading: string; remarks: string[]; doubts: string[] };

/** How the cases' fields are read. It may instead give a question, or the loads that the cases must be read with. */
async function readingOfFields(
  { folder, answers, cannotAsk }: DataRequest,
  { cases, areOnlyNumbered }: FoundStudy,
): Promise<Reading | { question: Question } | { inputs: string[] }> {
  const training = cases.filter(({ split }) => split === 'train');
  const given = { ...answers, result: undefined, inputs: answers.inputs ?? inputsOfCases(cases) };
  const [{ outcome, settings, notes: remarks }, [{ file }]] = [
    await readFirst(folder, training, given),
    training,
  ];
  if (outcome instanceof OpenQuestion)
    return { question: { file, key: outcome.key, message: outcome.message, options: outcome.options } };
  const own = settings.inputs ? [] : await loadsBeside(file, outcome);
  if (own.length > 0 && areOnlyNumbered) return { inputs: own };
  const { reading = '', possibleTimeAxes: options } = outcome.origin ?? {};
  if (options && !cannotAsk)
    return {
      question: { file, key: 'timeAxis', message: 'nothing tells along which axis time runs.', options },
    };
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
  ];
  return { settings, reading, remarks, doubts };
}

/** Writes a config, and a table of cases if there is none, for a folder of data; or asks what the files leave open. A study that has both grows. */
export async function experimentFromData(request: DataRequest): Promise<DataOutcome> {
  const { folder, configPath, answers } = request;
  const existing = existingConfig(request);
  if (existing !== undefined) {
    const grown = await growStudy(folder, existing, answers);
    return { configPath: existing, isNew: false, notes: [...grown, ...(await screened(existing))] };
  }
  const areSteady = answers.steady ?? false;
  // A table that init has not met is the user's own choice of cases.
  const known = [request.table ?? tableIn(folder) ?? []].flat().find((path) => readSeen(path));
  const growth =
    known === undefined || answers.result ? undefined : await growTable(known, folder, areSteady);
  const study = await findStudy(request.table ?? folder, answers);
  if ('question' in study) return study;
  const { table, newText, cases, notes, areOnlyNumbered, results, fields } = study;
  const read =
    fields === false
      ? {
          settings: { steady: answers.steady },
          reading: `its reported ${quoteAll(Object.keys(results ?? {}))}`,
          remarks: [],
          doubts: [],
        }
      : await readingOfFields(request, study);
  if ('question' in read) return read;
  if ('inputs' in read) return experimentFromData({ ...request, answers: { ...answers, ...read } });
  const { settings, reading, remarks, doubts }: Reading = read;

  if (newText) atUserPath(table, () => writeAtomically(table, newText));
  const fromConfig = (path: string): string => relative(dirname(configPath), path).replaceAll(sep, '/');
  const text = configText(
    fromConfig(table),
    { ...settings, mesh: settings.mesh && fromConfig(settings.mesh), fields, results },
    reading,
    areOnlyNumbered ? [] : cases,
  );
  atUserPath(configPath, () => writeAtomically(configPath, text));
  if (!growth && cases[0].file !== table) await rememberCases(table, folder, areSteady);
  return {
    configPath,
    isNew: true,
    notes: [
      ...(growth?.notes ?? notes.slice(0, 1)),
      ...notes.slice(1),
      ...remarks,
      describeReading(reading, settings),
      ...doubts,
      ...(await screened(configPath)),
    ],
  };
}
