import { formatPercent, plural } from '../config/wording';
import type { Errors } from '../data/errorMeasures';
import { variableIndices } from '../data/stateLayout';
import { median, rankCorrelation } from '../numerics/statistics';
import { maximum, mean } from '../numerics/vector';
import { candidateIndex } from '../parameters/candidates';
import { unitCoordinates, type Point } from '../parameters/ranges';
import { leadingOf, type Model } from '../rom/model';
import type { Estimate, Evaluation, Measurement, RunRecord } from '../runs/records';
import { estimateAt } from '../validate/estimate';
import type { MeasuredError } from '../validate/measuredError';

/** Where a run is measured. */
export interface TestPoints {
  against: Evaluation['against'];
  points: Point[];
  probes: Point[];
}

/** The errors of a model and of its baseline at one point. */
export type ErrorPair = [model: MeasuredError, baseline: MeasuredError];

export function measurementOf(
  parameters: Point,
  [model, baseline]: [Errors & Partial<MeasuredError>, Errors],
): Measurement {
  return {
    parameters,
    error: model.relative,
    baselineError: baseline.relative,
    scaledError: model.scaled,
    baselineScaledError: baseline.scaled,
    ...(model.variables && model.variables.length > 1 && { variables: model.variables }),
  };
}

function summarise(errors: MeasuredError[]): Evaluation['baseline'] {
  const [relative, scaled] = [errors.map((one) => one.relative), errors.map((one) => one.scaled)];
  return {
    maxError: maximum(relative),
    meanError: mean(relative),
    maxScaledError: maximum(scaled),
    meanScaledError: mean(scaled),
  };
}

/** In the measure that leads. A model without estimates of its own is judged by those at the nearest candidates. */
function judgeEstimates(
  model: Model,
  onGrid: Estimate[],
  points: Point[],
  measured: MeasuredError[],
): Evaluation['estimates'] {
  const measure = leadingOf(model);
  const nearest = points.map((point) => onGrid[candidateIndex(model.ranges, point).index]);
  const ranges = model.errors?.scaled
    ? points.map((point) => estimateAt(model, unitCoordinates(model.ranges, point), measure))
    : measured.map(({ estimate }, k) => estimate ?? nearest[k]);
  const errors = measured.map((one) => one[measure]);
  return {
    rankCorrelation: rankCorrelation(
      nearest.map(({ indicator }, k) => measured[k].estimate?.error ?? indicator),
      errors,
    ),
    coverage: mean(ranges.map(({ low, high }, k) => (low <= errors[k] && errors[k] <= high ? 1 : 0))),
    medianTopRatio: median(ranges.map(({ high }, k) => high / errors[k])),
  };
}

function aboutFieldsAndNoise(
  { layout }: Model,
  errors: MeasuredError[],
): Pick<Evaluation, 'fields' | 'variables' | 'noise'> {
  const [levels, variables] = [errors.flatMap(({ noise }) => noise ?? []), variableIndices(layout)];
  return {
    ...(layout.fields.length > 1 && {
      fields: layout.fields.map((name, k) => ({
        name,
        maxError: maximum(errors.map(({ fields = [] }) => fields[k])),
      })),
    }),
    ...(variables.length > 1 && {
      variables: variables.map(({ name }, k) => ({
        name,
        maxScaledError: maximum(errors.map((one) => one.variables[k])),
      })),
    }),
    ...(levels.length > 0 && { noise: mean(levels) }),
  };
}

/** `errors` has a pair for each of the points, and then for each of the probes. */
export function evaluationOf(
  model: Model,
  estimates: Estimate[],
  { against, points, probes }: TestPoints,
  errors: ErrorPair[],
): Evaluation {
  const all = [...points, ...probes].map((point, k) => measurementOf(point, errors[k]));
  const [own, baseline] = [0, 1].map((which) => errors.slice(0, points.length).map((pair) => pair[which]));
  return {
    ...summarise(own),
    against,
    ...aboutFieldsAndNoise(model, own),
    points: all.slice(0, points.length),
    probes: all.slice(points.length),
    baseline: summarise(baseline),
    estimates: judgeEstimates(model, estimates, points, own),
  };
}

/** What a run's record keeps of an evaluation. Training cases flatter a model, and make no headline. */
export function measuredMaxima(
  evaluation?: Evaluation,
): Pick<RunRecord, 'measuredMaxError' | 'measuredMaxScaledError'> {
  const counted = evaluation?.against === 'training cases' ? undefined : evaluation;
  return { measuredMaxError: counted?.maxError, measuredMaxScaledError: counted?.maxScaledError };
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
