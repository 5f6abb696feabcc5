import { resolve } from 'node:path';
import { userPath, type Case } from '../../config/casesTable';
import { InputError, messageOf } from '../../config/inputError';
import { inputNames, type CommandConfig } from '../../config/problemSchema';
import { hasFields } from '../../config/resultSchema';
import type { History } from '../../data/history';
import { digestOf } from '../fingerprint';
import { excitingHistory, historyTable } from './histories';
import { formatPoint } from '../../config/wording';
import type { Trajectory } from '../../data/trajectory';
import { allFinite } from '../../numerics/vector';
import { pointKey, START, type ParameterRanges, type Point } from '../../parameters/ranges';
import { casesFingerprints } from '../files/caseFiles';
import { writeCasesTable } from '../files/tableOfCases';
import type { FailedSolve, Problem, ProblemContext, ResidualBatch } from '../problem';
import { ResultReader } from '../results/resultReader';
import { CaseReader } from './caseReader';
import { ExternalSolver } from './externalSolver';
import { batchFailure } from './failure';
import { givenCases } from './givenCases';
import { faultsAmong, type Outline } from './spoiledSolves';

const TABLE_NAME = 'cases.csv';
const SKIP_ADVICE = 'To go on without solves that fail, set "problem.onFailure" to "skip".';

/** {out} is the template's output, which then needs a name. */
function outputOf({ template, output, solve, format }: CommandConfig): string | undefined {
  const isAskedFor = template !== undefined && solve.some((arg) => arg.includes('{out}'));
  return output ?? (isAskedFor ? `result.${format}` : undefined);
}

/** The user's own solver as a problem. */
export function commandProblem(
  config: CommandConfig,
  ranges: ParameterRanges,
  context: ProblemContext,
): Problem {
  const { folder, signal, note } = context;
  const inputs = config.inputs && inputNames(config);
  const reader = hasFields(config) ? new CaseReader({ ...config, inputs }, folder) : new ResultReader(config);
  const ownHistories = new Map<string, History>();
  const historyAt = (point: Point): History => {
    if (!(START in point))
      throw InputError.at(undefined, 'this problem has inputs. Give their history with --inputs.');
    return ownHistories.get(String(point[START])) ?? excitingHistory(config, String(point[START]));
  };
  const solver = new ExternalSolver(
    {
      ...config,
      output: outputOf(config),
      varying: Object.keys(ranges),
      historyAt: inputs && ((point): string => historyTable(inputs, historyAt(point))),
    },
    {
      folder,
      signal,
      note: (message): void => note?.(message),
      check: (file): Promise<void> => reader.check(file),
    },
  );
  const given = givenCases(config, ranges, context);
  const [train, test] = (['train', 'test'] as const).map((wanted) =>
    given.filter(({ split }) => split === wanted),
  );
  const givenAt = new Map([...test, ...train].map((one) => [pointKey(one.point), one]));
  const caseAt = (point: Point): Omit<Case, 'line' | 'split'> & { isSolverOutput?: boolean } =>
    givenAt.get(pointKey(point)) ?? {
      point,
      file: solver.resultFile(point),
      inputs: inputs && solver.historyFile(point),
      isSolverOutput: true,
    };
  const unknown = (points: Point[]): Point[] => points.filter((point) => !givenAt.has(pointKey(point)));
  const skipsFailures = (config.onFailure ?? (config.template === undefined ? 'stop' : 'skip')) === 'skip';

  /** The user's own cases are compared with, but never doubted. */
  const spoiledAmong = async (points: Point[]): Promise<FailedSolve[]> => {
    const outlines: Outline[] = [];
    for (const point of points) outlines.push(await reader.outline(caseAt(point)));
    return faultsAmong(outlines).flatMap((cause, k) =>
      cause === undefined || givenAt.has(pointKey(points[k]))
        ? []
        : { parameters: points[k], cause, ...solver.logOf(points[k]) },
    );
  };
  const solveAll = async (points: Point[], onDone?: (count: number) => void): Promise<FailedSolve[]> => {
    const wanted = unknown(points);
    const failures = await solver.trySolving(wanted, (count) =>
      onDone?.(count + points.length - wanted.length),
    );
    if (failures.length > 0 && !skipsFailures)
      throw new Error(`${messageOf(batchFailure(failures))}\n${SKIP_ADVICE}`);
    const failed = failures.map(({ point, error }) => ({ parameters: point, ...error.details }));
    const solved = points.filter((point) => givenAt.has(pointKey(point)) || solver.isSolved(point));
    if (solved.length === 0) return failed;
    await reader.settleBy([...new Set(solved.map((point) => caseAt(point).file))]);
    return skipsFailures ? [...failed, ...(await spoiledAmong(solved))] : [];
  };

  const starts = new Map<string, Float64Array>();

  const loadInitialStates = async (points: Point[]): Promise<void> => {
    const missing = config.initial ? points.filter((point) => !starts.has(pointKey(point))) : [];
    if (missing.length === 0) return;
    (await solver.initialStates(missing)).forEach(({ data, imaginary }, k) => {
      const state = imaginary ? Float64Array.from([...data, ...imaginary]) : data;
      if (!allFinite(state))
        throw new Error(`The "initial" command gave NaN or infinity at ${formatPoint(missing[k])}.`);
      starts.set(pointKey(missing[k]), state);
    });
  };
  const initialState = (point: Point): Float64Array => {
    const state = starts.get(pointKey(point));
    if (!state) throw new Error(`The initial state at ${formatPoint(point)} has not been loaded.`);
    return state;
  };
  const residualNorms = (batch: ResidualBatch): Promise<number[][]> =>
    solver.residualNorms({
      points: batch.points,
      times: batch.steps,
      stateShape: batch.shape,
      statesAt: (k) => batch.pairsAt(k).data,
    });

  return {
    async solve(point): Promise<Trajectory> {
      await solver.ensureSolved(unknown([point]));
      return reader.read(caseAt(point));
    },
    readSolved: (point) =>
      givenAt.has(pointKey(point)) || solver.isSolved(point) ? reader.read(caseAt(point)) : undefined,
    caseAt,
    ...(config.initial && { initialState }),
    ...(inputs && {
      histories: {
        at: historyAt,
        pointWith(point, history): Point {
          const name = `given history ${digestOf([historyTable(inputs, history)]).slice(0, 6)}`;
          ownHistories.set(name, history);
          return { ...point, [START]: name };
        },
      },
    }),
    ...(given.length > 0 && {
      given: { train: train.map(({ point }) => point), test: test.map(({ point }) => point) },
    }),
    batch: {
      solveAll,
      readAs: (layout) => reader.settleAs(layout),
      writeTable(points, runFolder): void {
        const homes = unknown(points).length > 0 ? [runFolder, solver.makeStore()] : [runFolder];
        // The table that this run started from may be one of these.
        const input = config.cases && resolve(userPath(folder, config.cases));
        for (const table of homes.map((home) => resolve(home, TABLE_NAME)))
          if (table !== input) writeCasesTable(table, points.map(caseAt));
      },
      loadInitialStates,
      ...(config.residual && { residualNorms }),
    },
    fingerprints: () => ({
      [config.template === undefined ? 'a file that the "solve" command names' : 'the template']:
        solver.identity,
      ...solver.fingerprints(),
      ...(config.cases !== undefined && casesFingerprints(config.cases, train, folder)),
    }),
  };
}
