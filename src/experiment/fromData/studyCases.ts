// The cases in a folder of data: those that its table lists, or else those that its files suggest.
import { existsSync, statSync } from 'node:fs';
import { dirname, extname, join, resolve } from 'node:path';
import { isCasesTable, readCasesTable, type Case } from '../../config/casesTable';
import { atUserPath, InputError } from '../../config/inputError';
import { quoteAll } from '../../config/suggestion';
import { NO_FILE_COLUMN } from '../../config/tableHeader';
import { historyFamilies, inputsOfTable, pairedHistories } from './historyFiles';
import { plural } from '../../config/wording';
import { DATA_EXTENSIONS } from '../../formats/readers';
import { wholeSeries } from '../../formats/series/sources';
import { formatCsv } from '../../formats/text/table';
import type { ParameterRanges } from '../../parameters/ranges';
import { withWholeSeries } from '../../problems/files/caseFiles';
import { dataFilesIn, discoverCases, discoverDrivenCases, isTestCase, type FoundCase } from './caseDiscovery';
import { isMeshName, likelyCases } from './fileNames';
import { reportCasesIn } from './reportedResults';
import { solverOutputsIn } from './solverOutputs';

export type StudyCase = Omit<Case, 'line'>;

const TABLE_NAME = 'cases.csv';

/** If all are named as tests, the name says nothing. */
const testCasesOf = (cases: FoundCase[]): FoundCase[] =>
  cases.every(isTestCase) ? [] : cases.filter(isTestCase);

/** A leading ./ keeps a spreadsheet from running a name such as =a.npy as a formula. */
export const pathInTable = (file: string): string => (/^[=+@-]/.test(file) ? `./${file}` : file);

