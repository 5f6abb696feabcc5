// Cross-validation over the samples, by which every open setting is chosen. It is not in the paper, which gives
// fixed settings for each example.
import { columnsOf, rowsOf, type Matrix } from '../numerics/matrix';
import { multiply } from '../numerics/products';
import { Random } from '../numerics/random';
import { median } from '../numerics/statistics';
import { dot, maximum, mean, product, range, rootMeanSquare, type Vector } from '../numerics/vector';
import { subset, type SampleSet } from '../preprocess/sampleSet';
import { hasSeveralStarts } from '../preprocess/severalStarts';
import type { Model } from '../rom/model';
import { changesOf, errorScale, missesOf } from './errorMeasures';
import { keepingCategories, numericSamples } from './foldGroups';

/** Some of the data to fit a model to, and the rest to test it on. */
export interface Fold {
  train: SampleSet;
  test: SampleSet;
  /** The `errorScale` of each test sample. */
  scales: number[];
}

/** A model that was made of a fold's training samples. */
export interface FoldModel {
  fold: Fold;
  model: Model;
}

/** The usual number. More would leave gaps nearer to the real ones, and each costs a fit for every option. */
const SCATTERED_FOLDS = 5;
/**
 * On a grid, the inner values of one parameter are shared out among at most this many folds. Every parameter
 * has folds of its own, so they are fewer.
 */
const FOLDS_PER_AXIS = 3;
/**
 * Samples count as a grid if they fill this much of it, so that a few failed or missing cases do not change the
 * folds.
 */
const GRID_FILL = 0.7;
/**
 * A forecast is tested by fitting to this share of the times. More would be nearer to the real model, and test
 * a shorter lead.
 */
const EARLY_SHARE = 2 / 3;
/** A sample's scale counts as at least this fraction of the typical one, so that a case which hardly moves decides nothing. */
export const LEAST_SCALE = 0.02;
/** The noise is only estimated, so this share of a miss always counts. */
const LEAST_SIGNAL = 0.1;

/**
 * Coordinates, or differences of them, transformed so that their plain norm is the one in which errors are
 * measured.
 */
export function inMetric({ metric }: SampleSet, coordinates: Matrix): Matrix {
  return metric ? multiply(coordinates, metric) : coordinates;
}

/** The squared norm of the noise in a sample, as errors count it. */
export function noiseOf({ metric, noise }: SampleSet, sample: number): number {
  return noise[sample] * (metric ? dot(metric.data, metric.data) / metric.rows : 1);
}

/** ‖c - ĉ‖ of a sample at each time, as errors count it. */
export function sampleMisses(set: SampleSet, sample: number, prediction: Matrix): number[] {
  return missesOf(inMetric(set, set.coordinates[sample]), inMetric(set, prediction));
}

const knownScales = new WeakMap<SampleSet, number[]>();

/** The `errorScale` of each sample. */
export function sampleScales(set: SampleSet): number[] {
  const scales =
    knownScales.get(set) ??
    set.coordinates.map((one, i) => errorScale(set.sizes[i], changesOf(inMetric(set, one))));
  knownScales.set(set, scales);
  const floor = LEAST_SCALE * (median(scales) || maximum(scales)) || 1;
  return scales.map((scale) => Math.max(scale, floor));
}

/**
 * On a grid, a sample's neighbours along an easy parameter predict it exactly, which says nothing about the gaps. So all
 * samples that share an inner value of one parameter are left out together.
 */
function gridGroups(samples: Matrix): number[][] {
  // Values that agree to single precision are one.
  const axes = columnsOf(samples).map((values) => Array.from(values, (value) => Math.round(value * 1e6)));
  const levels = axes.map((values) => [...new Set(values)].sort((a, b) => a - b));
  if (GRID_FILL * product(levels.map(({ length }) => length)) > samples.rows) return [];
  const count = samples.columns === 1 ? SCATTERED_FOLDS : FOLDS_PER_AXIS;
  return axes.flatMap((values, j) => {
    const inner = levels[j].slice(1, -1);
    return range(Math.min(count, inner.length)).map((fold) =>
      range(samples.rows).filter((i) => inner.indexOf(values[i]) % count === fold),
    );
  });
}

