import type { ComparisonView, RunView } from '../../protocol/dashboardMessages';
import { compareRuns, comparisonRows } from '../../runs/comparison';
import { readKnownErrors } from '../../runs/knownErrors';
import type { RunFolder } from '../../runs/runFolder';

export function runView(run: RunFolder, title: string, isTrusted: boolean): RunView {
  const record = run.readRecord();
  return {
    path: run.path,
    title,
    record,
    ...readKnownErrors(run),
    losses: run.readLosses(),
    rounds: run.read('rounds') ?? [],
    latent: run.read('latent'),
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
