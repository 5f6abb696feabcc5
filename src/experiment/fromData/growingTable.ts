// Adds to a table the cases that have come into its folder since.
import { dirname, extname, join, relative, resolve, sep } from 'node:path';
import { readCasesTable, type Case, type CasesTable } from '../../config/casesTable';
import { quoteAll } from '../../config/suggestion';
import { plural } from '../../config/wording';
import { isPattern, patternOf } from '../../formats/series/memberFiles';
import { isSolverFile } from '../../formats/series/sources';
import { withWholeSeries } from '../../problems/files/caseFiles';
import { cluesOf, dataFilesIn, isTestCase, stackedCasesIn, type FoundCase } from './caseDiscovery';
import { historyFamilies, pairedHistories } from './historyFiles';
import { formOf, isMeshName } from './fileNames';
import { categoryRule, clueName, newParameters, numberRule, type ClueCase } from './newRows';
import { lacksFields, reportCasesIn } from './reportedResults';
import { caseKey, readSeen, writeSeen } from './seenCases';
import { solverOutputsIn } from './solverOutputs';
import { pathInTable } from './studyCases';
import { EditableTable, FILE_HEADER, type Cell } from './tableEdits';

const LISTED_NAMES = 8;
const PREDICTION = /pred|(?<![a-z])(rom|model|error|surrogate)(?![a-z])/i;

const some = (names: string[]): string =>
  quoteAll(names.slice(0, LISTED_NAMES)) + (names.length > LISTED_NAMES ? ', …' : '');

/** Predictions and the like come to lie among the cases. Where those have names of several forms, so may a new one. */
function isNamedLike(forms: Set<string>, file: string): boolean {
  const numbersIn = (form: string): number => form.split('#').length;
  if (forms.has(formOf(file))) return true;
  const isFolder = !/^\.[a-z]/i.test(extname(file));
  const fitsSeveral =
    forms.size > 1 &&
    [...forms].some((form) => extname(form) === extname(file) && numbersIn(form) === numbersIn(formOf(file)));
  return !PREDICTION.test(file) && (isFolder || fitsSeveral);
}

/** A table may name a case's folder or its .foam file where the search finds its series or its folder. */
function isSameCase(listed: Case, found: FoundCase, folder: string): boolean {
  const [own, other] = [
    resolve(listed.file).replace(/[\\/][^\\/]*\.(open)?foam$/i, ''),
    resolve(folder, found.file),
  ];
  const isSameSlice =
    found.slice === undefined ||
    (listed.slice === found.slice && (listed.variable ?? found.variable) === found.variable);
  return isSameSlice && (own === other || other.startsWith(own + sep) || own.startsWith(other + sep));
}

/** The tables in a folder with the same columns as the listed cases' histories. */
function historiesLike(listed: Case[], folder: string): string[] {
  const own = new Set(listed.flatMap(({ inputs }) => (inputs === undefined ? [] : resolve(inputs))));
  const families = own.size > 0 ? historyFamilies(folder, dataFilesIn(folder)) : [];
  return families.find(({ files }) => files.some((file) => own.has(resolve(folder, file))))?.files ?? [];
}

/** All that could be a case of the same kind as those listed. */
async function casesLike(
  listed: Case[],
  table: string,
  folder: string,
  areSteady: boolean,
): Promise<FoundCase[]> {
  const reports = listed.some(({ file }) => lacksFields(file)) ? reportCasesIn(folder) : [];
  if (reports.length > 0) return reports.map((file) => ({ file, point: {} }));
  const endings = new Set(listed.map(({ file }) => extname(file)));
  const histories = historiesLike(listed, folder);
  const arrays = dataFilesIn(folder).filter(
    (file) =>
      endings.has(extname(file)) &&
      !histories.includes(file) &&
      !isMeshName(file) &&
      resolve(folder, file) !== resolve(table),
  );
  const stacks = arrays.filter((file) =>
    listed.some((one) => one.slice !== undefined && resolve(one.file) === resolve(folder, file)),
  );
  if (stacks.length > 0) return stackedCasesIn(folder, stacks, areSteady);
  const areSingleFiles =
    listed.some(({ file }) => isSolverFile(file) && patternOf(file)) &&
    !listed.some(({ file }) => isPattern(file));
  const files =
    arrays.length > 0 ? arrays : solverOutputsIn(folder, undefined, areSteady || areSingleFiles).files;
  const paired = histories.length > 0 ? pairedHistories(files, histories) : [];
  return files.map((file, k) => ({ file, point: {}, inputs: paired.at(k) }));
}

/** Records what is in the folder now, so that only later cases count as new. */
export async function rememberCases(table: string, folder: string, areSteady: boolean): Promise<void> {
  const found = await casesLike(
    withWholeSeries(readCasesTable(table, [], {}, true).cases),
    table,
    folder,
    areSteady,
  );
  writeSeen(
    table,
    found.map((one) => caseKey(table, { ...one, file: join(folder, one.file) })),
  );
}

export interface Growth {
  notes: string[];
  /** The parameters that were added, since the new cases differ in what was the same before. */
  newNames: string[];
  /** Whether the user has cells to fill in. */
  hasGaps: boolean;
}

/** The parameters that a config lists. */
type Listed = Record<string, { values?: string[] }>;

