import type { ComparisonView, RunView } from '../../protocol/dashboardMessages';
import { commonMeasure, compareRuns, comparisonRows } from '../../runs/comparison';
import { inMeasure } from '../../runs/headline';
import { readKnownErrors } from '../../runs/knownErrors';
import type { RunFolder } from '../../runs/runFolder';
import type { RunSummary } from '../state/runSummary';

export function runView({ folder: run, modelStamp }: RunSummary, title: string, source?: string): RunView {
  const record = run.readRecord();
  return {
    path: run.path,
    title,
    record,
    ...readKnownErrors(run),
    losses: run.readLosses(),
    rounds: run.read('rounds') ?? [],
    latent: run.read('latent'),
    freeRuns: run.read('freeRuns'),
    hasModel: modelStamp !== undefined,
    source,
  };
}

export function comparisonView(runs: RunFolder[], names: string[]): ComparisonView {
  const comparison = compareRuns(runs);
  const measure = commonMeasure(comparison);
  return {
    measure,
    paths: runs.map(({ path }) => path),
    names,
    rows: comparisonRows(comparison),
    runs: runs.map((run) => {
      const evaluation = run.read('evaluation');
      const values =
        evaluation?.points.map((one) => inMeasure(measure, one).error) ??
        run
          .read('estimates')
          ?.points.map(({ error, scaled }) => (measure === 'scaled' && scaled ? scaled.error : error));
      return {
        losses: run.readLosses(),
        rounds: run.read('rounds') ?? [],
        errors: values && {
          kind: evaluation ? 'measured' : 'estimated',
          values,
        },
      };
    }),
  };
}
