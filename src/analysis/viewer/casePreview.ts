// A look at the user's data before any training: which cases there are, and how each is read.
import { statSync } from 'node:fs';
import { basename, dirname, relative, sep } from 'node:path';
import { isCasesTable, readCasesTable, userPath } from '../../config/casesTable';
import { atUserPath, InputError } from '../../config/inputError';
import { CONFIG_SUFFIX, loadConfig } from '../../config/loadConfig';
import type { ReadingConfig } from '../../config/problemSchema';
import { takeMask } from '../../data/mask';
import type { Trajectory } from '../../data/trajectory';
import { readFirst } from '../../experiment/fromData/firstCase';
import { findStudy, type FoundStudy } from '../../experiment/fromData/foundStudy';
import { isPlainTable } from '../../experiment/fromData/plainTable';
import { caseOfFile, rangesOver, type StudyCase } from '../../experiment/fromData/studyCases';
import {
  isWarning,
  openConfig,
  openFiles,
  screenOpened,
  warningsIn,
  type OpenStudy,
} from '../../experiment/fromData/studyScreening';
import { lazy } from '../../numerics/memoised';
import type { Point } from '../../parameters/ranges';
import { OpenQuestion } from '../../problems/files/findVariables';
import type { RecordedFinding } from '../../runs/records';
import type {
  CaseList,
  FieldFrame,
  FieldLayout,
  FieldSource,
  FrameRequest,
  HistoryRequest,
  NodeHistory,
} from '../exploration';
import { FieldView, type Subject } from './fieldView';
import { storedEvolution } from './states';

const NO_TEST_CASE =
  'No case is marked "test" in the table\'s "split" column, so the error can be estimated but not measured.';

interface Study {
  list: CaseList;
  screen(): Promise<RecordedFinding[]>;
  read(index: number): Promise<{ trajectory: Trajectory; notes: string[] }>;
}

function listed(folder: string, cases: StudyCase[]): CaseList['cases'] {
  return cases.map(({ file, name, variable, slice, point, split }) => ({
    label: `${name ?? (relative(folder, file).replaceAll(sep, '/') || basename(file))}${variable ? `:${variable}` : ''}${slice === undefined ? '' : `[${slice}]`}`,
    point,
    split,
  }));
}

/** Training cases come first, as a problem has them. */
const bySplit = <T extends StudyCase>(cases: T[]): T[] =>
  ['train', 'test'].flatMap((wanted) => cases.filter(({ split }) => split === wanted));

async function readAsTraining({ problem }: OpenStudy, index: number): ReturnType<Study['read']> {
  const { train = [], test = [] } = problem.cases ?? {};
  const trajectory = await (problem.cases && index >= train.length
    ? problem.cases.readTest(test[index - train.length])
    : problem.solve(train[index]));
  return { trajectory, notes: [] };
}

/** What `init` or training would say, but for warnings, which are findings. */
function notesOf(remarks: string[], cases: StudyCase[]): string[] {
  const isUntested = cases.length > 1 && !cases.some(({ split }) => split === 'test');
  return [...remarks.filter((one) => !isWarning(one)), ...(isUntested ? [NO_TEST_CASE] : [])];
}

/** The cases of a config, read just as training will read them. */
async function configuredStudy(configPath: string): Promise<Study> {
  const folder = dirname(configPath);
  const { problem: written, parameters: ranges } = loadConfig(configPath);
  if (written.type !== 'data')
    throw InputError.at(configPath, 'this experiment has a solver, and no data to look at.');
  const opened = await openConfig(configPath);
  const table = readCasesTable(userPath(folder, written.cases), Object.keys(ranges), ranges, true);
  const cases = bySplit(table.cases);
  const notes = notesOf(opened.remarks, cases);
  return {
    list: { ranges, cases: listed(folder, cases), notes },
    screen: () => screenOpened(Promise.resolve(opened)),
    read: (index) => readAsTraining(opened, index),
  };
}

