// Finds the reports that a study's solver wrote, and the columns in them that are worth a model.
import { statSync } from 'node:fs';
import { basename, dirname, join, parse } from 'node:path';
import { userPath } from '../../config/casesTable';
import { InputError } from '../../config/inputError';
import type { ResultConfig, ResultConfigs } from '../../config/resultSchema';
import { quoteAll } from '../../config/suggestion';
import { FormatError } from '../../formats/formatError';
import { hasFoamResults } from '../../formats/openfoam/foamSeries';
import { readReport, reportFiles, writerOf } from '../../formats/reports/readReport';
import type { Report } from '../../formats/reports/report';
import { withoutUnit } from '../../formats/text/columnNames';
import { median } from '../../numerics/statistics';
import { dot, lastOf, maximum, norm, spreadIndices } from '../../numerics/vector';
import { folderOfCase, lateDrift } from '../../problems/results/caseResults';
import { filesUnder } from './folderWalk';

/** Each costs a fit, and a row wherever outputs are listed. */
const MOST_CHOSEN = 8;
const COMPARED_CASES = 12;
/** Residuals and bookkeeping, the extremes of a vector's components, and what only splits another column into parts. */
const MINOR =
  /^((rms|max|bgs|relrms|relmax|avg)\[|cauchy|linsol|(min|max|avg) (cfl|dt)|time\(|refforce|location\(|processor|(min|max)_[xyz]\()|_(initial|final|iters)$|\([fr]\)$|(^|_)(pressure|viscous|porous)_[xyz]$/i;
/** What engineers ask for first. */
const MAJOR = /^(C[dl]|Cm(Pitch|z)?|Pressure_Drop)$/i;
/** A column this much smaller than its fellows is zero but for round-off, as the lift of a symmetric body is. */
const NEGLIGIBLE = 1e-4;

/** A column of a report. Without a `file`, the report is the case's own file. */
export interface Offer {
  name: string;
  config: ResultConfig;
  isWorthwhile: boolean;
}

/** As an expression can name it. */
export function resultName(heading: string): string {
  const name = (/\s[([]/.test(heading) ? withoutUnit(heading) : heading)
    .replace(/[^\p{L}\p{N}]+/gu, '_')
    .replace(/^_|_$/g, '');
  return /^\p{L}/u.test(name) ? name : `result_${name}`;
}

/** Whether Fluent or SU2 wrote a file as its report. */
function isSolverReport(path: string): boolean {
  return /\.(out|csv|dat)$/i.test(path) && ['Fluent', 'SU2'].includes(writerOf(path) ?? '');
}

/** The reports in one case's folder, each as a pattern that takes in its restarts. */
function reportsIn(folder: string): string[] {
  const processed = join(folder, 'postProcessing');
  const foam = statSync(processed, { throwIfNoEntry: false })?.isDirectory() ? filesUnder(processed, 4) : [];
  const patterns = [
    ...foam
      .filter((file) => /\/\d[^/]*\/[^/]+$/.test(file) && writerOf(join(processed, file)) === 'OpenFOAM')
      .map(
        (file) =>
          `postProcessing/${dirname(dirname(file))}/*/${basename(file).replace(/_\d[\d.e+-]*(?=\.dat$)/, '')}`,
      ),
    ...filesUnder(folder, 1)
      .filter((file) => isSolverReport(join(folder, file)))
      // SU2 puts the step of a restart into the name.
      .map((file) => file.replace(/^(history\D*?)(_\d{5})?(\.\w+)$/, '$1*$3')),
  ];
  return [...new Set(patterns)];
}

function tryReport(path: string): Report[] {
  try {
    const files = reportFiles(path);
    return files.length > 0 ? [readReport(files)].filter(({ rows }) => rows.length > 0) : [];
  } catch (error) {
    if (error instanceof FormatError) return [];
    throw error;
  }
}

/** "force_x" for total_x of force.dat, "p_probe0" for a probe, and "inlet" for the only column of that function. */
function namesOf(file: string | undefined, { writer, names }: Report): string[] {
  if (writer !== 'OpenFOAM' || file === undefined) return names.map(resultName);
  const [stem, owner] = [parse(file).name, file.split('/').slice(1, -2).join('_')];
  return names.map((name) =>
    resultName(
      name.startsWith('probe')
        ? `${stem}_${name}`
        : names.length === 1
          ? owner
          : name.replace(/^total_/, `${stem}_`).replace(/s?_total_/, '_'),
    ),
  );
}

function offersOf(file: string | undefined, reports: Report[]): (Offer & { values: number[] })[] {
  const [first] = reports;
  const alike = reports.filter(({ names }) => String(names) === String(first.names));
  const columns = first.names.map((_, k) => alike.map(({ rows }) => rows.map((row) => row[k])));
  const sizes = columns.map((cases) => median(cases.map((values) => Math.abs(lastOf(values)) || 0)));
  const areFellows = (k: number): boolean => /^C[A-Za-z]{1,6}$|_[xyz]$|^probe/.test(first.names[k]);
  const largest = maximum(sizes.filter((_, k) => areFellows(k)));
  return namesOf(file, first).map((name, k) => {
    const values = columns[k].map((own) => lastOf(own)).filter(Number.isFinite);
    const spread = maximum(values) + maximum(values.map((value) => -value));
    const drift = first.clock === 'time' ? 0 : median(columns[k].map((own) => lateDrift(own) || 0));
    const isWorthwhile =
      !MINOR.test(first.names[k]) &&
      spread > Math.max(1e-5 * sizes[k], drift) &&
      !(areFellows(k) && maximum(values.map(Math.abs)) < NEGLIGIBLE * largest);
    return { name, config: { file, column: first.names[k] }, isWorthwhile, values };
  });
}

/** As a force and its coefficient are, at one speed. */
function areProportional(a: number[], b: number[]): boolean {
  return a.length === b.length && a.length > 2 && 1 - Math.abs(dot(a, b)) / (norm(a) * norm(b)) < 1e-9;
}

/** Every column of the reports that most of these cases have. `taken` are names that no result can have. */
export function reportedColumns(files: string[], taken: string[]): Offer[] {
  const some = spreadIndices(0, files.length - 1, COMPARED_CASES).map((k) => files[k]);
  const folders = some.map(folderOfCase).filter((folder) => statSync(folder, { throwIfNoEntry: false }));
  const patterns =
    new Set(files.map(folderOfCase)).size === files.length
      ? [...new Set(folders.slice(0, 3).flatMap(reportsIn))]
      : some.some(isSolverReport)
        ? [undefined]
        : [];
  const all = patterns.flatMap((file) => {
    const reports = some.flatMap((own) =>
      tryReport(file === undefined ? own : userPath(folderOfCase(own), file)),
    );
    return 2 * reports.length > some.length ? offersOf(file, reports) : [];
  });
  const rank = ({ config: { column = '' } }: Offer): number => Number(!MAJOR.test(column));
  const offers: typeof all = [];
  for (const one of all.toSorted((a, b) => rank(a) - rank(b))) {
    const isFree = (name: string): boolean =>
      !taken.includes(name) && !offers.some((other) => other.name === name);
    const home = resultName(one.config.file?.replace(/^postProcessing\/|\/\*\/.*|\.\w+$/g, '') ?? 'reported');
    const name = [one.name, `${home}_${one.name}`].find(isFree) ?? `${one.name}_${offers.length}`;
    const isCopy = offers.some((other) => other.isWorthwhile && areProportional(other.values, one.values));
    offers.push({ ...one, name, isWorthwhile: one.isWorthwhile && !isCopy });
  }
  return offers;
}

/** The results for a config: those that are `asked` for by name or heading, or else the worthwhile ones, with a note. */
export function chooseResults(
  offers: Offer[],
  asked: string[] | undefined,
  source: string,
): { results: ResultConfigs; notes: string[] } {
  const worthwhile = offers.filter(({ isWorthwhile }) => isWorthwhile);
  const chosen =
    asked?.map((wanted) => {
      const found =
        offers.find(({ name }) => name === wanted) ?? offers.find(({ config }) => config.column === wanted);
      if (found) return found;
      const known = offers.length > 0 ? ` The reports have ${quoteAll(offers.map(({ name }) => name))}.` : '';
      throw InputError.at(source, `neither the table nor a report has a column "${wanted}".${known}`);
    }) ?? worthwhile.slice(0, MOST_CHOSEN);
  const left = asked ? [] : worthwhile.slice(MOST_CHOSEN).map(({ name }) => name);
  const more =
    left.length > 0 ? ` These vary too, and can be added to "problem.results": ${quoteAll(left)}.` : '';
  return {
    results: Object.fromEntries(
      chosen.map(({ name, config: { file, column } }) => [
        name,
        { file, column: column === name ? undefined : column },
      ]),
    ),
    notes:
      chosen.length > 0 ? [`The solver reported ${quoteAll(chosen.map(({ name }) => name))}.${more}`] : [],
  };
}

/** The cases under a folder that has reports and no fields: each one's folder if OpenFOAM's, and else its first report. */
export function reportCasesIn(folder: string): string[] {
  const hasProcessed = (path: string): boolean =>
    !!statSync(join(path, 'postProcessing'), { throwIfNoEntry: false });
  const all = filesUnder(folder, 4, hasProcessed);
  const foam = all.filter(
    (path) => !/\.\p{L}\w*$/u.test(path) && folderOfCase(join(folder, path)) === join(folder, path),
  );
  if (foam.length > 0) return foam;
  const reports = all.filter((file) => isSolverReport(join(folder, file)));
  const firsts = reports.filter(
    (file, k) => reports.findIndex((other) => dirname(other) === dirname(file)) === k,
  );
  // Folders such as train/ and test/ hold many cases each.
  return firsts.length > 2 ? firsts : reports;
}

/** Whether a case is nothing but reports. */
export const lacksFields = (file: string): boolean =>
  folderOfCase(file) === file
    ? !!statSync(join(file, 'postProcessing'), { throwIfNoEntry: false }) && !hasFoamResults(file)
    : isSolverReport(file);
