import { quantile } from '../numerics/statistics';

/** An error that was measured at a sample which the model had not seen, and the indicator there. */
export interface CalibrationPair {
  source: 'greedy' | 'left out';
  indicator: number;
  error: number;
}

/** Earlier greedy measurements describe models with far fewer samples than the present one. */
const RECENT_GREEDY = 4;
/** Each measurement lacks a sample that the real model has, and so runs high: the estimate sits below their median. */
const CENTRAL_QUANTILE = 1 / 3;
/** The range reaches at least this factor each way, however well a few measurements agree. */
const MIN_SPREAD = 2.2;
/** The floor is measured against noisy samples, and is less sure. */
const FLOOR_SPREAD = 3;

export type Estimator = (indicator: number) => { error: number; low: number; high: number };

/**
 * Puts the indicator on the scale of the error, by the ratio of the two at samples that a model had not seen.
 * `floor` is an error that the indicator does not see. It adds in quadrature, and the ratios are of what lies beyond it.
 */
export function calibrate(pairs: CalibrationPair[], floor: number = 0): Estimator {
  const from = (source: CalibrationPair['source']): CalibrationPair[] =>
    pairs.filter((pair) => pair.source === source);
  const ratios = [...from('greedy').slice(-RECENT_GREEDY), ...from('left out')]
    .map(({ error, indicator }) => (error <= floor ? 0 : Math.sqrt(error ** 2 - floor ** 2) / indicator))
    .filter((ratio) => Number.isFinite(ratio));
  if (ratios.length === 0) return () => ({ error: Infinity, low: 0, high: Infinity });
  const centre = quantile(ratios, CENTRAL_QUANTILE);
  const low = Math.min(centre / MIN_SPREAD, quantile(ratios, 0.1));
  const high = Math.max(centre * MIN_SPREAD, quantile(ratios, 0.75));
  // A ratio of zero must not hide a diverged point.
  const scaled = (base: number, ratio: number, indicator: number): number =>
    indicator === Infinity ? Infinity : Math.hypot(base, ratio * indicator);
  return (indicator) => ({
    error: scaled(floor, centre, indicator),
    low: scaled(floor / FLOOR_SPREAD, low, indicator),
    high: scaled(floor * FLOOR_SPREAD, high, indicator),
  });
}
