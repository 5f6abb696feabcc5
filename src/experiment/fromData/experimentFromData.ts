import { existsSync, statSync } from 'node:fs';
import { dirname, extname, join, relative, sep } from 'node:path';
import { isCasesTable, readCasesTable } from '../../config/casesTable';
import { atUserPath, InputError } from '../../config/inputError';
import type { ReadingConfig } from '../../config/problemSchema';
import { plural } from '../../config/wording';
import { writeAtomically } from '../../formats/atomicWrite';
import { DATA_EXTENSIONS } from '../../formats/readers';
import { formatCsv } from '../../formats/text/table';
import { minimumBy } from '../../numerics/vector';
import { withWholeSeries } from '../../problems/files/caseFiles';
import { OpenQuestion } from '../../problems/files/findVariables';
import type { SnapshotPlace } from '../../problems/files/readTrajectory';
import { dataFilesIn, discoverCases, isTestCase, type FoundCase } from './caseDiscovery';
import type { DataOutcome, DataRequest } from './dataRequest';
import { isMeshName, likelyCases } from './fileNames';
import { readFirst } from './firstCase';
import { solverOutputsIn } from './solverOutputs';

const TABLE_NAME = 'cases.csv';

/** If all are named as tests, the name says nothing. */
const testCasesOf = (cases: FoundCase[]): FoundCase[] =>
  cases.every(isTestCase) ? [] : cases.filter(isTestCase);

function tableText(cases: FoundCase[]): string {
  const names = Object.keys(cases[0].point);
  const extras = (['variable', 'slice'] as const).filter((key) => cases[0][key] !== undefined);
  const tests = testCasesOf(cases);
  const split = (one: FoundCase): string => (tests.includes(one) ? 'test' : 'train');
  // A leading ./ keeps a spreadsheet from running a name such as =a.npy as a formula.
  const path = ({ file }: FoundCase): string => (/^[=+@-]/.test(file) ? `./${file}` : file);
  return formatCsv([
    ['file', ...extras, ...names, 'split'],
    ...cases.map((one) => [
      path(one),
      ...extras.map((key) => one[key] ?? ''),
      ...names.map((name) => one.point[name]),
      split(one),
    ]),
  ]);
}

function configText(cases: string, answers: ReadingConfig, reading: string): string {
  const keys = Object.entries({ type: 'data', cases, ...answers }).filter(([, value]) => value !== undefined);
  const lines = keys.map(([key, value]) => `    "${key}": ${JSON.stringify(value)}`);
  const comment = `Each case is read as ${reading}.`.replace(/\s+/g, ' ').replaceAll('; ', ';\n// ');
  return `// ${comment}\n{\n  "problem": {\n${lines.join(',\n')}\n  }\n}\n`;
}

/** A solver's output has logs and heavy data beside it, and arrays may have a picture beside them. The more numerous are the cases. */
function areTheCases(outputs: string[], arrays: string[]): boolean {
  const isHeavyData = (file: string): boolean =>
    /\.h(df)?5$/i.test(file) && outputs.some((output) => /\.xd?mf2?$/i.test(output));
  const isLog = (file: string): boolean =>
    /\.(csv|tsv|txt|dat)$/i.test(file) && (outputs.length > 1 || extname(outputs[0]) === '');
  return (
    outputs.length > 0 && outputs.length > arrays.filter((file) => !isHeavyData(file) && !isLog(file)).length
  );
}

/** The folder's own table of cases, or else what a new one would hold. */
async function findCases(
  folder: string,
  areSteady: boolean,
): Promise<{
  table: string;
  newText?: string;
  /** The training cases. */
  training: (SnapshotPlace & { variable?: string })[];
  notes: string[];
}> {
  const all = atUserPath(folder, () => dataFilesIn(folder));
  const tables = all.filter(
    (file) => statSync(join(folder, file)).size < 1e6 && isCasesTable(join(folder, file)),
  );
  if (tables.length > 0) {
    const table = join(
      folder,
      minimumBy(tables, (file) => (file === TABLE_NAME ? 0 : 1)),
    );
    const { cases } = readCasesTable(table);
    return {
      table,
      training: withWholeSeries(cases).filter(({ split }) => split === 'train'),
      notes: [`${table} lists ${plural(cases.length, 'case')}.`],
    };
  }
  const outputs = atUserPath(folder, () => solverOutputsIn(folder, undefined, areSteady));
  const arrays = all.filter((file) => !isMeshName(file));
  if (arrays.length + outputs.files.length === 0)
    throw InputError.at(
      folder,
      `this folder has no data files (${DATA_EXTENSIONS.join(', ')}), and no results of OpenFOAM or in VTK, XDMF or Exodus files.`,
    );
  const areOutputs = areTheCases(outputs.files, arrays);
  const table = join(folder, TABLE_NAME);
  if (existsSync(table)) throw InputError.at(table, 'the table has no column headed "file".');
  const { cases, note } = await discoverCases(
    folder,
    areOutputs ? outputs.files : likelyCases(arrays),
    areOutputs,
    areSteady,
  );
  const testCases = testCasesOf(cases);
  const tests = testCases.length;
  const advice =
    cases.length > 1 ? ' Mark some "test" in its "split" column to measure the error on them.' : '';
  const notes = [
    `Wrote ${table} with ${plural(cases.length, 'case')}${tests > 0 ? `, ${tests} of them for testing.` : `.${advice}`}`,
  ];
  return {
    table,
    newText: tableText(cases),
    training: cases
      .filter((one) => !testCases.includes(one))
      .map((one) => ({ ...one, file: join(folder, one.file) })),
    notes: [...notes, ...(note ? [note] : []), ...(areOutputs ? outputs.notes : [])],
  };
}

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
  const { table, newText, training, notes } = await findCases(folder, answers.steady ?? false);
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
  );
  atUserPath(configPath, () => writeAtomically(configPath, text));
  return { notes: [...notes, ...remarks, `Each case is read as ${reading}.`] };
}
