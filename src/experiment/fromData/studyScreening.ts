// Screening for those who only look at a study. What would make training refuse it is then one more finding.
import { basename, dirname } from 'node:path';
import { InputError } from '../../config/inputError';
import { loadConfig } from '../../config/loadConfig';
import type { ReadingConfig } from '../../config/problemSchema';
import type { Point } from '../../parameters/ranges';
import { openProblem } from '../../problems/createProblem';
import { OpenQuestion } from '../../problems/files/findVariables';
import { readTrajectory } from '../../problems/files/readTrajectory';
import { surveyCases } from '../../problems/files/survey';
import type { CaseRow } from '../../problems/problem';
import type { RecordedFinding } from '../../runs/records';
import { screenStudy } from '../screening';
import { readFirst } from './firstCase';
import { inputsOfCases, rangesOver, type StudyCase } from './studyCases';

function asFinding(error: unknown): RecordedFinding[] {
  if (!(error instanceof InputError)) throw error;
  return [
    { code: 'refused', severity: 'warning', message: `training would refuse this study. ${error.message}` },
  ];
}

export async function screenConfig(configPath: string): Promise<RecordedFinding[]> {
  try {
    const config = loadConfig(configPath);
    return await screenStudy(
      openProblem(config, { folder: dirname(configPath) }),
      config.parameters,
      config.refinements,
    );
  } catch (error) {
    return asFinding(error);
  }
}

/** Cases that have no config yet are read as `init` would have them. Nothing is found where it would have to ask. */
export async function screenFiles(
  folder: string,
  cases: StudyCase[],
  answers: ReadingConfig = {},
): Promise<RecordedFinding[]> {
  const training = cases.filter(({ split }) => split === 'train');
  if (training.length < 2) return [];
  try {
    const { outcome, settings } = await readFirst(folder, training, {
      inputs: inputsOfCases(cases),
      ...answers,
    });
    if (outcome instanceof OpenQuestion) return [];
    const survey = await surveyCases([...new Set(training.map(({ file }) => file))], settings, '.');
    const caseAt = (point: Point): StudyCase => training.find((one) => one.point === point) as StudyCase;
    const solve = (point: Point): ReturnType<typeof readTrajectory> => {
      const own = caseAt(point);
      return readTrajectory(
        { ...own, ...survey },
        { ...settings, variable: own.variable ?? settings.variable },
      );
    };
    const rowOf = (point: Point): CaseRow => {
      const { file, name = basename(file), slice, isKept } = caseAt(point);
      return { source: folder, name, isKept, label: slice === undefined ? name : `${name}[${slice}]` };
    };
    const train = training.map(({ point }) => point);
    return await screenStudy(
      { solve, cases: { train, test: [], readTest: solve, rowOf } },
      rangesOver(training),
    );
  } catch (error) {
    return asFinding(error);
  }
}
