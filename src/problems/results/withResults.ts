import { readCasesTable, userPath, type CasesTable } from '../../config/casesTable';
import { InputError } from '../../config/inputError';
import type { CommandConfig, DataConfig } from '../../config/problemSchema';
import { hasFields, resultColumns, resultNames } from '../../config/resultSchema';
import { suggest } from '../../config/suggestion';
import { plural } from '../../config/wording';
import type { Trajectory } from '../../data/trajectory';
import { pointKey, type Point } from '../../parameters/ranges';
import { digestOf } from '../fingerprint';
import type { Problem, ProblemContext } from '../problem';
import type { ResultPlace } from './caseResults';
import { ResultReader } from './resultReader';

/** A case that is its table, or has fields, is no report. So a result without a "file" needs its column. */
function checkColumns(
  config: DataConfig | CommandConfig,
  { path, hasFiles, resultUnits, ignored }: CasesTable,
): void {
  const lacking = resultColumns(config).find((column) => !resultUnits.has(column));
  if (lacking !== undefined && (!hasFiles || hasFields(config)))
    throw InputError.at(
      path,
      `there is no column for result "${lacking}". ${ignored.length > 0 ? suggest(lacking, ignored) : 'If a report holds it, name that as its "file".'}`,
    );
}

/** A problem of files, with the results that its solver reported. If it has no fields, they are its state. */
export function withResults(
  problem: Problem,
  config: DataConfig | CommandConfig,
  { folder, note, table: given }: ProblemContext,
): Problem {
  const { caseAt, cases } = problem;
  if (resultNames(config).length === 0 || !caseAt) return problem;
  const table =
    config.cases === undefined
      ? undefined
      : (given ?? readCasesTable(userPath(folder, config.cases), [], {}, true, resultColumns(config)));
  if (table) checkColumns(config, table);
  const reader = new ResultReader(config, table?.resultUnits);
  const placeAt = (point: Point, isTest: boolean = false): ResultPlace => caseAt(point, isTest);
  const results: Problem['results'] = (point, isTest) => reader.resultsAt(placeAt(point, isTest));
  if (!cases) return { ...problem, results };

  const digests = (): Record<string, string> => ({
    'the results of the training cases': digestOf(
      cases.train.map((point) => [
        pointKey(point),
        [...results(point)].map(([, one]) => (one instanceof InputError ? [] : one.values)),
      ]),
    ),
  });
  if (hasFields(config))
    return { ...problem, results, fingerprints: () => ({ ...problem.fingerprints?.(), ...digests() }) };
  const repeated = cases.train.map((point) => caseAt(point, false)).filter(({ repeats }) => repeats);
  if (repeated.length > 0)
    note?.(
      `warning: ${table?.path} repeats ${plural(repeated.length, 'point')}, as lines ${[repeated[0].line, ...(repeated[0].repeats ?? [])].join(' and ')} do. Each counts once, with the mean of its results.`,
    );
  const read = async (point: Point, isTest: boolean): Promise<Trajectory> => {
    reader.settleOn(cases.train.map((one) => placeAt(one)));
    return reader.read(placeAt(point, isTest));
  };
  return {
    solve: (point) => read(point, false),
    cases: { ...cases, readTest: (point) => read(point, true) },
    results,
    fingerprints: digests,
  };
}
