// An ODE may go wrong in a small patch of the ranges, and do so in every fold. Comparing it with interpolation
// shows that, because the folds have measured interpolation's error. By the triangle inequality,
// the model's error ≥ its distance from interpolation - interpolation's error.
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

/** So many random points meet a patch of 4 % of the ranges nine times in ten. */
const PROBES = 64;
/** Interpolation's worst miss is taken to be this many times its fold error, which is an RMS. */
const WORST_OVER_RMS = 3;

/** A point of comparison, with interpolation's prediction there. */
export interface Probe {
  point: Point;
  /** [times, coordinates] */
  interpolated: Matrix;
  /** The scale of errors there, and the scaled error that interpolation may have. */
  scale: number;
  allowed: number;
}

/**
 * In unit coordinates, all over the ranges. A parameter with only two values keeps to those, since no fold
 * tests the gap between them.
 */
function probePositions({ frame }: SampleSet, process: GaussianProcessRule): number[][] {
  const logRatios = process.logRatios ?? range(frame.samples.columns).map(() => 1);
  const untested = twoValued(frame);
  return spreadPositions(frame.ranges, logRatios, PROBES, new Random(0, 'probes')).map((position) =>
    position.map(
      (unit, j) => untested.find(({ parameter }) => parameter === j)?.ends[Math.round(unit)] ?? unit,
    ),
  );
}

/**
 * The probes where interpolation's error is known: those no farther from the samples than some test sample was
 * from its fold's. `table` interpolates the samples, and `error` is its fold error.
 */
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

/** That lower bound on the model's error, as an RMS over the probes, on the scale of the fold error. */
export function departure(model: Model, set: SampleSet, probes: Probe[]): number {
  const [predict, times] = [coordinatePredictor(model), dataTimes(set, set.times)];
  const excesses = probes.map(({ point, interpolated, scale, allowed }) => {
    const apart = Math.sqrt(lossBetween(inMetric(set, predict(point, { times })), interpolated, scale));
    return Number.isNaN(apart) ? Infinity : Math.max(apart - allowed, 0) || 0;
  });
  return probes.length > 0 ? rootMeanSquare(excesses) : 0;
}
