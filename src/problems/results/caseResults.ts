// The results of one case, from its row of the table and from its solver's reports.
import { statSync } from 'node:fs';
import { dirname, parse } from 'node:path';
import { userPath, type Case } from '../../config/casesTable';
import { atUserPath, InputError } from '../../config/inputError';
import type { ResultConfig, ResultConfigs } from '../../config/resultSchema';
import { suggest } from '../../config/suggestion';
import { formatNumber, formatPercent } from '../../config/wording';
import type { ResultValues } from '../../data/trajectory';
import { BrokenCase, quote } from '../../formats/formatError';
import { readReport, reportFiles } from '../../formats/reports/readReport';
import type { Report } from '../../formats/reports/report';
import { columnsNamed, unitIn } from '../../formats/text/columnNames';
import { lastOf, maximum, mean, range, sum } from '../../numerics/vector';

export type ResultPlace = Pick<Case, 'file' | 'results'>;

export interface CaseResult extends ResultValues {
  /** Where it was read. */
  file: string;
  /** Of a number that was taken over time: the report's first and last time. */
  span?: [number, number];
  units?: string;
  note?: string;
}

/** An iteration has settled if its last tenth stays within this fraction of its size. */
const SETTLED = 0.01;

export const folderOfCase = (file: string): string =>
  statSync(file, { throwIfNoEntry: false })?.isDirectory() ? file : dirname(file);

const spreadOf = (values: number[]): number => maximum(values) + maximum(values.map((value) => -value));

/** How far the last tenth of some iterations lie apart. */
export function lateDrift(values: number[]): number {
  return spreadOf(values.slice(-Math.max(Math.ceil(values.length / 10), 2)));
}

function unsettledNote(column: string, values: number[]): string | undefined {
  const share = lateDrift(values) / (Math.abs(lastOf(values)) + lateDrift(values));
  // A few rows are a few writes, far apart. And a value that dies away has settled at zero.
  if (values.length < 10 || !(share > SETTLED) || lateDrift(values) < 1e-4 * spreadOf(values))
    return undefined;
  return `${quote(column)} has not settled: it moves by ${formatPercent(share)} in the last tenth of the iterations. Solve further, or take its "time": "mean" with "from".`;
}

/** By the trapezoidal rule, since steps may vary. */
function meanOver(times: number[], values: number[]): number {
  const areas = range(times.length - 1).map(
    (n) => (times[n + 1] - times[n]) * mean([values[n], values[n + 1]]),
  );
  return times.length > 1 ? sum(areas) / (lastOf(times) - times[0]) : values[0];
}

function resultIn(
  report: Report,
  column: string,
  { time, from = -Infinity }: ResultConfig,
  mayBeCurve: boolean,
): Omit<CaseResult, 'file'> {
  if (report.times.length === 0) throw new BrokenCase('tooShort', 'its report has no rows.');
  const k = columnsNamed(report.names, column).at(0);
  if (k === undefined)
    throw new BrokenCase(
      'notFinite',
      `its report has no column ${quote(column)}. ${suggest(column, report.names)}`,
    );
  const first = report.times.findIndex((one) => one >= from);
  if (first < 0)
    throw new BrokenCase(
      'tooShort',
      `its report ends at ${formatNumber(lastOf(report.times), 5)}, before "from".`,
    );
  const [times, values] = [report.times.slice(first), report.rows.slice(first).map((row) => row[k])];
  const isCurve = time === undefined && mayBeCurve && report.clock === 'time' && times.length > 1;
  const isFinal = !isCurve && (time ?? 'final') === 'final';
  const bad = values.findIndex(
    (value, n) => !Number.isFinite(value) && (!isFinal || n === values.length - 1),
  );
  if (bad >= 0)
    throw new BrokenCase(
      'notFinite',
      `${quote(column)} has no finite value at ${report.clock} ${formatNumber(times[bad], 5)}.`,
    );
  const units = /\s[([]/.test(report.names[k]) ? unitIn(report.names[k]) : undefined;
  if (isCurve) return { times, values, units };
  const value = {
    final: (): number => lastOf(values),
    max: (): number => maximum(values),
    min: (): number => -maximum(values.map((one) => -one)),
    mean: (): number => meanOver(times, values),
  }[time ?? 'final']();
  return report.clock === 'time'
    ? { values: [value], units, span: [report.times[0], lastOf(times)] }
    : { values: [value], units, note: isFinal ? unsettledNote(column, values) : undefined };
}

/**
 * Each result, or what keeps this case from having it. A report over time gives a curve only if it `mayBeCurve`.
 * `units` are those of the table's columns.
 */
export function resultsOfCase(
  place: ResultPlace,
  configs: ResultConfigs,
  mayBeCurve: boolean,
  units?: Map<string, string | undefined>,
): Map<string, CaseResult | InputError> {
  const reports = new Map<string, Report>();
  const read = (name: string, config: ResultConfig): CaseResult => {
    const { column = name, file } = config;
    const path =
      file === undefined
        ? place.file
        : userPath(folderOfCase(place.file), file.replaceAll('{case}', parse(place.file).name));
    return atUserPath(path, () => {
      if (file === undefined && place.results && Object.hasOwn(place.results, column)) {
        const cell = place.results[column];
        if (typeof cell !== 'number') throw new BrokenCase('notFinite', cell.gap);
        return { file: path, values: [cell], units: units?.get(column) };
      }
      const files = reportFiles(path);
      if (files.length === 0) throw new BrokenCase('tooShort', `it has no report ${file ?? path}.`);
      const report = reports.get(path) ?? readReport(files);
      reports.set(path, report);
      return { file: files[files.length - 1], ...resultIn(report, column, config, mayBeCurve) };
    });
  };
  return new Map(
    Object.entries(configs).map(([name, config]): [string, CaseResult | InputError] => {
      try {
        return [name, read(name, config)];
      } catch (error) {
        if (error instanceof InputError) return [name, error];
        throw error;
      }
    }),
  );
}
