import { maximum } from '../numerics/vector';
import { readEvaluating } from './evaluating';
import { coversGrid, solvesIn, type Evidence } from './evidence';
import { errorsByField, inMeasure } from './headline';
import type { KnownErrors } from './pointFigures';
import type { Estimate, Measurement, RunRecord } from './records';
import type { RunFolder } from './runFolder';
import { verdictOf, type Verdict } from './verdict';

export function readEvidence(run: RunFolder, record: RunRecord = run.readRecord()): Evidence {
  return {
    record,
    config: run.readConfig(),
    evaluation: run.read('evaluation'),
    measurements: run.read('measurements') ?? [],
  };
}

export function readVerdict(run: RunFolder): Verdict {
  return verdictOf(readEvidence(run));
}

export function readKnownErrors(run: RunFolder): KnownErrors {
  const [estimates, evidence] = [run.read('estimates'), readEvidence(run)];
  const { record, config, evaluation } = evidence;
  const { measure = 'relative' } = record;
  const estimated = ({ scaled, ...rest }: Estimate): Estimate => ({
    ...rest,
    ...(measure === 'scaled' && scaled),
  });
  const measured = (all: Measurement[] = []): Measurement[] => all.map((one) => inMeasure(measure, one));
  const [points, isOnGrid] = [measured(evaluation?.points), coversGrid(evidence)];
  const [errors, baselineErrors] = [
    points.map(({ error }) => error),
    points.map(({ baselineError }) => baselineError),
  ];
  return {
    ranges: config.parameters,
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
    measurements: [...measured(evaluation?.probes), ...measured(evidence.measurements)],
    solves: solvesIn(evidence, measure),
    verdict: record.status === 'finished' ? verdictOf(evidence) : undefined,
    picksLargest: record.indicator === 'residual' && config.sampling.spacing === 0,
    evaluating: readEvaluating(run)?.progress,
  };
}
