import { USUAL_TEST_SOLVES } from '../config/samplingSchema';
import type { Config } from '../config/schema';
import { plural } from '../config/wording';
import { evaluationOf, measuredMaxima, type ErrorPair, type TestPoints } from '../experiment/evaluation';
import { withoutFailures } from '../experiment/failedSolves';
import { locateProblem, type LocatedProblem } from '../experiment/ownRuns';
import type { Listener } from '../experiment/progress/events';
import { WorkerPool, type Runtime, type Source } from '../experiment/workers/workerPool';
import { Random } from '../numerics/random';
import { candidatePoints } from '../parameters/candidates';
import { pointKey } from '../parameters/ranges';
import { openProblem } from '../problems/createProblem';
import type { Problem } from '../problems/problem';
import { whileEvaluating } from '../runs/evaluating';
import type { Evaluation } from '../runs/records';
import { unlessReadOnly, type RunFolder } from '../runs/runFolder';
import { keepMeasurements } from '../runs/solves';
import { readModel, requireFinished } from '../runs/storedModels';

import { testHistories } from '../sampling/historyPicks';

export interface EvaluateOptions {
  /** A config with the run's problem, for a run that this user did not train. */
  configPath?: string;
  /** Whether that config gives way to the run's own, if it no longer fits and the user trained the run. */
  orOwn?: boolean;
  /** Measure at this many random candidates. The default is all, unless that takes many solves of the user's solver. */
  points?: number;
  /** Stands in for the config's problem. */
  problem?: Problem;
}

/** The user's solver may take hours, so more solves than this have to be asked for. */
const MOST_UNASKED_SOLVES = 30;

/** An earlier evaluation stays evidence at the points that the new one lacks. Test cases that the table no longer lists do not. */
function store(run: RunFolder, evaluation: Evaluation, trainedSeconds: number): void {
  const [record, earlier] = [run.readRecord(), run.read('evaluation')];
  // The run has been trained further meanwhile.
  if (record.seconds !== trainedSeconds) return;
  const covered = new Set(evaluation.points.map(({ parameters }) => pointKey(parameters)));
  const areSolves = earlier?.against === 'solver';
  const kept =
    areSolves || (earlier?.against === 'test cases' && evaluation.against === 'solver')
      ? earlier.points.filter(({ parameters }) => !covered.has(pointKey(parameters)))
      : [];
  if (kept.length > 0)
    keepMeasurements(
      run,
      kept.map((one) => ({ ...one, purpose: areSolves ? 'evaluation' : 'test case' })),
    );
  unlessReadOnly(() => {
    run.write('evaluation', evaluation);
    run.writeRecord({ ...record, ...measuredMaxima(evaluation) });
  });
}

function testPoints(problem: Problem, config: Config, asked?: number): TestPoints {
  // A solver's table may have test cases too. Asking for a number of points asks for new solves instead.
  const cases =
    problem.cases ?? (problem.given?.test.length && asked === undefined ? problem.given : undefined);
  if (!cases && problem.histories)
    return { against: 'solver', points: testHistories(config, asked ?? USUAL_TEST_SOLVES), probes: [] };
  const all = cases ? (cases.test.length > 0 ? cases.test : cases.train) : candidatePoints(config.parameters);
  const isCostly = !cases && problem.batch && all.length > MOST_UNASKED_SOLVES;
  const count = asked ?? (isCostly ? USUAL_TEST_SOLVES : Infinity);
  const points =
    count < all.length ? new Random(config.seed, 'test points').shuffled(all).slice(0, count) : all;
  if (!cases) return { against: 'solver', points, probes: config.probes };
  return { against: all === cases.test ? 'test cases' : 'training cases', points, probes: [] };
}

/**
 * Measures the true error of each run's model and baseline, at every candidate and probe or on the test cases, and
 * keeps it in the run. The runs must share their problem, parameters and probes: one solve then serves them all.
 */
export async function evaluate(
  runs: RunFolder[],
  listener: Listener,
  runtime: Runtime = {},
  options: EvaluateOptions = {},
): Promise<Evaluation[]> {
  runs.forEach(requireFinished);
  return whileEvaluating(runs[0], (report, stopped) => {
    const signal = AbortSignal.any([stopped, ...(runtime.signal ? [runtime.signal] : [])]);
    const hear: Listener = (event) => {
      if (event.type === 'progress') report({ stage: event.stage, fraction: event.fraction });
      listener(event);
    };
    return measure(runs, hear, { ...runtime, signal }, options);
  });
}

async function measure(
  runs: RunFolder[],
  listener: Listener,
  runtime: Runtime,
  options: EvaluateOptions,
): Promise<Evaluation[]> {
  const models = runs.flatMap((run) => [readModel(run), readModel(run, 'baseline')]);
  const [records, estimates] = [
    runs.map((run) => run.readRecord()),
    runs.map((run) => run.readEstimates().points),
  ];
  const config = runs[0].readConfig();
  const open = (located: LocatedProblem): Source => ({
    ...located,
    problem: openProblem(located.config, {
      folder: located.folder,
      signal: runtime.signal,
      note: (message) => listener({ type: 'note', message }),
    }),
  });
  const source = options.problem
    ? { config, problem: options.problem }
    : open(locateProblem(runs[0], options.configPath, options.orOwn));
  const { against, ...asked } = testPoints(source.problem, config, options.points);
  const wanted = [...asked.points, ...asked.probes];
  const stage =
    against === 'solver'
      ? `solving at ${plural(wanted.length, 'point')}`
      : `reading ${plural(wanted.length, 'case')}`;
  const report = (done: number): void =>
    listener({ type: 'progress', stage, fraction: done / wanted.length });

  report(0);
  const workers = new WorkerPool(source, runtime);
  const failed = await workers.prepare(models[0], wanted, report);
  const { points, probes } = withoutFailures(asked, failed, listener);
  const errors = await workers.measure(models, [...points, ...probes], report).finally(() => workers.close());
  return runs.map((run, r) => {
    const pairs = errors.map((ofModels): ErrorPair => [ofModels[2 * r], ofModels[2 * r + 1]]);
    const evaluation = evaluationOf(models[2 * r], estimates[r], { against, points, probes }, pairs);
    store(run, evaluation, records[r].seconds);
    return evaluation;
  });
}
