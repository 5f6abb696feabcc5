// An ODE may go wrong in a small patch of the ranges, and its fits on all the folds with it. Interpolation then shows it,
// since the folds have measured its error: a model is at least as far from the truth as from interpolation, less that error.
import { pointAt } from '../config/parameterSpace';
import type { Point } from '../config/schema';
import { rowsOf, type Matrix } from '../numerics/matrix';
import { Random } from '../numerics/random';
import { maximum, mean, minimumBy, range, rootMeanSquare } from '../numerics/vector';
import { dataTimes, type SampleSet } from '../preprocess/sampleSet';
import { gapsTo, remoteness } from '../rom/estimate';
import type { GaussianProcessRule } from '../rom/interpolation';
import type { Correction, Model } from '../rom/model';
import { coordinatePredictor, correctionReader } from '../rom/predict';
import { spreadPositions } from '../rom/spreadPositions';
import { inMetric, lossBetween, sampleScales, type Fold } from './folds';
import { twoValued } from './twoValued';

/** So many probes meet a patch of a few per cent of the ranges. */
const PROBES = 64;
/** Interpolation's worst miss is taken to be this many times its fold error, which is an RMS. */
const WORST_OVER_RMS = 3;

/** What interpolation says of a point. */
export interface Probe {
  point: Point;
  /** [times, coordinates] */
  interpolated: Matrix;
  /** The scale of errors there, and the scaled error that interpolation may have. */
  scale: number;
  allowed: number;
}

/** In unit coordinates, all over the ranges. No fold tests the gap in a parameter with two values, so those keep to them. */
function probePositions({ frame }: SampleSet, process: GaussianProcessRule): number[][] {
  const logRatios = process.logRatios ?? range(frame.samples.columns).map(() => 1);
  const untested = twoValued(frame);
  return spreadPositions(frame.ranges, logRatios, PROBES, new Random(0, 'probes')).map((position) =>
    position.map(
      (unit, j) => untested.find(({ parameter }) => parameter === j)?.ends[Math.round(unit)] ?? unit,
    ),
  );
}

/** Those that are no farther from the samples than the folds' test samples were from theirs. `error` is the fold error of `table`. */
export function probesOf(
  set: SampleSet,
  folds: Fold[],
  process: GaussianProcessRule,
  table: Correction,
  error: number,
): Probe[] {
  const [{ ranges, samples }, scales] = [set.frame, sampleScales(set)];
  const tested = folds.flatMap(({ train, test }) =>
    rowsOf(test.frame.samples).map((position) => ({
      gap: Math.min(...gapsTo(process, train.frame.samples, position)),
      far: remoteness(process, train.frame.samples, position),
    })),
  );
  const [widestGap, usuallyFar] = [maximum(tested.map(({ gap }) => gap)), mean(tested.map(({ far }) => far))];
  const read = correctionReader(table, samples);
  return probePositions(set, process).flatMap((position) => {
    const gaps = gapsTo(process, samples, position);
    const nearest = minimumBy(range(gaps.length), (i) => gaps[i]);
    if (gaps[nearest] > widestGap) return [];
    return {
      point: pointAt(ranges, position),
      interpolated: inMetric(set, read(position, set.times).values),
      scale: scales[nearest],
      allowed: WORST_OVER_RMS * error * Math.max(remoteness(process, samples, position) / usuallyFar, 1),
    };
  });
}

/** The least error that a model has at the probes, on the scale of the fold error. */
export function departure(model: Model, set: SampleSet, probes: Probe[]): number {
  const [predict, times] = [coordinatePredictor(model), dataTimes(set, set.times)];
  const excesses = probes.map(({ point, interpolated, scale, allowed }) => {
    const apart = Math.sqrt(lossBetween(inMetric(set, predict(point, { times })), interpolated, scale));
    return Number.isNaN(apart) ? Infinity : Math.max(apart - allowed, 0) || 0;
  });
  return probes.length > 0 ? rootMeanSquare(excesses) : 0;
}
