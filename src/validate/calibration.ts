import type { Errors, Measure } from '../data/errorMeasures';
import { holdsResults } from '../data/resultSpans';
import { hasSeveralStarts, type LatentPredictor, type SampleSet } from '../data/sampleSet';
import { isSteady } from '../data/trajectory';
import { row, rowsOf, type Matrix } from '../numerics/matrix';
import { distance, maximum, range, sum } from '../numerics/vector';
import type { GaussianProcessRule } from '../regress/interpolation';
import type { Dataset } from '../space/dataset';
import type { Calibration, ErrorModel } from './errorModel';
import { gapsTo, localMean, remoteness, UNMEASURED_SPREAD } from './estimate';
import { foldMisses } from './foldMisses';
import type { Fold } from './folds';
import { numberCalibration } from './numberCalibration';
import { probesOf, ratioTrend, type Probed } from './ratioTrend';
import { SampleErrors, type SampleError } from './sampleError';
import { uncheckedGaps } from './uncheckedGaps';

/** A range is to hold this share of the true errors. */
const COVERAGE = 0.9;
/** The factor from the floor to the top of its range. It rests on estimates of the noise and of what the basis misses, which no fold can check. */
const FLOOR_SPREAD = 1.8;
/** The same for the gaps' part, as it usually is. A few folds give a rough quantile, so theirs is averaged with this, by ratio. */
const USUAL_SPREAD = 2;
/** A model is often far better than the folds', which lack samples, and seldom far worse. So a range reaches this much further down than up. */
const LOW_FACTOR = 3;
/** A basis misses about this much more of a new case than of those that it was made from. */
const TRUNCATION_MARGIN = 3;
/**
 * At least this share of a squared error is put down to the gap, even below the floor. A ratio of zero would
 * wipe out the geometric mean around it.
 */
const LEAST_SHARE = 0.1;
/** An error beyond this has diverged. It counts as this much, so that it spoils the estimates only near itself. */
const LARGEST_ERROR = 1e3;

const bounded = (error: number): number => (error < LARGEST_ERROR ? error : LARGEST_ERROR);

/** The error at a sample of a model that had not seen it. */
export interface Miss {
  sample: number;
  /** From the samples that the model had seen. */
  remoteness: number;
  errors: Errors;
}

/**
 * Each left-out sample gives ratio = √(error² - floor²) / remoteness, and each sample takes the local mean of
 * those ratios. `gaps` holds the distances between the samples, [samples][samples].
 */
export function calibrationOf(
  floors: number[],
  misses: { sample: number; remoteness: number; error: number }[],
  gaps: number[][],
): Calibration {
  const ratios = misses.map(
    ({ sample, remoteness: far, error }) =>
      Math.sqrt(Math.max(error ** 2 - floors[sample] ** 2, LEAST_SHARE * error ** 2)) / far,
  );
  const ratioAt = (sample: number, isUsed: (miss: number) => boolean): number =>
    localMean(
      ratios.filter((_, k) => isUsed(k)),
      misses.filter((_, k) => isUsed(k)).map((miss) => gaps[sample][miss.sample]),
    );
  // The factor between each error and its estimate from the other samples' errors alone. The range is a
  // quantile of those factors, as in conformal prediction.
  const factors = misses
    .map(
      ({ sample, remoteness: far, error }) =>
        error / Math.hypot(floors[sample], far * ratioAt(sample, (k) => misses[k].sample !== sample)),
    )
    .map((factor) => Math.max(factor, 1 / factor))
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  const found = factors.at(Math.min(Math.ceil(COVERAGE * (factors.length + 1)), factors.length) - 1);
  return {
    floors,
    ratios: floors.map((_, sample) => (misses.length > 0 ? ratioAt(sample, () => true) : 0)),
    floorSpread: FLOOR_SPREAD,
    spread: found ? Math.sqrt(USUAL_SPREAD * found) : UNMEASURED_SPREAD,
    lowFactor: LOW_FACTOR,
  };
}

/** What may be known already of a fold's model at each of its test samples. */
export interface Measured {
  misses?: SampleError[];
  /** At all the known times. */
  predictions?: Matrix[];
}

/** A model as validation sees it: fitted to all samples, and to each fold's. */
export interface Validated {
  predict: LatentPredictor;
  folds: (Fold & Measured & { predict: LatentPredictor })[];
  /** Says how remote a point is from the samples. */
  process: GaussianProcessRule;
  /** See `ErrorModel`. */
  gapPower?: number;
  /** See `SurrogateKind`. */
  isProbed?: boolean;
}

/** The folds' worst miss of a first snapshot, with its noise, is doubled, since a new point may be missed by more. */
function startReach({ set }: Dataset, { folds }: Validated): number {
  const misses = folds.flatMap(({ test, predict }) =>
    rowsOf(test.samples).map((position, k) =>
      distance(predict(position, { times: Float64Array.of(0) }).data, row(test.coordinates[k], 0)),
    ),
  );
  return 2 * Math.hypot(maximum(misses), 3 * Math.sqrt(maximum(set.noise.map(sum)))) || 0;
}

