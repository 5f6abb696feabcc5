import { candidateCount } from '../config/parameterSpace';
import type { KnownErrors } from './pointFigures';
import type { RunFolder } from './runFolder';

export function readKnownErrors(run: RunFolder): KnownErrors {
  const [estimates, evaluation] = [run.read('estimates'), run.read('evaluation')];
  const ranges = run.readConfig().parameters;
  const isOnGrid = evaluation?.against === 'solver' && evaluation.points.length === candidateCount(ranges);
  return {
    ranges,
    largest: evaluation && {
      error: evaluation.maxError,
      baselineError: evaluation.baseline.maxError,
      against: evaluation.against,
    },
    scattered: isOnGrid ? [] : (evaluation?.points ?? []),
    estimates: estimates?.points.map(({ indicator, error, low, high }) => ({ indicator, error, low, high })),
    measured: !isOnGrid
      ? undefined
      : {
          errors: evaluation.points.map(({ error }) => error),
          baselineErrors: evaluation.points.map(({ baselineError }) => baselineError),
        },
    probeEstimates: estimates?.probes ?? [],
    measurements: [...(evaluation?.probes ?? []), ...(run.read('measurements') ?? [])],
  };
}
