import { centred, quantile } from '../../numerics/statistics';
import { linspace, mean, rootMeanSquare } from '../../numerics/vector';

const BINS = 24;

export interface Statistics {
  mean: number;
  /** The standard deviation over the points. */
  deviation: number;
  min: number;
  /** Nine points in ten lie from `low` to `high`. */
  low: number;
  median: number;
  high: number;
  max: number;
  /** There is one more edge than there are counts. */
  histogram: { edges: number[]; counts: number[] };
}

/** Of the values that are finite. */
export function statisticsOf(all: number[]): Statistics {
  const values = Float64Array.from(all.filter(Number.isFinite)).sort();
  const [min, low, median, high, max] = [0, 0.05, 0.5, 0.95, 1].map((share) => quantile(values, share));
  const counts = Array<number>(BINS).fill(0);
  for (const value of values)
    counts[Math.min(Math.floor((BINS * (value - min)) / (max - min)) || 0, BINS - 1)]++;
  const histogram = { edges: Array.from(linspace(min, max, BINS + 1)), counts };
  return {
    mean: mean(values),
    deviation: rootMeanSquare(centred(values)),
    min,
    low,
    median,
    high,
    max,
    histogram,
  };
}