/** How far the folds' models are from the model itself, all over the ranges. */
function probeMisses(
  set: SampleSet,
  { predict, folds, process }: Validated,
  sampleErrors: SampleErrors,
): { position: number[]; remoteness: number; errors: SampleError }[] {
  const probed = (own: LatentPredictor, { samples }: SampleSet): Probed => ({
    predict: own,
    remotenessAt: (position) => remoteness(process, samples, position),
  });
  const others = folds.map((fold) => probed(fold.predict, fold.train));
  return probesOf(set, process, probed(predict, set), others).map(({ own, off, ...probe }) => ({
    ...probe,
    errors: sampleErrors.between(own, off),
  }));
}

/**
 * Measures a model at its samples, and each fold's model at the samples that it left out. Nothing else goes into an
 * estimate. `startOf` gives the coordinates that a prediction at a sample would start from, if it is given any. A sample that is `doubted`
 * counts as that wrong, however well the model fits it.
 */
export function calibrate(
  dataset: Dataset,
  model: Validated,
  leading: Measure,
  startOf: (sample: number) => Float64Array | undefined,
  doubted?: Map<number, number>,
): { errors: ErrorModel; misses: Miss[] } {
  const [{ set }, { process, gapPower }, sampleErrors] = [dataset, model, new SampleErrors(dataset)];
  const [starts, isSeveral] = [set.members.map(startOf), hasSeveralStarts(set)];
  const floors = set.members.map((sample) =>
    sampleErrors.measure(sample, model.predict, true, starts[sample]),
  );
  const trials = model.folds.flatMap(({ train, test, predict, misses: known, predictions }) =>
    test.members.map((sample, k) => ({
      sample,
      predict,
      prediction: predictions?.at(k),
      remoteness: remoteness(process, train.samples, row(set.samples, sample)),
      errors: known?.[k] ?? sampleErrors.measure(sample, predict, false, starts[sample]),
    })),
  );
  const misses = trials.filter((trial) => trial.remoteness > 0);
  const gaps = rowsOf(set.samples).map((sample) => gapsTo(process, set.samples, sample));
  const areNumbers =
    holdsResults(dataset.frame.layout) &&
    isSteady(set) &&
    new Set(misses.map(({ sample }) => sample)).size > 1;
  const probes =
    model.isProbed && !areNumbers && misses.length > 0 ? probeMisses(set, model, sampleErrors) : [];
  // A new mesh has an error of its own, however near a sample is. No fold can tell that from the model's, so a typical miss is taken as the least.
  const leastOf = (errorOf: (errors: SampleError) => number): number => {
    const sorted = misses.map((miss) => errorOf(miss.errors)).sort((a, b) => a - b);
    return dataset.frame.layout.isMorphed ? (sorted.at(Math.floor(sorted.length / 2)) ?? 0) : 0;
  };
  const calibrated = (errorOf: (errors: SampleError) => number): Calibration => {
    // A left-out sample that differs from a kept one only in its start has no remoteness, so its error counts toward the floor.
    const ofStart = (sample: number): number[] =>
      trials.flatMap((one) =>
        isSeveral && one.sample === sample && one.remoteness === 0 ? errorOf(one.errors) : [],
      );
    // The folds see only the model's mesh, and not the way from there to a new one. Each variable has its share of that error.
    const [least, worst] = [leastOf(errorOf), leastOf(({ scaled }) => scaled)];
    const ofMeshes = Math.hypot(least, dataset.morphError * (worst > 0 ? least / worst : 1));
    const atSamples = (areNumbers ? numberCalibration : calibrationOf)(
      floors.map((errors, sample) =>
        bounded(maximum([errorOf(errors), ofMeshes, doubted?.get(sample) ?? 0, ...ofStart(sample)])),
      ),
      misses.map((miss) => ({
        ...miss,
        remoteness: miss.remoteness ** (gapPower ?? 1),
        error: bounded(errorOf(miss.errors)),
      })),
      gaps,
    );
    const trend = ratioTrend(
      process,
      probes.map((probe) => ({ ...probe, error: bounded(errorOf(probe.errors)) })),
    );
    return { ...atSamples, ...(trend && { trend }) };
  };
  const folds = foldMisses(
    dataset,
    trials.map((trial) => ({ ...trial, start: starts[trial.sample], error: trial.errors[leading] })),
    TRUNCATION_MARGIN,
  );
  const unchecked = uncheckedGaps(set, (sample, position) => {
    const { relative, scaled } = sampleErrors.measure(
      sample,
      model.predict,
      false,
      isSeveral ? starts[sample] : undefined,
      position,
    );
    return { relative: bounded(relative), scaled: bounded(scaled) };
  });
  const count = floors[0].variables.length;
  const errors: ErrorModel = {
    leading,
    process,
    ...(gapPower && { gapPower }),
    relative: calibrated(({ relative }) => relative),
    scaled: calibrated(({ scaled }) => scaled),
    ...(count > 1 && {
      variables: range(count).map((k) => calibrated(({ variables }) => variables[k][leading])),
    }),
    ...(folds && { folds }),
    ...(unchecked.length > 0 && { unchecked }),
    startReach: startReach(dataset, model),
  };
  return { errors, misses };
}
