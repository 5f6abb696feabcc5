// What a folder or a table holds, before anything is written: its cases, and the results that were reported of them.
import { statSync } from 'node:fs';
import { readCasesTable } from '../../config/casesTable';
import { atUserPath, InputError } from '../../config/inputError';
import type { DataConfig } from '../../config/problemSchema';
import { quoteAll } from '../../config/suggestion';
import { plural } from '../../config/wording';
import { withoutUnit } from '../../formats/text/columnNames';
import type { Answers, Question } from './dataRequest';
import { headingsIn, plainTableAt, resultHeadings } from './plainTable';
import { chooseResults, lacksFields, reportedColumns, resultName } from './reportedResults';
import { casesInFolder, casesInTable, tableIn, type ListedCases } from './studyCases';

export type FoundStudy = ListedCases & Pick<DataConfig, 'results' | 'fields'>;

function inColumns(headings: string[]): NonNullable<DataConfig['results']> {
  return Object.fromEntries(
    headings.map((heading) => {
      const name = resultName(heading);
      const isShared = headings.some((other) => other !== heading && resultName(other) === name);
      if (isShared) return [resultName(heading.replace(/[()[\]]/g, ' ')), { column: heading }];
      return [name, name === withoutUnit(heading) ? {} : { column: heading }];
    }),
  );
}

function plainStudy(table: string, asked?: string[]): FoundStudy | { question: Question } {
  const { possible, certain } = resultHeadings(table);
  const wanted = asked ?? certain;
  if (!wanted) {
    const message = `nothing tells which of ${quoteAll(possible)} are results, and which are parameters.`;
    return { question: { file: table, key: 'result', message, options: possible } };
  }
  const headings = headingsIn(table, wanted);
  const lacking = wanted.find((name) => !headings.has(name));
  if (lacking !== undefined)
    throw InputError.at(table, `there is no column "${lacking}". Choose from ${quoteAll(possible)}.`);
  const { cases, names } = readCasesTable(table, undefined, {}, false, [...headings.values()]);
  if (names.length === 0) throw InputError.at(table, 'no column is left to be a parameter.');
  const notes = [
    `${table} lists ${plural(cases.length, 'case')}. The parameters are ${quoteAll(names)}, and the results ${quoteAll([...headings.values()])}.`,
  ];
  return { table, cases, notes, results: inColumns([...headings.values()]), fields: false };
}

/** `path` is a folder, or a table of cases. */
export async function findStudy(
  path: string,
  answers: Answers,
): Promise<FoundStudy | { question: Question }> {
  const asked = answers.result === undefined ? undefined : [answers.result].flat();
  const isOfSnapshots =
    (answers.variable ?? answers.time ?? answers.timeAxis ?? answers.inputs) !== undefined;
  const isFolder = atUserPath(path, () => statSync(path).isDirectory());
  const table = isFolder ? tableIn(path) : path;
  const plain =
    (isFolder && table !== undefined) || (isOfSnapshots && !asked) ? undefined : plainTableAt(path, asked);
  if (plain !== undefined) return plainStudy(plain, asked);

  const headings = table !== undefined && asked ? headingsIn(table, asked) : new Map<string, string>();
  const listed =
    table === undefined
      ? await casesInFolder(path, answers.steady ?? false, !!answers.inputs, answers.fields)
      : casesInTable(table, !!answers.inputs, asked && [...headings.values()]);
  const training = listed.cases.filter(({ split }) => split === 'train');
  if (!asked && (answers.inputs ?? training.some(({ inputs }) => inputs))) return listed;
  const files = training.map(({ file }) => file);
  const areReports = !isOfSnapshots && 2 * files.filter(lacksFields).length > files.length;
  const hasFields = answers.fields !== false && !areReports;
  // A report that is read as the case's fields gives no results too.
  const offers = reportedColumns(files, Object.keys(training[0].point)).filter(
    ({ config }) => config.file ?? !hasFields,
  );
  const reported = chooseResults(
    offers,
    asked?.filter((name) => !headings.has(name)),
    path,
  );
  const results = { ...inColumns([...headings.values()]), ...reported.results };
  if (Object.keys(results).length === 0) {
    if (hasFields) return listed;
    throw InputError.at(
      path,
      'no column of a report differs between the cases. Name the results with init --result.',
    );
  }
  return {
    ...listed,
    notes: [...listed.notes, ...reported.notes],
    results,
    ...(!hasFields && { fields: false }),
  };
}