/** With no config to settle what a file leaves open, the first answer is assumed, and that is said. */
async function readUnaided(
  folder: string,
  one: StudyCase,
  answers: ReadingConfig = {},
  assumed: string[] = [],
): ReturnType<Study['read']> {
  const { outcome, notes } = await readFirst(folder, [{ ...one, isUnchecked: true }], answers);
  if (!(outcome instanceof OpenQuestion)) {
    const mask = takeMask(outcome);
    return { trajectory: { ...outcome, layout: { ...outcome.layout, mask } }, notes: [...assumed, ...notes] };
  }
  const { key, options, message } = outcome;
  if (answers[key] !== undefined) throw InputError.at(one.file, message);
  const [answer, remark] =
    options.length === 0
      ? [{ start: 0, end: 1 }, 'The file holds no times, so they are shown as 0 to 1.']
      : key === 'variable'
        ? [options, 'Every array that could be a field is shown.']
        : [options[0], `The file leaves "${key}" open, and ${JSON.stringify(options[0])} is assumed.`];
  return readUnaided(folder, one, { ...answers, [key]: answer }, [...assumed, remark]);
}

/** What `init` would find. If it would ask which columns are results, the last is assumed. */
async function foundUnaided(path: string): Promise<FoundStudy> {
  const found = await findStudy(path, {});
  if (!('question' in found)) return found;
  const result = String(found.question.options.at(-1));
  const assumed = (await findStudy(path, { result })) as FoundStudy;
  const note = `Nothing tells which columns are results, so "${result}" is shown as one. A new experiment asks.`;
  return { ...assumed, notes: [...assumed.notes, note] };
}

/** The cases that `init` would find in a folder, those of a table, or one file. */
async function bareStudy(path: string): Promise<Study> {
  const isFolder = atUserPath(path, () => statSync(path).isDirectory());
  const folder = isFolder ? path : dirname(path);
  const { results, fields, ...found }: FoundStudy =
    isFolder || isCasesTable(path) || isPlainTable(path)
      ? await foundUnaided(path)
      : { table: path, cases: [{ file: caseOfFile(path), point: {}, split: 'train' }], notes: [] };
  const cases = bySplit(found.cases);
  const notes = notesOf(found.notes.slice(1), cases);
  const source = found.newText ? path : found.table;
  const open = lazy(() => openFiles(source, folder, cases, { results, fields }));
  return {
    list: { ranges: rangesOver(cases), cases: listed(folder, cases), notes },
    screen: async () => [...(await screenOpened(open())), ...warningsIn(found.notes)],
    // A broken case is shown as it is, so that the user can see where it broke.
    read: async (index) =>
      fields === false ? readAsTraining(await open(), index) : readUnaided(folder, cases[index]),
  };
}

interface OpenCase {
  layout: FieldLayout;
  view: FieldView;
  subject: Subject;
}

/** Shows the cases of a config, a table of cases, a folder or a file. It writes nothing. */
export class CasePreview implements FieldSource {
  /** Cases are large, so only the latest is kept. */
  private latest?: { index: number; opened: Promise<OpenCase> };

  private screened?: Promise<RecordedFinding[]>;

  private constructor(private readonly study: Study) {}

  static async open(path: string): Promise<CasePreview> {
    return new CasePreview(await (path.endsWith(CONFIG_SUFFIX) ? configuredStudy(path) : bareStudy(path)));
  }

  get cases(): CaseList {
    return this.study.list;
  }

  /** It reads every case, so it is asked for once they are shown. */
  findings(): Promise<RecordedFinding[]> {
    return (this.screened ??= this.study.screen());
  }

  async layout(point: Point): Promise<FieldLayout> {
    return (await this.caseAt(point)).layout;
  }

  async frame(request: FrameRequest): Promise<FieldFrame> {
    const { view, subject, layout } = await this.caseAt(request.point);
    return view.frame(request, layout.times[Math.min(request.stop, layout.lastTrained)], subject);
  }

  async history(request: HistoryRequest): Promise<NodeHistory> {
    const { view, subject } = await this.caseAt(request.point);
    return view.history(request, subject.main.times, subject);
  }

  private caseAt(point: Point): Promise<OpenCase> {
    const index = Number(point.case);
    if (this.latest?.index !== index) this.latest = { index, opened: this.openCase(index) };
    return this.latest.opened;
  }

  private async openCase(index: number): Promise<OpenCase> {
    const { trajectory, notes } = await this.study.read(index);
    const { times, origin } = trajectory;
    const [view, main] = [new FieldView(trajectory.layout), storedEvolution('data', trajectory, times)];
    const subject = { main, pairs: [], populations: [main] };
    return {
      view,
      subject,
      layout: {
        quantities: view.quantities,
        times: Array.from(times),
        lastTrained: times.length - 1,
        usualStop: view.usualStop(subject, times),
        canSolve: false,
        reading: [`It is read as ${origin?.reading}.`, ...(origin?.notes ?? []), ...notes],
      },
    };
  }
}
