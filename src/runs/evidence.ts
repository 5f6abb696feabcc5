// All that a run holds about its model's error: the estimates, the evaluation, and every later solve.
import type { Config } from '../config/schema';
import type { Measure } from '../data/errorMeasures';
import { candidateCount } from '../parameters/candidates';
import { namesOutsideRange, pointKey, START } from '../parameters/ranges';
import { inMeasure } from './headline';
import type { Evaluation, Measurement, RunRecord } from './records';

export interface Evidence {
  record: RunRecord;
  config: Config;
  evaluation?: Evaluation;
  measurements: Measurement[];
}

/** A measurement, with where it lies. A sample flatters the model, and outside the ranges nothing is claimed of it. */
export interface Solve extends Measurement {
  place: 'unseen' | 'sample' | 'outside';
}

/** Whether the evaluation has every candidate, in their order. */
export function coversGrid({ evaluation, config }: Evidence): boolean {
  return (
    evaluation?.against === 'solver' &&
    evaluation.points.length === candidateCount(config.parameters) &&
    !(START in evaluation.points[0].parameters)
  );
}

/** Each measured point once. */
export function measuredPoints(evidence: Evidence, measure: Measure): Solve[] {
  const { record, config, evaluation, measurements } = evidence;
  const samples = new Set(record.samples.map(({ parameters }) => pointKey(parameters)));
  const purpose = evaluation?.against === 'test cases' ? 'test case' : 'evaluation';
  const byPoint = new Map<string, Measurement>();
  for (const one of evaluation ? [...evaluation.points, ...evaluation.probes] : [])
    byPoint.set(pointKey(one.parameters), { ...one, purpose });
  for (const one of measurements) {
    const key = pointKey(one.parameters);
    byPoint.set(key, byPoint.get(key)?.purpose === 'test case' ? { ...one, purpose } : one);
  }
  const placeOf = (key: string, one: Measurement): Solve['place'] => {
    // The user chose the test cases to judge the model by, wherever they lie.
    if (one.purpose === 'test case') return 'unseen';
    if (samples.has(key)) return 'sample';
    return namesOutsideRange(config.parameters, one.parameters).length > 0 ? 'outside' : 'unseen';
  };
  return [...byPoint].map(([key, one]) => ({ ...inMeasure(measure, one), place: placeOf(key, one) }));
}

/** What the solver was run for after training, worst first. An evaluation of the whole grid is a map, and is left out. */
export function solvesIn(evidence: Evidence, measure: Measure): Solve[] {
  const { evaluation } = evidence;
  const hasSolves = evaluation?.against === 'solver';
  const listed = evaluation && {
    ...evaluation,
    points: coversGrid(evidence) || evaluation.against === 'training cases' ? [] : evaluation.points,
    probes: hasSolves ? evaluation.probes : [],
  };
  return measuredPoints({ ...evidence, evaluation: listed }, measure)
    .filter(({ purpose }) => purpose !== 'test case')
    .sort((a, b) => severity(b.error) - severity(a.error) || 0);
}

/** A prediction that diverged is the worst. */
export const severity = (error: number): number => (Number.isNaN(error) ? Infinity : error);

/** A test case stays one, or the model would be judged on what it has seen. */
export function canBecomeSample({ place, purpose }: Solve): boolean {
  return place === 'unseen' && purpose !== 'test case';
}
