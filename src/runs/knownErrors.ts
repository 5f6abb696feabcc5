import { maximum } from '../numerics/vector';
import { candidateCount } from '../parameters/candidates';
import { START } from '../parameters/ranges';
import { errorsByField, inMeasure } from './headline';
import type { KnownErrors } from './pointFigures';
import type { Estimate, Measurement } from './records';
import type { RunFolder } from './runFolder';

export function readKnownErrors(run: RunFolder): KnownErrors {
  const [estimates, evaluation] = [run.read('estimates'), run.read('evaluation')];
  const [ranges, { measure = 'relative' }] = [run.readConfig().parameters, run.readRecord()];
  const estimated = ({ scaled, ...rest }: Estimate): Estimate => ({
    ...rest,
    ...(measure === 'scaled' && scaled),
  });
  const measured = (all: Measurement[] = []): Measurement[] => all.map((one) => inMeasure(measure, one));
  const points = measured(evaluation?.points);
  const isOnGrid =
    evaluation?.against === 'solver' &&
    points.length === candidateCount(ranges) &&
    !(START in points[0].parameters);
  const [errors, baselineErrors] = [
    points.map(({ error }) => error),
    points.map(({ baselineError }) => baselineError),
  ];
  return {
    ranges,
    measure,
    largest: evaluation && {
      error: maximum(errors),
      baselineError: maximum(baselineErrors),
      against: evaluation.against,
    },
    byField: evaluation && errorsByField(measure, evaluation),
    scattered: isOnGrid ? [] : points,
    estimates: estimates?.points
      .map(estimated)
      .map(({ indicator, error, low, high }) => ({ indicator, error, low, high })),
    measured: isOnGrid ? { errors, baselineErrors } : undefined,
    probeEstimates: estimates?.probes.map(estimated) ?? [],
    measurements: [...measured(evaluation?.probes), ...measured(run.read('measurements'))],
  };
}
