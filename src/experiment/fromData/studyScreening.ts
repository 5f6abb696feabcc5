// Screening for those who only look at a study. It opens the problem that training would, and makes training's checks.
// What would make training refuse the study is then one more finding.
import { basename, dirname, relative, resolve, sep } from 'node:path';
import type { CasesTable } from '../../config/casesTable';
import { InputError } from '../../config/inputError';
import { loadConfig, parseConfig } from '../../config/loadConfig';
import type { DataConfig } from '../../config/problemSchema';
import { resultColumns } from '../../config/resultSchema';
import type { Config } from '../../config/schema';
import { openProblem } from '../../problems/createProblem';
import { checkCasesExist } from '../../problems/files/caseFiles';
import { OpenQuestion } from '../../problems/files/findVariables';
import type { Problem, ProblemContext } from '../../problems/problem';
import type { RecordedFinding } from '../../runs/records';
import { dryRun } from '../dryRun';
import { withShapeParameters } from '../shapeParameters';
import { readFirst } from './firstCase';
import { inputsOfCases, rangesOver, type StudyCase } from './studyCases';

export interface OpenStudy {
  config: Config;
  problem: Problem;
  /** What training says as it opens the problem. */
  remarks: string[];
}

/** How to read some cases that have no config yet. */
export type Reading = Partial<Omit<DataConfig, 'type' | 'cases'>>;

function opened(config: Config, context: ProblemContext): OpenStudy {
  const remarks: string[] = [];
  return {
    config,
    remarks,
    problem: openProblem(config, { ...context, note: (note) => remarks.push(note) }),
  };
}

export const isWarning = (remark: string): boolean => remark.startsWith('warning: ');

/** The warnings among some remarks. */
export function warningsIn(remarks: string[]): RecordedFinding[] {
  return remarks
    .filter(isWarning)
    .map((remark) => ({ code: 'study', severity: 'warning', message: remark.replace('warning: ', '') }));
}

export async function openConfig(configPath: string): Promise<OpenStudy> {
  const folder = dirname(configPath);
  const config = await withShapeParameters(loadConfig(configPath), folder);
  return opened(config, { folder });
}

/** The cases as `init` would have them read. Where it would have to ask, that is thrown. `source` is their table or folder. */
export async function openFiles(
  source: string,
  folder: string,
  cases: StudyCase[],
  given: Reading,
): Promise<OpenStudy> {
  const named = cases.map((one, k) => ({
    line: k + 2,
    name: relative(folder, one.file).replaceAll(sep, '/') || basename(one.file),
    ...one,
  }));
  const table: CasesTable = {
    ...{ path: source, names: [], units: [], cases: named, skipped: [], ignored: [] },
    hasFiles: true,
    resultUnits: new Map(resultColumns({ type: 'data', ...given }).map((column) => [column, undefined])),
  };
  checkCasesExist(table);
  const training = cases.filter(({ split }) => split === 'train');
  let reading = given;
  if (given.fields !== false) {
    const { outcome, settings } = await readFirst(folder, training, {
      inputs: inputsOfCases(cases),
      ...given,
    });
    if (outcome instanceof OpenQuestion) throw outcome;
    reading = { ...settings, mesh: settings.mesh && resolve(settings.mesh) };
  }
  const parameters = Object.entries(rangesOver(training)).map(([name, { min, max, values }]) => [
    name,
    values ? { values } : { min, max },
  ]);
  const written = {
    problem: { type: 'data', cases: source, ...reading },
    parameters: Object.fromEntries(parameters) as object,
    sampling: { samples: Math.max(training.length, 2) },
  };
  const config = parseConfig(JSON.stringify(written), source, [], null);
  return opened(config, { folder, table });
}

export async function screenOpened(opening: Promise<OpenStudy>): Promise<RecordedFinding[]> {
  const findings: RecordedFinding[] = [];
  try {
    const { config, problem, remarks } = await opening;
    findings.push(...warningsIn(remarks));
    await dryRun(config, problem, (finding) => findings.push(finding));
  } catch (error) {
    if (error instanceof OpenQuestion)
      findings.push({
        code: 'unchecked',
        severity: 'note',
        message: `the cases are not checked yet: ${error.message}`,
      });
    else if (error instanceof InputError)
      findings.unshift({
        code: 'refused',
        severity: 'warning',
        message: `training would refuse this study. ${error.message}`,
      });
    else throw error;
  }
  return findings;
}

export function screenConfig(configPath: string): Promise<RecordedFinding[]> {
  return screenOpened(openConfig(configPath));
}

export function screenFiles(
  folder: string,
  cases: StudyCase[],
  given: Reading = {},
): Promise<RecordedFinding[]> {
  return screenOpened(openFiles(folder, folder, cases, given));
}