/** No prediction lies outside the corners of the ranges, so samples there stay in if enough others can go. */
function scatteredGroups(samples: Matrix): number[][] {
  const isCorner = rowsOf(samples).map((sample) => sample.every((unit) => Math.min(unit, 1 - unit) < 1e-6));
  const inner = range(samples.rows).filter((i) => !isCorner[i]);
  const order = new Random(0, 'folds').shuffled(inner.length > 1 ? inner : range(samples.rows));
  return range(Math.min(SCATTERED_FOLDS, order.length)).map((fold) =>
    order.filter((_, k) => k % SCATTERED_FOLDS === fold),
  );
}

/** All samples, fitted over the first part of the span and tested over the whole of it. */
export function forecastFold(set: SampleSet): Fold {
  const early = subset(set, range(set.points.length), Math.ceil(EARLY_SHARE * set.times.length));
  return { train: early, test: set, scales: sampleScales(set) };
}

/** The folds by which every choice is made. A single sample can only be tested on its own future. */
export function foldsOf(set: SampleSet): Fold[] {
  const { samples } = set.frame;
  if (samples.rows === 1) return [forecastFold(set)];
  const [numeric, scales] = [numericSamples(set), sampleScales(set)];
  const onGrid = gridGroups(numeric);
  // Whole values of a parameter that are left out do not test a new start.
  const scattered = onGrid.length === 0 || hasSeveralStarts(set) ? scatteredGroups(numeric) : [];
  const groups = keepingCategories(set, [...onGrid, ...scattered]);
  if (groups.length === 0) return [forecastFold(set)];
  return groups.map((out) => ({
    train: subset(
      set,
      range(samples.rows).filter((i) => !out.includes(i)),
    ),
    test: subset(set, out),
    scales: out.map((i) => scales[i]),
  }));
}

/**
 * Test sample k's term of the fold error: (√(mean over time of ‖c - ĉ‖⁴) - noise) / scale². That is a squared
 * 4-norm over time, which follows the worst instant, as the scaled error does, without hanging on one snapshot.
 */
export function sampleLoss({ test, scales }: Fold, k: number, squaredMisses: Vector): number {
  const loss = rootMeanSquare(squaredMisses);
  return Number.isNaN(loss)
    ? Infinity
    : Math.max(loss - noiseOf(test, k), LEAST_SIGNAL * loss) / scales[k] ** 2;
}

/** `sampleLoss` between two predictions, which have no noise to take out. Both are `inMetric`. NaN if one is. */
export function lossBetween(a: Matrix, b: Matrix, scale: number): number {
  return rootMeanSquare(missesOf(a, b).map((miss) => (miss / scale) ** 2));
}

export function lossesOn(fold: Fold, predictions: Matrix[]): number[] {
  return predictions.map((prediction, k) =>
    sampleLoss(
      fold,
      k,
      sampleMisses(fold.test, k, prediction).map((miss) => miss * miss),
    ),
  );
}

/**
 * The fold error, by which options are compared: the root of the mean `sampleLoss` over all folds' test
 * samples.
 */
export function foldError(losses: Vector): number {
  return Math.sqrt(mean(losses));
}

/** The scaled errors that no model in these coordinates is rid of: what the basis misses, and the noise that it lets in. */
export function errorFloor(set: SampleSet & { missedPerSnapshot: number }): { basis: number; noise: number } {
  const typical = (squareOf: (sample: number) => number): number =>
    mean(sampleScales(set).map((scale, i) => Math.sqrt(squareOf(i)) / scale));
  return { basis: typical(() => set.missedPerSnapshot), noise: typical((i) => noiseOf(set, i)) };
}
