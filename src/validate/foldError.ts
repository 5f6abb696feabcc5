// The fold error: a scaled error in coordinates, cheap enough to judge hundreds of options by.
import { type LatentPredictor, type SampleSet } from '../data/sampleSet';
import { rowsOf, squaredDistances, type Matrix } from '../numerics/matrix';
import { mean, rootMeanSquare, type Vector } from '../numerics/vector';
import type { Dataset } from '../space/dataset';
import type { Fold } from './folds';

/** The noise is only estimated, so this share of a miss always counts. */
const LEAST_SIGNAL = 0.1;

/** A model's prediction of each sample of a set. If predictions are given their initial state, the sample's own stands in. */
export function predictionsOn({ samples, times, starts }: SampleSet, predict: LatentPredictor): Matrix[] {
  return rowsOf(samples).map((position, k) => predict(position, { times, start: starts?.[k] }));
}

/** [parts][times]: ‖c - ĉ‖² of one sample. */
export function squaredMisses(
  { coordinates, parts }: SampleSet,
  sample: number,
  prediction: Matrix,
): number[][] {
  return parts.map(({ first, end }) => squaredDistances(coordinates[sample], prediction, first, end));
}

/**
 * One sample's term of the fold error, in one part: (√(mean over time of ‖c - ĉ‖⁴) - noise) / scale². That is a squared
 * 4-norm over time, which follows the worst instant, as the scaled error does, without hanging on one snapshot.
 */
export function sampleLoss(
  { scales, noise }: SampleSet,
  sample: number,
  squares: Vector,
  part: number = 0,
): number {
  const loss = rootMeanSquare(squares);
  return Number.isNaN(loss)
    ? Infinity
    : Math.max(loss - noise[sample][part], LEAST_SIGNAL * loss) / scales[sample][part] ** 2;
}

/** For each sample, the mean `sampleLoss` of its parts. */
export function lossesOn(set: SampleSet, predictions: Matrix[]): number[] {
  return predictions.map((prediction, k) =>
    mean(squaredMisses(set, k, prediction).map((squares, part) => sampleLoss(set, k, squares, part))),
  );
}

export function foldError(losses: Vector): number {
  return Math.sqrt(mean(losses));
}

/** The fold error of a way to fit: the root of the mean loss over all folds' test samples. It is infinite for one that diverges. */
export function crossValidate(folds: Fold[], fit: (train: SampleSet) => LatentPredictor): number {
  return foldError(folds.flatMap(({ train, test }) => lossesOn(test, predictionsOn(test, fit(train)))));
}

/** The fold errors that no model in these coordinates is rid of: what the basis misses, and the noise that it lets in. */
export function errorFloor({ set, fields }: Dataset): { basis: number; noise: number } {
  const typical = (squareOf: (sample: number, part: number) => number): number =>
    mean(
      set.scales.map((scales, i) => Math.sqrt(mean(scales.map((scale, k) => squareOf(i, k) / scale ** 2)))),
    );
  return { basis: typical((_, k) => fields[k].missedPerSnapshot), noise: typical((i, k) => set.noise[i][k]) };
}
