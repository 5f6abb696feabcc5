import { scaledError } from '../data/errorMeasures';
import type { LatentPredictor } from '../data/sampleSet';
import { intervalOf } from '../numerics/resampling';
import { lastOf, maximum, spreadIndices } from '../numerics/vector';
import { predictionsOn, squaredMisses } from './foldError';
import type { Fold } from './folds';

/** How a model like this one fared past its end, when it was fitted to the first part of the span alone. */
export interface ForecastCheck {
  /** How far past the end, as a fraction of the span that it was fitted to. Increasing, from 0. */
  leads: number[];
  /** The worst sample's scaled error up to each lead. */
  errors: number[];
}

/** Up to this many spans past the end, the check of a shorter forecast still says something. */
export const CHECKED_LEAD = 1;
/** The number of leads at which the error is stored. A forecast between two of them takes the error of the later. */
const CHECKED_TIMES = 9;

/** Measures the forecast of a model that was fitted to the early part of a `forecastFold`. Not in the paper. */
export function checkForecast({ train, test }: Fold, predict: LatentPredictor): ForecastCheck {
  const first = train.times.length - 1;
  const ends = spreadIndices(first, test.times.length - 1, CHECKED_TIMES);
  const misses = predictionsOn(test, predict).flatMap((prediction, i) =>
    squaredMisses(test, i, prediction).map((squares, k) =>
      squares.map((square) => Math.sqrt(Math.max(square - test.noise[i][k], 0)) / test.scales[i][k]),
    ),
  );
  return {
    leads: ends.map((end) => test.times[end] / test.times[first] - 1),
    errors: ends.map((end) => maximum(misses.map((one) => scaledError(one.slice(first, end + 1), 1)))),
  };
}

/** The error that the check found at a lead. Past the longest lead that it tried, it grows in proportion. */
export function forecastError({ leads, errors }: ForecastCheck, lead: number): number {
  if (lead >= lastOf(leads)) return (lastOf(errors) * lead) / lastOf(leads);
  return lead > 0 ? errors[intervalOf(leads, lead) + 1] : 0;
}
