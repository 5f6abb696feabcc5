// Refuses cases that no model could be made of.
import { InputError, type Mistake } from '../config/inputError';
import { inputNames } from '../config/problemSchema';
import type { Config } from '../config/schema';
import { formatNumber, formatPoint } from '../config/wording';
import { commonTimes } from '../data/commonTimes';
import { changesOf } from '../data/errorMeasures';
import type { Observation } from '../data/observation';
import { hasSeveralStarts } from '../data/sampleSet';
import { isSteady, timesComplaint } from '../data/trajectory';
import { row } from '../numerics/matrix';
import { distance, lastOf, maximum, minimumBy, range, sum } from '../numerics/vector';
import { gapBetween, parametersOnly, type Point } from '../parameters/ranges';
import type { Problem } from '../problems/problem';
import type { Dataset } from '../space/dataset';
import type { DrivenObservation } from '../space/drivenDataset';
import { checkHistories } from './driven/checkHistories';
import { nameOf, warnOfTimes } from './progress/timeWarnings';

/** Two starts are the same within this many times the RMS distance that noise puts between them. */
const NOISE_MARGIN = 3;
/** Or within this fraction of how far the state then moves, which smoothing in time may cost. */
const SAME_START = 2e-3;

export const NOTHING_TO_LEARN = 'The snapshots are all the same, so there is nothing to learn.';

function checkCommonTimes(observations: Observation[]): void {
  const [steady, unsteady] = [observations.find(isSteady), observations.find((one) => !isSteady(one))];
  if (steady && unsteady)
    throw InputError.at(
      steady.origin?.file,
      `there are too few time steps: this case has one snapshot, and ${nameOf(unsteady)} has ${unsteady.times.length}. Either all cases are steady, or none.`,
    );
  if (steady || !timesComplaint(commonTimes(observations))) return;
  const [latest, shortest] = [
    minimumBy(observations, ({ times }) => -times[0]),
    minimumBy(observations, ({ times }) => lastOf(times)),
  ];
  throw InputError.at(
    shortest.origin?.file,
    `the cases share too little time: this one ends at ${formatNumber(lastOf(shortest.times), 5)}, and ${nameOf(latest)} starts at ${formatNumber(latest.times[0], 5)}.`,
  );
}

/** Refuses sound cases that do not fit together, and returns what else a user should know of them. */
export function checkTogether(observations: Observation[], config: Config, { cases }: Problem): string[] {
  const names = inputNames(config.problem);
  if (names.length > 0)
    return checkHistories(
      observations as DrivenObservation[],
      names,
      cases?.rowOf(observations[0].point).source,
    );
  checkCommonTimes(observations);
  return [warnOfTimes(observations, config) ?? []].flat();
}

/** Refuses two cases that no model could tell apart. `rowOf` gives a case's place in the table. */
export function checkStartsDiffer(
  dataset: Dataset,
  { method }: Config,
  rowOf: (point: Point) => Omit<Mistake, 'cause'>,
): void {
  const { set, points } = dataset;
  if (!hasSeveralStarts(set)) return;
  const starts = set.coordinates.map((one) => row(one, 0));
  const motions = set.coordinates.map((one) => maximum(changesOf(one)));
  const noise = points.map((_, i) => sum(set.noise[i]) * dataset.noiseCourse(i)[0]);
  const whyAlike = (i: number, k: number): string | undefined => {
    if (isSteady(set)) return 'Steady cases must differ in a parameter.';
    const tolerance =
      NOISE_MARGIN * Math.sqrt(noise[i] + noise[k]) + SAME_START * Math.max(motions[i], motions[k]);
    if (distance(starts[i], starts[k]) <= tolerance)
      return 'They have the same start too, within the noise. Add a column for what differs between them, or remove one. If they were driven by loads that vary in time, name those in "problem.inputs".';
    return method === 'pod'
      ? 'Their starts differ, but the "pod" method cannot start from a given state.'
      : undefined;
  };
  points.forEach((point, i) => {
    for (const k of range(i).filter((other) => gapBetween(set.ranges, point, points[other]) === 0)) {
      const why = whyAlike(i, k);
      if (!why) continue;
      const subject = set.samples.columns > 0 ? formatPoint(parametersOnly(point)) : 'this case';
      throw new InputError([
        { ...rowOf(point), cause: `${subject} is a duplicate of line ${rowOf(points[k]).line}. ${why}` },
      ]);
    }
  });
}
