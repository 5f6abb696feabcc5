// Predictions at the samples, which fix the range of colours over all of them.
import { stack } from '../../numerics/matrix';
import { lazy } from '../../numerics/memoised';
import { clamp, spreadIndices } from '../../numerics/vector';
import type { Point } from '../../parameters/ranges';
import { valueCount, type Model } from '../../rom/model';
import { coordinatePredictor } from '../../rom/predict';
import { decodedStates, farthestRows, spreadTimes, type Population } from './states';

const [MOST_SAMPLES, MOST_TIMES, FEWEST] = [64, 24, 3];
/** A model without modes predicts whole states, and so many of their values are held at most. */
const MOST_VALUES = 4e6;

export function overSamples(model: Model, samples: Point[]): Population {
  const predicted = lazy(() => {
    const affordable = model.space.basis.modes
      ? Infinity
      : Math.floor(Math.sqrt(MOST_VALUES / valueCount(model)));
    const [predict, times] = [
      coordinatePredictor(model),
      spreadTimes(model.times, clamp(affordable, FEWEST, MOST_TIMES)),
    ];
    const some = spreadIndices(0, samples.length - 1, clamp(affordable, FEWEST, MOST_SAMPLES));
    return stack(some.map((k) => predict(samples[k], { times })));
  });
  return { spread: (count) => decodedStates(model.space, farthestRows(predicted(), count)) };
}
