import { candidatePoints } from '../config/parameterSpace';
import { median, rankCorrelation } from '../numerics/statistics';
import { maximum, mean } from '../numerics/vector';
import { openProblem } from '../problems/createProblem';
import type { Estimate, Evaluation, Measurement } from '../runs/records';
import type { RunFolder } from '../runs/runFolder';
import { readModel } from '../runs/storedModels';
import type { Listener } from './events';
import { Workforce, type Runtime } from './workforce';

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
function store(run: RunFolder, evaluation: Evaluation): void {
  try {
    run.write('evaluation', evaluation);
    run.writeRecord({ ...run.readRecord(), measuredMaxError: evaluation.maxError });
  } catch (error) {
    if (!['EACCES', 'EROFS', 'EPERM'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
  }
}

/**
 * Measures the true error of each run's model and baseline at every candidate and probe, and keeps it in the run.
 * The runs must share their problem, parameters and probes: one solve then serves them all.
 */
export async function evaluate(
  runs: RunFolder[],
  listener: Listener,
  runtime: Runtime = {},
): Promise<Evaluation[]> {
  const models = runs.flatMap((run) => [readModel(run), readModel(run, 'baseline')]);
  const estimates = runs.map((run) => run.read('estimates')?.points ?? []);
  const config = runs[0].readConfig();
  const candidates = candidatePoints(config.parameters);
  const points = [...candidates, ...config.probes];
  const report = (done: number): void =>
    listener({
      type: 'progress',
      stage: `solving at ${points.length} points`,
      fraction: done / points.length,
    });

  report(0);
  const workforce = new Workforce(openProblem(config.problem), config, runtime);
  const errors = await workforce.measure(models, points, report).finally(() => workforce.close());
  return runs.map((run, r) => {
    const all = points.map((parameters, k): Measurement => ({
      parameters,
      error: errors[k][2 * r],
      baselineError: errors[k][2 * r + 1],
    }));
    const onGrid = all.slice(0, candidates.length);
    const modelErrors = onGrid.map(({ error }) => error);
    const evaluation = {
      ...summarise(modelErrors),
      points: onGrid,
      probes: all.slice(candidates.length),
      baseline: summarise(onGrid.map(({ baselineError }) => baselineError)),
      estimates: judgeEstimates(estimates[r], modelErrors),
    };
    store(run, evaluation);
    return evaluation;
  });
}
