import type { ComparisonView, RunView } from '../../protocol/dashboardMessages';
import { compareRuns, comparisonRows } from '../../runs/comparison';
import type { RunFolder } from '../../runs/runFolder';

export function runView(run: RunFolder, title: string, isTrusted: boolean): RunView {
  const record = run.readRecord();
  const [estimates, evaluation] = [run.read('estimates'), run.read('evaluation')];
  return {
    path: run.path,
    title,
    record,
    ranges: run.readConfig().parameters,
    losses: run.readLosses(),
    rounds: run.read('rounds') ?? [],
    latent: run.read('latent'),
    estimates: estimates?.points.map(({ indicator, error, low, high }) => ({ indicator, error, low, high })),
    measured: evaluation && {
      errors: evaluation.points.map(({ error }) => error),
      baselineErrors: evaluation.points.map(({ baselineError }) => baselineError),
    },
    probeEstimates: estimates?.probes ?? [],
    measurements: [...(evaluation?.probes ?? []), ...(run.read('measurements') ?? [])],
    canExplore: isTrusted && record.status === 'finished',
  };
}

export function comparisonView(runs: RunFolder[], names: string[]): ComparisonView {
  return {
    paths: runs.map(({ path }) => path),
    names,
    rows: comparisonRows(compareRuns(runs)),
    runs: runs.map((run) => {
      const evaluation = run.read('evaluation');
      const points = (evaluation ?? run.read('estimates'))?.points;
      return {
        losses: run.readLosses(),
        rounds: run.read('rounds') ?? [],
        errors: points && {
          kind: evaluation ? 'measured' : 'estimated',
          values: points.map(({ error }) => error),
        },
      };
    }),
  };
}
