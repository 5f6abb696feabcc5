// What a finalist is judged by. The folds alone would mislead in two ways, and each has its further test here.
//
// Their gaps are wider than the real ones, which inflates the error between samples, but not the error that a model
// has even at its samples. So that error counts too, with the weight that restores the proportion.
//
// And they test only where there are samples, while an ODE may go wrong in a gap or on a face. So the model is compared
// with interpolation all over the ranges. By the triangle inequality, its error ≥ that distance - interpolation's error.
import { hasSeveralStarts, subset, type LatentPredictor, type SampleSet } from '../data/sampleSet';
import { fromRows, rowsOf } from '../numerics/matrix';
import { Random } from '../numerics/random';
import { clamp, mean, minimumBy, range, spreadIndices, sum, type Vector } from '../numerics/vector';
import { spreadPositions } from '../parameters/spreadPositions';
import { twoValued } from '../parameters/twoValued';
import type { GaussianProcessRule } from '../regress/interpolation';
import type { Scored } from './choices';
import { gapsTo, remoteness } from './estimate';
import { sampleLoss } from './foldError';
import { hasGaps, type Fold } from './folds';

/** So many points meet a patch of 5 % of the ranges nine times in ten. */
const PROBES = 48;
/** The samples at which a model's own error is taken. */
const REPRODUCED = 16;
/** Interpolation's worst miss is taken to be this many times its fold error, which is an RMS. */
const WORST_OVER_RMS = 3;
/** The most by which the folds' gaps are taken to inflate an error. */
const MOST_INFLATION = 3;

/** A fold, with how its losses count. */
export interface Test extends Fold {
  /** Of each loss in the squared score. */
  weight: number;
  /** For each test sample, the error that its own values may have. */
  tolerances?: number[];
}

/** In unit coordinates. No fold tests the gap in a parameter that has only two values, so every other probe keeps to those. */
function probePositions(
  set: SampleSet,
  { logRatios }: GaussianProcessRule,
): { position: number[]; isTested: boolean }[] {
  const untested = twoValued(set);
  const all = spreadPositions(
    set.ranges,
    logRatios ?? range(set.samples.columns).map(() => 1),
    PROBES,
    new Random(0, 'probes'),
    true,
  );
  return all.map((position, k) => {
    if (k % 2 === 0)
      for (const { parameter, ends } of untested) position[parameter] = ends[Math.round(position[parameter])];
    return { position, isTested: k % 2 === 0 || untested.length === 0 };
  });
}

/** The tests of a set of one part. `interpolation` is the best interpolant of all its samples, with its fold error. */
export function examinationOf(
  set: SampleSet,
  folds: Fold[],
  process: GaussianProcessRule,
  interpolation: Scored<LatentPredictor>,
): Test[] {
  const leftOut = sum(folds.map(({ test }) => test.samples.rows));
  const tests = folds.map((fold) => ({ ...fold, weight: 1 / leftOut }));
  if (!hasGaps(folds) || hasSeveralStarts(set)) return tests;

  const probes = probePositions(set, process);
  const far = probes.map(({ position }) => remoteness(process, set.samples, position));
  const usuallyFar = mean(
    folds.flatMap(({ train, test }) =>
      rowsOf(test.samples).map((position) => remoteness(process, train.samples, position)),
    ),
  );
  const inflation = clamp(
    usuallyFar / mean(far.filter((_, k) => probes[k].isTested)) || 1,
    1,
    MOST_INFLATION,
  );
  const some = spreadIndices(0, set.samples.rows - 1, REPRODUCED);
  const nearest = probes.map(({ position }) => {
    const gaps = gapsTo(process, set.samples, position);
    return minimumBy(range(gaps.length), (i) => gaps[i]);
  });
  const interpolated: SampleSet = {
    ...subset(set, nearest),
    samples: fromRows(probes.map(({ position }) => position)),
    coordinates: probes.map(({ position }) => interpolation.option(position, { times: set.times })),
    starts: undefined,
  };
  // In an untested gap, interpolation may be wholly wrong, and only a model that blows up shows.
  const tolerances = probes.map(
    ({ isTested }, k) =>
      WORST_OVER_RMS * Math.max(interpolation.error * Math.max(far[k] / usuallyFar, 1), Number(!isTested)),
  );
  return [
    ...tests,
    { train: set, test: subset(set, some), weight: (inflation ** 2 - 1) / some.length },
    { train: set, test: interpolated, weight: 1 / PROBES, tolerances },
  ];
}

/** One test's score. That of all is their hypotenuse, on the scale of the fold error. `squaresOf` gives a sample's ‖c - ĉ‖² at each time. */
export function scoreOn({ test, weight, tolerances }: Test, squaresOf: (sample: number) => Vector): number {
  const terms = test.members.map((_, k) => {
    const error = Math.sqrt(sampleLoss(test, k, squaresOf(k)));
    return weight && weight * (Math.max(error - (tolerances?.[k] ?? 0), 0) || 0) ** 2;
  });
  return Math.sqrt(sum(terms));
}
