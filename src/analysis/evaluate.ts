import { candidateIndex, candidatePoints } from '../config/parameterSpace';
import type { Config, Point } from '../config/schema';
import { formatPercent, plural } from '../config/wording';
import { Random } from '../numerics/random';
import { median, rankCorrelation } from '../numerics/statistics';
import { maximum, mean } from '../numerics/vector';
import { openProblem } from '../problems/createProblem';
import type { Problem } from '../problems/problem';
import type { Estimate, Evaluation, Measurement } from '../runs/records';
import type { RunFolder } from '../runs/runFolder';
import { readModel } from '../runs/storedModels';
import type { Listener } from '../experiment/progress/events';
import type { MeasuredError } from '../assessment/measuredError';
import { locateProblem, type LocatedProblem } from '../experiment/ownRuns';
import { Workforce, type Runtime, type Source } from '../experiment/workers/workforce';

export interface EvaluateOptions {
  /** A config with the run's problem, for a run that this user did not train. */
  configPath?: string;
  /** Whether that config gives way to the run's own, if it no longer fits and the user trained the run. */
  orOwn?: boolean;
  /** Measure at this many random candidates, rather than at all. */
  points?: number;
  /** Stands in for the config's problem. */
  problem?: Problem;
}

function summarise(errors: number[]): Evaluation['baseline'] {
  return { maxError: maximum(errors), meanError: mean(errors) };
}

function judgeEstimates(estimates: Estimate[], errors: number[]): Evaluation['estimates'] {
  return {
    rankCorrelation: rankCorrelation(
      estimates.map(({ indicator }) => indicator),
      errors,
    ),
    coverage: mean(estimates.map(({ low, high }, k) => (low <= errors[k] && errors[k] <= high ? 1 : 0))),
    medianTopRatio: median(estimates.map(({ high }, k) => high / errors[k])),
  };
}

/** A run on a read-only disk can still be evaluated; the result is then only returned. */
function store(run: RunFolder, evaluation: Evaluation, trainedSeconds: number): void {
  try {
    const record = run.readRecord();
    // The run has been trained further meanwhile.
    if (record.seconds !== trainedSeconds) return;
    run.write('evaluation', evaluation);
    if (evaluation.against !== 'training cases')
      run.writeRecord({ ...record, measuredMaxError: evaluation.maxError });
  } catch (error) {
    if (!['EACCES', 'EROFS', 'EPERM'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
  }
}

function testPoints(
  { cases }: Problem,
  config: Config,
  count: number = Infinity,
): { against: Evaluation['against']; points: Point[]; probes: Point[] } {
  const all = cases ? (cases.test.length > 0 ? cases.test : cases.train) : candidatePoints(config.parameters);
  const points =
    count < all.length ? new Random(config.seed, 'test points').shuffled(all).slice(0, count) : all;
  if (!cases) return { against: 'solver', points, probes: config.probes };
  return { against: all === cases.test ? 'test cases' : 'training cases', points, probes: [] };
}

function aboutFieldsAndNoise(
  fields: string[],
  errors: MeasuredError[],
): Pick<Evaluation, 'fields' | 'noise'> {
  const levels = errors.flatMap(({ noise }) => noise ?? []);
  return {
    ...(fields.length > 1 && {
      fields: fields.map((name, k) => ({
        name,
        maxError: maximum(errors.map(({ fieldErrors = [] }) => fieldErrors[k])),
      })),
    }),
    ...(levels.length > 0 && { noise: mean(levels) }),
  };
}

/** What the errors were measured against, in words. */
export function describeReference({ against, noise, points }: Evaluation): string {
  const reference = {
    solver: `the ${noise === undefined ? 'noise-free ' : ''}solution at ${plural(points.length, 'point')}`,
    'test cases': plural(points.length, 'test case'),
    'training cases': `${plural(points.length, 'training case')}, since none is marked "test"; this flatters the model`,
  }[against];
  return noise === undefined
    ? reference
    : `${reference}, with an estimated ${formatPercent(noise)} of noise taken out`;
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
  const { against, points, probes } = testPoints(source.problem, config, options.points);
  const wanted = [...points, ...probes];
  const stage =
    against === 'solver'
      ? `solving at ${plural(wanted.length, 'point')}`
      : `reading ${plural(wanted.length, 'case')}`;
  const report = (done: number): void =>
    listener({ type: 'progress', stage, fraction: done / wanted.length });

  report(0);
  const workforce = new Workforce(source, runtime);
  const errors = await workforce.measure(models, wanted, report).finally(() => workforce.close());
  return runs.map((run, r) => {
    const all = wanted.map((parameters, k): Measurement => ({
      parameters,
      error: errors[k][2 * r].error,
      baselineError: errors[k][2 * r + 1].error,
    }));
    const measured = all.slice(0, points.length);
    const modelErrors = measured.map(({ error }) => error);
    const evaluation = {
      ...summarise(modelErrors),
      against,
      ...aboutFieldsAndNoise(
        models[2 * r].layout.fields,
        errors.slice(0, points.length).map((ofModels) => ofModels[2 * r]),
      ),
      points: measured,
      probes: all.slice(points.length),
      baseline: summarise(measured.map(({ baselineError }) => baselineError)),
      estimates: judgeEstimates(
        points.map((point) => estimates[r][candidateIndex(config.parameters, point).index]),
        modelErrors,
      ),
    };
    store(run, evaluation, records[r].seconds);
    return evaluation;
  });
}
