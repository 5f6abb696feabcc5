import type { Point } from '../config/schema';
import { row, rowsOf } from '../numerics/matrix';
import type { Dataset } from '../preprocess/dataset';
import { hasSeveralStarts } from '../preprocess/severalStarts';
import type { Calibration, ErrorModel } from '../rom/errorModel';
import { gapsTo, localMean, remoteness } from '../rom/estimate';
import type { GaussianProcessRule } from '../rom/interpolation';
import type { Measure } from '../rom/measure';
import type { Model } from '../rom/model';
import type { Errors } from './errorMeasures';
import { foldMisses } from './foldMisses';
import type { FoldModel } from './folds';
import { SampleErrors } from './sampleError';
import { uncheckedGaps } from './twoValued';

/** A range is to hold this share of the true errors. */
const COVERAGE = 0.9;
/**
 * The floor's range is this assumed factor each way. It rests on estimates of the noise and of what the basis
 * misses, which no fold can check.
 */
const FLOOR_SPREAD = 3;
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
  const spread =
    factors.at(Math.min(Math.ceil(COVERAGE * (factors.length + 1)), factors.length) - 1) ?? FLOOR_SPREAD;
  return {
    floors,
    ratios: floors.map((_, sample) => (misses.length > 0 ? ratioAt(sample, () => true) : 0)),
    floorSpread: FLOOR_SPREAD,
    spread,
  };
}

/** Measures a model at its samples, and each fold's model at the samples that it left out. Nothing else goes into an estimate. */
export function calibrate(
  dataset: Dataset,
  { model, foldModels, process }: { model: Model; foldModels: FoldModel[]; process: GaussianProcessRule },
  leading: Measure,
  initialState: (point: Point) => Float64Array | undefined,
): { errors: ErrorModel; misses: Miss[] } {
  const [{ samples }, sampleErrors] = [dataset.frame, new SampleErrors(dataset)];
  const errorsAt = (sample: number, one: Model): Errors =>
    sampleErrors.measure(sample, one, one === model, initialState(dataset.points[sample]));
  const floors = dataset.members.map((sample) => errorsAt(sample, model));
  const trials = foldModels.flatMap(({ fold, model: without }) =>
    fold.test.members.map((sample) => ({
      sample,
      model: without,
      remoteness: remoteness(process, fold.train.frame.samples, row(samples, sample)),
      errors: errorsAt(sample, without),
    })),
  );
  // A left-out sample that differs from a kept one only in its start has no remoteness, so its error counts
  // toward the floor.
  for (const { sample, remoteness: far, errors } of hasSeveralStarts(dataset) ? trials : [])
    if (far === 0)
      floors[sample] = {
        relative: Math.max(errors.relative, floors[sample].relative),
        scaled: Math.max(errors.scaled, floors[sample].scaled),
      };
  const misses: Miss[] = trials.filter((trial) => trial.remoteness > 0);
  const folds = foldMisses(
    dataset,
    trials.map((trial) => ({ ...trial, error: trial.errors[leading] })),
    initialState,
    FLOOR_SPREAD,
  );
  const gaps = rowsOf(samples).map((sample) => gapsTo(process, samples, sample));
  const inMeasure = (measure: Measure): Calibration =>
    calibrationOf(
      floors.map((errors) => bounded(errors[measure])),
      misses.map((miss) => ({ ...miss, error: bounded(miss.errors[measure]) })),
      gaps,
    );
  const unchecked = uncheckedGaps(dataset, (sample, point) => {
    const start = initialState(dataset.points[sample]);
    const { relative, scaled } = sampleErrors.measure(
      sample,
      model,
      false,
      hasSeveralStarts(dataset) ? start : undefined,
      point,
    );
    return { relative: bounded(relative), scaled: bounded(scaled) };
  });
  return {
    errors: {
      leading,
      process,
      relative: inMeasure('relative'),
      scaled: inMeasure('scaled'),
      ...(folds && { folds }),
      ...(unchecked.length > 0 && { unchecked }),
    },
    misses,
  };
}
