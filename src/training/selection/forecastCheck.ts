import { scaledError } from '../../assessment/errorMeasures';
import { forecastFold, noiseOf, sampleMisses } from '../../assessment/folds';
import { lastOf, maximum, minimumBy, spreadIndices } from '../../numerics/vector';
import type { SampleSet } from '../../preprocess/sampleSet';
import { CHECKED_LEAD, TOLERATED_ERROR } from '../../rom/forecast';
import type { ForecastCheck, LatentModel } from '../../rom/model';
import { stacked, type Stack } from './stacking';
import { predictionsOn } from './validator';

/**
 * The number of leads at which the error is stored. A forecast between two of them takes the error of the
 * later.
 */
const CHECKED_TIMES = 9;

/**
 * Fits the model again to the first part of the span, and measures its forecast of the rest. Not in the paper.
 * The ODE forecasts, unless continuing each sample by its own dynamics does better. That is tried only if the
 * stack has a correction, and if it leaves the interpolation within the span as it is.
 */
export async function checkForecast(
  set: SampleSet,
  stack: Stack,
  odeOn: (early: SampleSet) => Promise<LatentModel>,
): Promise<{ stack: Stack; forecast: ForecastCheck }> {
  const fold = forecastFold(set);
  const [ode, first] = [await odeOn(fold.train), fold.train.times.length - 1];
  const ends = spreadIndices(first, set.times.length - 1, CHECKED_TIMES);
  const { interpolant, weights } = stack;
  const mayContinue = weights[0] < 1 && (!interpolant.clock || interpolant.continuation === 'own');
  const continuing: Stack = {
    ...stack,
    interpolant: { ...interpolant, continuation: 'own', lead: CHECKED_LEAD },
  };
  const options = (mayContinue ? [stack, continuing] : [stack]).map((option) => {
    const misses = predictionsOn(fold, stacked(ode, option, fold.train)).map((prediction, i) =>
      sampleMisses(set, i, prediction).map((miss) => Math.sqrt(Math.max(miss * miss - noiseOf(set, i), 0))),
    );
    const errors = ends.map((end) =>
      maximum(misses.map((one, i) => scaledError(one.slice(first, end + 1), fold.scales[i]))),
    );
    return {
      stack: option,
      forecast: { leads: ends.map((end) => set.times[end] / set.times[first] - 1), errors },
    };
  });
  // A poor continuation would also spoil the last step within the span, which is interpolated across the seam.
  const isHarmless = ({ stack: option, forecast }: (typeof options)[number]): boolean =>
    option.interpolant.continuation === interpolant.continuation ||
    lastOf(forecast.errors) <= TOLERATED_ERROR;
  return minimumBy(options.filter(isHarmless), ({ forecast }) => lastOf(forecast.errors));
}
