// Random questions to a model. They show which nodes an output needs, and whether an export gives the model's answers.
import type { History } from '../data/history';
import { unscaledHistory } from '../data/inputRanges';
import { fromRows, transpose } from '../numerics/matrix';
import { Random } from '../numerics/random';
import { clamp, lastOf, linspace, range } from '../numerics/vector';
import { placeOf, pointAt, type Point } from '../parameters/ranges';
import { isDriven, type Model } from '../rom/model';
import type { Query } from '../rom/predict';
import { underHistory } from '../rom/underHistory';
import type { Exported } from './exported';

export interface Trial {
  /** Under the history, if there is one. */
  model: Model;
  point: Point;
  /** The point as numbers. A category is its index. */
  places: number[];
  query: Query & { times: Float64Array };
  /** With a row for each of the query's times. */
  history?: History;
}

export interface TrialSettings {
  /** Trials of one purpose are always the same. */
  purpose: string;
  count: number;
  /** The most times in each. */
  times: number;
  /** Parameters and inputs pass their ranges by up to this share. */
  beyond: number;
}

/** Levels that are held for anything from one step to all of them. The ends of the range come often. */
function randomLevels(random: Random, count: number, reach: number): number[] {
  const levels: number[] = [];
  while (levels.length < count)
    levels.push(
      ...Array<number>(Math.ceil(count ** random.uniform() / 2)).fill(
        reach * clamp(3 * random.uniform() - 1.5, -1, 1),
      ),
    );
  return levels.slice(0, count);
}

export function trialsOf(
  { model, own }: Exported,
  { purpose, count, times: most, beyond }: TrialSettings,
): Trial[] {
  const [random, spans] = [new Random(0, purpose), Object.entries(model.ranges)];
  return range(count).map((k) => {
    // Every other one stays within the ranges.
    const reach = k % 2 === 0 ? 0 : beyond;
    const point = pointAt(
      model.ranges,
      spans.map(([, { min, max }]) =>
        Math.max((1 + 2 * reach) * random.uniform() - reach, min > 0 ? min / (2 * (min - max)) : -reach),
      ),
    );
    const places = spans.map(([name, span]) => placeOf(span, point[name]));
    if (isDriven(model)) {
      const { inputs } = model.surrogate;
      const levels = transpose(fromRows(inputs.map(() => randomLevels(random, most, 1 + 2 * reach))));
      const history = unscaledHistory(
        { times: linspace(0, most - 1, most), values: levels },
        inputs,
        model.times[0],
        model.timeUnit,
      );
      return { model: underHistory(model, history), point, places, query: { times: history.times }, history };
    }
    const [first, last] = [model.times[0], lastOf(model.times)];
    const between = range(first < last ? most - 2 : 0).map(() => first + random.uniform() * (last - first));
    const times = Float64Array.from(new Set([first, ...between, last])).sort();
    return { model, point, places, query: { times, initialState: own?.stateAt(point) } };
  });
}
