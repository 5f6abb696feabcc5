// Reads and checks a table's cases with the functions that training uses, and fits nothing.
import { setImmediate } from 'node:timers/promises';
import { InputError } from '../config/inputError';
import type { Config } from '../config/schema';
import { observe, type Observation } from '../data/observation';
import { START, type Point } from '../parameters/ranges';
import type { Problem } from '../problems/problem';
import type { RecordedFinding } from '../runs/records';
import { buildDataset } from '../space/dataset';
import { checkStartsDiffer, checkTogether, NOTHING_TO_LEARN } from './checkCases';
import { screenResults } from './resultModels';
import {
  casesToSetAside,
  doubtedCases,
  isBrokenCase,
  readingNotes,
  remarkOn,
  type Unreadable,
} from './screening';
import { ObservationStore } from './workers/observationStore';
import { testCaseMismatch } from './workers/snapshotSizes';

type Tell = (finding: RecordedFinding) => void;

/** Only a model needs the snapshots, and a check that cases at one point differ in their starts. */
const needsRows = ({ point, history }: Observation): boolean => START in point && !history;

async function readTraining(
  { refinements }: Config,
  problem: Problem,
): Promise<{ all: Observation[]; unreadable: Unreadable[] }> {
  const [store, unreadable] = [new ObservationStore('', Infinity), [] as Unreadable[]];
  for (const point of problem.cases?.train ?? []) {
    // A preview goes on answering meanwhile.
    await setImmediate();
    try {
      const one = observe(point, await problem.solve(point), {
        ...refinements,
        timeSmoothing: START in point && refinements.timeSmoothing,
      });
      const rows =
        needsRows(one) || one.layout.variables?.[0].isResult
          ? one.rows
          : { ...one.rows, data: new Float64Array(0) };
      store.add([store.keep({ ...one, rows })]);
    } catch (error) {
      if (!isBrokenCase(error)) throw error;
      unreadable.push({ point, error });
    }
  }
  return { all: store.all, unreadable };
}

async function checkTestCase(
  { cases }: Problem,
  point: Point,
  { layout }: Observation,
  tell: Tell,
): Promise<void> {
  await setImmediate();
  try {
    const own = await cases?.readTest(point);
    const mismatch = own && testCaseMismatch(own.layout, layout);
    if (mismatch) throw InputError.at(own.origin?.file, mismatch);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const message = `a test case cannot be measured. ${error.message}`;
    tell({ code: 'badTestCase', severity: 'warning', message, parameters: point });
  }
}

/** Tells each finding, and throws what training would. */
export async function dryRun(config: Config, problem: Problem, tell: Tell): Promise<void> {
  const [{ parameters: ranges }, { cases }] = [config, problem];
  const warn = (code: string, message: string): void => tell({ code, severity: 'warning', message });
  const { all, unreadable } = await readTraining(config, problem);
  const setAside = casesToSetAside(problem, ranges, all, unreadable);
  setAside.forEach(tell);
  for (const note of readingNotes(all)) warn('reading', note);
  const sound = all.filter(({ point }) => !setAside.some(({ parameters }) => parameters === point));
  for (const warning of checkTogether(sound, config, problem)) warn('unlikeCases', warning);
  if (cases && sound.every(needsRows)) {
    const dataset = buildDataset(sound, { ranges, hasInitialStates: true }, config.refinements);
    if (!dataset) throw InputError.at(undefined, NOTHING_TO_LEARN);
    checkStartsDiffer(dataset, config, (point) => cases.rowOf(point));
  }
  for (const [k, error] of doubtedCases(problem, ranges, sound))
    tell(remarkOn(problem, sound[k].point, { code: 'disagrees', severity: 'warning', data: { error } }));
  const points = sound.map(({ point }) => point);
  for (const { findings } of screenResults(config, problem, points, sound[0])) findings.forEach(tell);
  for (const point of cases?.test ?? []) await checkTestCase(problem, point, sound[0], tell);
}
