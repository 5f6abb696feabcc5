// The error of a field is a norm over many values, and varies little. That of a single number is one draw, which is often
// near zero by luck. So its estimate is a standard deviation, found from squares where `calibrationOf` takes logarithms.
import { dot, mean, minimumBy, range, rootMeanSquare, sum } from '../numerics/vector';
import type { Calibration } from './errorModel';
import { NEAR } from './estimate';

/** Noise and kinks leave an error even beside a sample. It is tried as that of these multiples of the folds' usual remoteness. */
const FLOOR_SHARES = [0.5, 1, 3];
/** The few misses near a sample say little, so the mean of all has this weight in its variance. */
const OF_ALL = 0.3;
/** The size of a standard normal number is below these with the chances 5, 90 and 95 %. */
const [LOW, NINE_IN_TEN, HIGH] = [0.063, 1.645, 1.96];

/** As `calibrationOf`, for the variance ratio² · (least² + remoteness²). It needs misses at two samples or more. */
export function numberCalibration(
  floors: number[],
  misses: { sample: number; remoteness: number; error: number }[],
  gaps: number[][],
): Calibration {
  const usual = rootMeanSquare(misses.map(({ remoteness }) => remoteness));
  const { least, squares } = minimumBy(
    FLOOR_SHARES.map((share) => {
      const variances = misses.map(({ remoteness }) => (share * usual) ** 2 + remoteness ** 2);
      const squares = misses.map(({ error }, k) => error ** 2 / variances[k]);
      // Twice the negative log-likelihood of normal misses, at the likeliest ratio.
      const cost = misses.length * Math.log(mean(squares) || Number.MIN_VALUE) + sum(variances.map(Math.log));
      return { least: share * usual, squares, cost };
    }),
    ({ cost }) => cost,
  );
  const ratioAt = (sample: number, without?: number): number => {
    const used = range(misses.length).filter((k) => misses[k].sample !== without);
    const [own, weights] = [
      used.map((k) => squares[k]),
      used.map((k) => 1 / (gaps[sample][misses[k].sample] ** 2 + NEAR ** 2)),
    ];
    return Math.sqrt(((1 - OF_ALL) * dot(weights, own)) / sum(weights) + OF_ALL * mean(own));
  };
  // Each miss over its estimate from the others. As in conformal prediction, nine in ten must lie within the range.
  const factors = misses
    .map(({ sample }, k) => Math.sqrt(squares[k]) / ratioAt(sample, sample) || 0)
    .sort((a, b) => a - b);
  const quantile = factors
    .filter(Number.isFinite)
    .at(Math.min(Math.ceil(0.9 * (factors.length + 1)), factors.length) - 1);
  const ratios = floors.map((_, sample) => Math.max((quantile ?? 0) / NINE_IN_TEN, 1) * ratioAt(sample));
  return {
    floors: floors.map((floor, sample) => Math.max(floor, least * ratios[sample])),
    ratios,
    floorSpread: HIGH,
    spread: HIGH,
    lowFactor: 1 / (LOW * HIGH),
  };
}
