// The one judgement of a finished model. Every screen, the command line and the report show this, and work out none of their own.
import type { Measure } from '../data/errorMeasures';
import { maximum, mean, minimumBy } from '../numerics/vector';
import type { Point } from '../parameters/ranges';
import { POOR_ERROR } from '../validate/errorModel';
import { coversGrid, measuredPoints, severity, type Evidence, type Solve } from './evidence';
import { errorsByField, type FieldError } from './headline';

/** A model is good up to this error, and fair from there to `POOR_ERROR`. */
export const GOOD_ERROR = 0.01;
/** One or two solves can condemn a model, but it takes this many, or an evaluation, to bear one out. */
const FEWEST_CONFIRMING = 3;

export interface Verdict {
  grade: 'good' | 'fair' | 'poor';
  measure: Measure;
  /** The figure that is graded: the larger of the two below, and which that is. */
  error: number;
  basis: 'estimated' | 'measured';
  /** The largest estimate, as training made it. */
  estimated?: number;
  /** The largest measured error and its place, the mean, the baseline's largest, and how many points were measured. */
  measured?: {
    error: number;
    at: Point;
    mean: number;
    baselineError: number;
    testCases: number;
    solves: number;
  };
  /** Whether enough is measured for the grade to be more than probable. */
  isConfirmed: boolean;
  /** The same for each field, where there are several. */
  fields: (FieldError & { estimated?: number; measured?: number })[];
  /** And for each result that the solver reported, in the scaled error. These have models of their own, and are not graded. */
  results: Verdict['fields'];
  /** The checks that refuted an optimum. */
  refutations: { at: Point; cause: string }[];
  /** The largest error among the solves outside the ranges, which do not count. */
  outside?: number;
}

const worstOf = (errors: number[]): number => maximum(errors.map(severity));

function byField({ record, evaluation }: Evidence, measure: Measure, counted: Solve[]): Verdict['fields'] {
  const estimates = (measure === (record.measure ?? 'relative') && record.estimatedByField) || [];
  const evaluated =
    (evaluation && evaluation.against !== 'training cases' && errorsByField(measure, evaluation)) || [];
  return (estimates.length > 0 ? estimates : evaluated).map(({ name }, k) => {
    const estimated = estimates.at(k)?.error;
    const errors = [
      ...evaluated.filter((one) => one.name === name).map(({ error }) => error),
      ...(measure === 'scaled' ? counted.flatMap(({ variables }) => variables?.at(k) ?? []) : []),
    ];
    const measured = errors.length > 0 ? worstOf(errors) : undefined;
    return { name, estimated, measured, error: worstOf([estimated ?? 0, measured ?? 0]) };
  });
}

export function verdictOf(
  evidence: Evidence,
  measure: Measure = evidence.record.measure ?? 'relative',
): Verdict {
  const { record, evaluation } = evidence;
  const estimated = measure === 'scaled' ? record.estimatedMaxScaledError : record.estimatedMaxError;
  const [all, isWhole] = [measuredPoints(evidence, measure), coversGrid(evidence)];
  const unseen = all.filter(({ place }) => place === 'unseen');
  // The error at a sample is no evidence for the model, but a large one is evidence against it.
  const toBeat = isWhole ? -1 : worstOf([estimated ?? 0, ...unseen.map(({ error }) => error)]);
  const counted = [
    ...unseen,
    ...all.filter(({ place, error }) => place === 'sample' && severity(error) > toBeat),
  ];
  const worst = counted.length > 0 ? minimumBy(counted, ({ error }) => -severity(error)) : undefined;
  // A measurement at every candidate leaves nothing to estimate.
  const isMeasured = !!worst && (isWhole || !(severity(worst.error) < severity(estimated ?? 0)));
  const error = isMeasured ? worst.error : (estimated ?? NaN);
  const grade = error <= GOOD_ERROR ? 'good' : error < POOR_ERROR ? 'fair' : 'poor';
  const testCases = counted.filter(({ purpose }) => purpose === 'test case').length;
  const outside = all.filter(({ place }) => place === 'outside');
  const fields = byField(evidence, measure, counted);
  return {
    grade,
    measure,
    error,
    basis: isMeasured ? 'measured' : 'estimated',
    estimated,
    measured: worst && {
      error: worst.error,
      at: worst.parameters,
      mean: mean(counted.map((one) => one.error)),
      baselineError: worstOf(counted.map(({ baselineError }) => baselineError)),
      testCases,
      solves: counted.length - testCases,
    },
    isConfirmed:
      (isMeasured && grade === 'poor') ||
      unseen.length >= FEWEST_CONFIRMING ||
      (unseen.length > 0 && !!evaluation && evaluation.against !== 'training cases'),
    fields: isWhole ? fields.map((one) => ({ ...one, error: one.measured ?? one.error })) : fields,
    results: (record.results ?? []).map((one) => ({
      ...one,
      error: worstOf([one.estimated, one.measured ?? 0]),
    })),
    refutations: all.flatMap(({ parameters: at, refutation: cause }) => (cause ? { at, cause } : [])),
    outside: outside.length > 0 ? worstOf(outside.map((one) => one.error)) : undefined,
  };
}
