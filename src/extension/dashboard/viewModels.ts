import type { ComparisonView, RunView } from '../../protocol/dashboardMessages';
import { commonMeasure, compareRuns, comparisonRows } from '../../runs/comparison';
import { measuredPoints } from '../../runs/evidence';
import { readEvidence, readKnownErrors } from '../../runs/knownErrors';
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
      const measured = measuredPoints(readEvidence(run), measure).filter(({ place }) => place === 'unseen');
      const estimates = run.read('estimates')?.points;
      const isMeasured = measured.length > 1;
      const values = isMeasured
        ? measured.map(({ error }) => error)
        : estimates?.map(({ error, scaled }) => (measure === 'scaled' && scaled ? scaled.error : error));
      return {
        losses: run.readLosses(),
        rounds: run.read('rounds') ?? [],
        errors: values && {
          kind: isMeasured ? 'measured' : 'estimated',
          values,
        },
      };
    }),
  };
}
