// The folds share the basis and the kernel with the model, so their estimates can be too hopeful. A new solve is a test
// that no part of the model has seen: the prediction at each pick is kept, and compared with what the pick turns out to be.
import type { Matrix } from '../numerics/matrix';
import { maximum } from '../numerics/vector';
import { pointKey, unitCoordinates, type Point } from '../parameters/ranges';
import type { Model } from '../rom/model';
import { coordinatePredictor, createPredictor } from '../rom/predict';
import type { Frame } from '../space/dataset';
import { decodeStates } from '../space/space';
import { estimateAt } from '../validate/estimate';
import { measureError } from '../validate/measuredError';

/**
 * The margin rests on the latest picks only, since older ones tested a model of fewer samples. One pick alone
 * could be luck, so it takes at least two.
 */
const [RECENT_PICKS, FEWEST_PICKS] = [4, 2];

/** What a model expected at a pick. */
export interface Foresight {
  point: Point;
  /** [times, coordinates], in that model's basis. */
  coordinates: Matrix;
  /** The top of its estimated range there, in the measure that leads. */
  top: number;
}

export function foresee(model: Model, picks: Point[]): Foresight[] {
  const [predict, measure] = [coordinatePredictor(model), model.errors?.leading ?? 'relative'];
  return picks.slice(0, RECENT_PICKS).map((point) => ({
    point,
    coordinates: predict(point),
    top: estimateAt(model, unitCoordinates(model.ranges, point), measure).high,
  }));
}

/**
 * For each pick that has become one of the `samples`, its overshoot: the error of the `earlier` model there,
 * divided by the top of the range that it had estimated. The present model stands in for the solve, since it
 * has the sample without its noise.
 */
export function overshootsOf(
  foreseen: Foresight[],
  earlier: Frame,
  model: Model,
  samples: Point[],
): number[] {
  const { times, space } = earlier;
  if (times[0] < model.times[0]) return [];
  const [keys, predict] = [new Set(samples.map(pointKey)), createPredictor(model)];
  return foreseen
    .filter(({ point }) => keys.has(pointKey(point)))
    .map(({ point, coordinates, top }) => {
      const solved = { ...predict(point, { times }), times, layout: model.layout };
      const overshoot =
        measureError(solved, decodeStates(space, coordinates))[model.errors?.leading ?? 'relative'] / top;
      return Number.isNaN(overshoot) ? Infinity : overshoot;
    });
}

/** The factor by which estimates must be raised to hold at the latest picks. Nothing until enough have been solved. */
export function marginFrom(overshoots: number[]): number | undefined {
  return overshoots.length < FEWEST_PICKS ? undefined : maximum([1, ...overshoots.slice(-RECENT_PICKS)]);
}
