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
import { caseOfFile, casesInFolder, rangesOver, type StudyCase } from '../../experiment/fromData/studyCases';
import { screenConfig, screenFiles } from '../../experiment/fromData/studyScreening';
import type { Point } from '../../parameters/ranges';
import { openProblem } from '../../problems/createProblem';
import { withWholeSeries } from '../../problems/files/caseFiles';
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

interface Study {
  list: CaseList;
  screen(): Promise<RecordedFinding[]>;
  read(index: number): Promise<{ trajectory: Trajectory; notes: string[] }>;
}

function listed(folder: string, cases: StudyCase[]): CaseList['cases'] {
  return cases.map(({ file, variable, slice, point, split }) => ({
    label: `${relative(folder, file).replaceAll(sep, '/') || basename(file)}${variable ? `:${variable}` : ''}${slice === undefined ? '' : `[${slice}]`}`,
    point,
    split,
  }));
}

/** The cases of a config, read just as training will read them. */
function configuredStudy(configPath: string): Study {
  const [config, folder, notes] = [loadConfig(configPath), dirname(configPath), [] as string[]];
  const { problem, parameters: ranges } = config;
  if (problem.type !== 'data')
    throw InputError.at(configPath, 'this experiment has a solver, and no data to look at.');
  const data = openProblem(config, { folder, note: (note) => notes.push(note) });
  const names = Object.keys(ranges);
  const table = readCasesTable(userPath(folder, problem.cases), names.length > 0 ? names : undefined, ranges);
  const cases = ['train', 'test'].flatMap((wanted) => table.cases.filter(({ split }) => split === wanted));
  const { train = [], test = [] } = data.cases ?? {};
  return {
    list: { ranges, cases: listed(folder, cases), notes },
    screen: () => screenConfig(configPath),
    read: async (index) => ({
      trajectory: await (data.cases && index >= train.length
        ? data.cases.readTest(test[index - train.length])
        : data.solve(train[index])),
      notes: [],
    }),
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

/** The cases that `init` would find in a folder, those of a table, or one file. */
async function bareStudy(path: string): Promise<Study> {
  const isFolder = atUserPath(path, () => statSync(path).isDirectory());
  const folder = isFolder ? path : dirname(path);
  const cases: StudyCase[] = isFolder
    ? (await casesInFolder(path, false)).cases
    : isCasesTable(path)
      ? withWholeSeries(readCasesTable(path).cases)
      : [{ file: caseOfFile(path), point: {}, split: 'train' }];
  return {
    list: { ranges: rangesOver(cases), cases: listed(folder, cases), notes: [] },
    screen: () => screenFiles(folder, cases),
    read: (index) => readUnaided(folder, cases[index]),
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
    return new CasePreview(path.endsWith(CONFIG_SUFFIX) ? configuredStudy(path) : await bareStudy(path));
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