/** Other columns may have gaps, and a category may be one that the config lacks so far. */
export function readGrowingTable(table: string, listed: Listed): CasesTable {
  const names = Object.keys(listed);
  const values = new EditableTable(table).table.rows.flatMap(({ cells }) => cells);
  const ranges = Object.fromEntries(names.map((name) => [name, listed[name].values ? { values } : {}]));
  return readCasesTable(table, names.length > 0 ? names : undefined, ranges, true);
}

export async function growTable(
  table: string,
  folder: string,
  areSteady: boolean,
  listed: Listed = {},
): Promise<Growth> {
  const { cases, skipped, names } = readGrowingTable(table, listed);
  const rows = withWholeSeries(cases);
  const found = await casesLike(rows, table, folder, areSteady);
  const keyOf = (one: FoundCase): string => caseKey(table, { ...one, file: join(folder, one.file) });
  const seen = readSeen(table) ?? [];
  const matches = rows.flatMap((row) => {
    const own = found.find((one) => isSameCase(row, one, folder));
    return own ? [{ row, own }] : [];
  });
  const allRows = [...rows, ...withWholeSeries(skipped)];
  const unlisted = found.filter((one) => !allRows.some((row) => isSameCase(row, one, folder)));
  const forms = new Set(matches.map(({ own }) => formOf(own.file)));
  const isAlike = ({ file }: FoundCase): boolean => isNamedLike(forms, file);
  const fresh = unlisted.filter((one) => !seen.includes(keyOf(one)));
  const [added, strangers] = [fresh.filter(isAlike), fresh.filter((one) => !isAlike(one))];
  const leftOut = unlisted.filter((one) => !fresh.includes(one) && isAlike(one));
  const remarks = [
    [leftOut, 'These were here before and are not in the table, so they stay out'] as const,
    [strangers, 'These are not named like the cases, so list them yourself if they are some'] as const,
  ].flatMap(([list, text]) => (list.length > 0 ? `${text}: ${some(list.map(keyOf))}.` : []));
  const remember = (): void =>
    writeSeen(table, [...seen, ...found.filter((one) => !strangers.includes(one)).map(keyOf)]);
  if (added.length === 0) {
    remember();
    return {
      notes: [`${table} lists ${plural(rows.length, 'case')}, and there is no new one.`, ...remarks],
      newNames: [],
      hasGaps: false,
    };
  }

  const clues = await cluesOf(folder, [...matches.map(({ own }) => own), ...added]);
  const [before, after]: ClueCase[][] = [clues.slice(0, matches.length), clues.slice(matches.length)];
  const rules = new Map(
    (before.length > 0 ? names : []).map((name) => {
      const values = matches.map(({ row }) => row.point[name]);
      return [
        name,
        typeof values[0] === 'string'
          ? categoryRule(before, values.map(String))
          : numberRule(name, before, values.map(Number)),
      ];
    }),
  );
  const edited = new EditableTable(table);
  const headers = [...edited.table.headers];
  const used = [...rules.values()].flatMap((rule) => rule?.clue ?? []);
  for (const clue of matches.length === rows.length ? newParameters(before, after, used) : []) {
    const name = clueName(clue);
    if (names.includes(name)) continue;
    rules.set(name, { cellOf: (one) => one.clues[clue] });
    if (headers.includes(name)) continue;
    edited.addColumn(name, new Map(rows.map(({ line }) => [line, before[0].clues[clue]])));
    headers.push(name);
  }
  const gaps = new Set<string>();
  const marksTests = !matches.every(({ own }) => isTestCase(own));
  if (marksTests && added.some(isTestCase) && !headers.some((header) => /^split$/i.test(header))) {
    edited.addColumn('split', new Map(rows.map(({ line }) => [line, 'train'])));
    headers.push('split');
  }
  added.forEach((one, k) => {
    const cellUnder = (header: string): Cell => {
      const pathTo = (file: string): string =>
        pathInTable(relative(dirname(table), join(folder, file)).replaceAll(sep, '/'));
      if (FILE_HEADER.test(header)) return pathTo(one.file);
      if (/^inputs$/i.test(header) && rows.some(({ inputs }) => inputs !== undefined)) {
        if (one.inputs === undefined) gaps.add(header);
        return one.inputs === undefined ? '' : pathTo(one.inputs);
      }
      if (/^split$/i.test(header)) return marksTests && isTestCase(one) ? 'test' : 'train';
      if (/^(slice|index)$/i.test(header) && one.slice !== undefined) return one.slice;
      if (/^variable$/i.test(header)) return one.variable ?? '';
      const name =
        names.find((one) => one === header) ??
        names.find((one) => !headers.includes(one) && one.toLowerCase() === header.toLowerCase());
      const cell = rules.get(name ?? header)?.cellOf(after[k]);
      if (cell === undefined && name !== undefined) gaps.add(header);
      return cell ?? '';
    };
    edited.addRow(headers.map(cellUnder));
  });
  edited.save();
  remember();
  const newNames = headers.filter((header) => rules.has(header) && !names.includes(header));
  return {
    notes: [
      `Added ${plural(added.length, 'case')} to ${table}: ${some(added.map(keyOf))}.`,
      ...(newNames.length > 0
        ? [`They also differ in ${quoteAll(newNames)}, which is now a parameter.`]
        : []),
      ...(gaps.size > 0
        ? [`warning: nothing tells the new cases' ${quoteAll([...gaps])}. Fill that in before you train.`]
        : []),
      ...remarks,
    ],
    newNames,
    hasGaps: gaps.size > 0,
  };
}
