import type { KnownErrors } from './pointFigures';
import type { RunFolder } from './runFolder';

export function readKnownErrors(run: RunFolder): KnownErrors {
  const [estimates, evaluation] = [run.read('estimates'), run.read('evaluation')];
  return {
    ranges: run.readConfig().parameters,
    estimates: estimates?.points.map(({ indicator, error, low, high }) => ({ indicator, error, low, high })),
    measured: evaluation && {
      errors: evaluation.points.map(({ error }) => error),
      baselineErrors: evaluation.points.map(({ baselineError }) => baselineError),
    },
    probeEstimates: estimates?.probes ?? [],
    measurements: [...(evaluation?.probes ?? []), ...(run.read('measurements') ?? [])],
  };
}