function tableText(cases: FoundCase[]): string {
  const names = Object.keys(cases[0].point);
  const extras = (['inputs', 'variable', 'slice'] as const).filter((key) => cases[0][key] !== undefined);
  const tests = testCasesOf(cases);
  const split = (one: FoundCase): string => (tests.includes(one) ? 'test' : 'train');
  return formatCsv([
    ['file', ...extras, ...names, 'split'],
    ...cases.map((one) => [
      pathInTable(one.file),
      ...extras.map((key) => (key === 'inputs' ? pathInTable(one.inputs ?? '') : (one[key] ?? ''))),
      ...names.map((name) => one.point[name]),
      split(one),
    ]),
  ]);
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

/** The tables of cases under a folder. */
export function tablesIn(folder: string, depth?: number): string[] {
  return (
    atUserPath(folder, () => dataFilesIn(folder, depth))
      .map((file) => join(folder, file))
      // A file of a megabyte is taken for data, and is not read to find out.
      .filter((path) => statSync(path).size < 1e6 && isCasesTable(path))
  );
}

/** The folder's own table of cases, or its only one. Among several others, the user must choose. */
export function tableIn(folder: string, depth?: number): string | undefined {
  const tables = tablesIn(folder, depth);
  const own = tables.find((path) => path === join(folder, TABLE_NAME));
  if (own === undefined && tables.length > 1 && depth === undefined)
    throw InputError.at(folder, `this folder has several tables of cases. Name one: ${quoteAll(tables)}.`);
  return own ?? tables.at(0);
}

/** The names in the history of the first case that has one. */
export function inputsOfCases(cases: StudyCase[]): string[] | undefined {
  const path = cases.find(({ inputs }) => inputs !== undefined)?.inputs;
  return path === undefined ? undefined : atUserPath(path, () => inputsOfTable(path, true));
}

type Discovery = Awaited<ReturnType<typeof discoverCases>> & { areOutputs: boolean; doubts: string[] };

/**
 * Tables beside the cases are their histories if each case has one, and they are named so or nothing else tells the cases
 * apart. With `hasOwnInputs`, the cases' own files hold them.
 */
async function discover(
  folder: string,
  outputs: string[],
  arrays: string[],
  areSteady: boolean,
  hasOwnInputs: boolean,
): Promise<Discovery> {
  const casesAmong = (files: string[]): { files: string[]; areOutputs: boolean } => {
    const areOutputs = areTheCases(outputs, files);
    return { areOutputs, files: areOutputs ? outputs : files.length > 0 ? likelyCases(files) : [] };
  };
  const doubts: string[] = [];
  for (const family of areSteady ? [] : atUserPath(folder, () => historyFamilies(folder, arrays))) {
    const { files, areOutputs } = casesAmong(arrays.filter((file) => !family.files.includes(file)));
    const paired = pairedHistories(files, family.files);
    const lacking = files.filter((_, k) => paired[k] === undefined);
    if (2 * lacking.length >= files.length) continue;
    const found = await discoverDrivenCases(folder, files);
    const isOnlyDifference =
      !found.note && files.length > 1 && (areOutputs || extname(files[0]) !== extname(family.files[0]));
    if (!family.isNamedSo && !isOnlyDifference) {
      doubts.push(
        `Tables such as ${family.files[0]} are not used. If they hold loads that vary in time, name them in a column "inputs" of the table, and list ${quoteAll(family.inputs)} in "problem.inputs".`,
      );
      continue;
    }
    const notes = [
      `The inputs are ${quoteAll(family.inputs)}, from tables such as ${family.files[0]}.`,
      found.note,
    ].filter(Boolean);
    const cases = found.cases.map((one, k) => ({ ...one, inputs: paired[k] ?? '' }));
    const gaps =
      lacking.length > 0
        ? [
            `warning: no history was found for ${quoteAll(lacking.slice(0, 5))}. Fill in the column "inputs" before you train.`,
          ]
        : [];
    return { cases, note: notes.join(' '), areOutputs, doubts: gaps };
  }
  const { files, areOutputs } = casesAmong(arrays);
  const found = await (hasOwnInputs && files.length > 2
    ? discoverDrivenCases(folder, files)
    : discoverCases(folder, files, areOutputs, areSteady));
  return {
    ...(hasOwnInputs && found.areOnlyNumbered ? await discoverDrivenCases(folder, files) : found),
    areOutputs,
    doubts,
  };
}

export interface ListedCases {
  table: string;
  /** Of a table that is not written yet. */
  newText?: string;
  cases: StudyCase[];
  /** The first says which table that is. */
  notes: string[];
  /** Whether the table is about to get other columns. */
  areOnlyNumbered?: boolean;
}

export function casesInTable(table: string, hasOwnInputs: boolean, results?: string[]): ListedCases {
  const { cases, hasFiles } = readCasesTable(table, undefined, {}, hasOwnInputs, results);
  if (!hasFiles) throw InputError.at(table, NO_FILE_COLUMN);
  return { table, cases: withWholeSeries(cases), notes: [`${table} lists ${plural(cases.length, 'case')}.`] };
}

/** What a new table would hold, for a folder that has none. Reports are the cases where nothing else is, or no fields are wanted. */
export async function casesInFolder(
  folder: string,
  areSteady: boolean,
  hasOwnInputs: boolean,
  hasFields: boolean = true,
): Promise<ListedCases> {
  const solved = atUserPath(folder, () => solverOutputsIn(folder, undefined, areSteady));
  const reports = (hasFields && solved.files.length > 0) || hasOwnInputs ? [] : reportCasesIn(folder);
  const outputs = reports.length > 1 ? { files: reports, notes: [] } : solved;
  const arrays = atUserPath(folder, () => dataFilesIn(folder)).filter((file) => !isMeshName(file));
  if (arrays.length + outputs.files.length === 0)
    throw InputError.at(
      folder,
      `this folder has no data files (${DATA_EXTENSIONS.join(', ')}), and no results of OpenFOAM or CalculiX, or in VTK, XDMF, Exodus, EnSight or CGNS files.`,
    );
  const table = join(folder, TABLE_NAME);
  if (existsSync(table)) throw InputError.at(table, NO_FILE_COLUMN);
  const { cases, note, areOnlyNumbered, areOutputs, doubts } = await discover(
    folder,
    outputs.files,
    reports.length > 1 ? arrays.filter((file) => !/\.(csv|tsv|txt|dat)$/i.test(file)) : arrays,
    areSteady,
    hasOwnInputs,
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
    areOnlyNumbered,
    cases: cases.map((one) => ({
      ...one,
      file: join(folder, one.file),
      inputs: one.inputs ? join(folder, one.inputs) : undefined,
      split: testCases.includes(one) ? 'test' : 'train',
    })),
    notes: [...notes, ...(note ? [note] : []), ...(areOutputs ? outputs.notes : []), ...doubts],
  };
}

/** What a file stands for: the series that it begins, unless the table beside it or the files' names show it to be a case by itself. */
export function caseOfFile(path: string): string {
  const [series, folder] = [wholeSeries(path), dirname(path)];
  if (series === path) return path;
  const table = tableIn(folder, 1);
  const cases =
    table === undefined
      ? solverOutputsIn(folder, 1).files.map((file) => join(folder, file))
      : withWholeSeries(readCasesTable(table).cases).map(({ file }) => file);
  return cases.some((file) => resolve(file) === resolve(path)) ? path : series;
}

/** The parameters that vary over some cases, each with the span of its values. */
export function rangesOver(cases: StudyCase[]): ParameterRanges {
  return Object.fromEntries(
    Object.keys(cases[0].point).flatMap((name): [string, ParameterRanges[string]][] => {
      const values = [...new Set(cases.map(({ point }) => point[name]))];
      if (values.length < 2) return [];
      const [numbers, points] = [values.map(Number), values.length];
      return typeof values[0] === 'string'
        ? [[name, { min: 0, max: points - 1, points, values: values.map(String) }]]
        : [[name, { min: Math.min(...numbers), max: Math.max(...numbers), points }]];
    }),
  );
}
