import { fromRows, stack } from '../numerics/matrix';
import { Random } from '../numerics/random';
import { maximum, minimumBy, range } from '../numerics/vector';
import { unitCoordinates, type Point } from '../parameters/ranges';
import type { Model } from '../rom/model';
import { distanceOffSpan, errorParts, remoteness } from '../validate/estimate';

/** The most candidates that are looked at. Each is estimated again after every addition. */
const MAX_POINTS = 512;

/** The points where a sample would help most, each taken as solved before the next is chosen, with the largest error that is then expected. */
function* bestAdditions(model: Model, candidates: Point[]): Generator<{ point: Point; error: number }> {
  const { errors, ranges } = model;
  if (!errors) return;
  const points = new Random(0, 'suggestions').shuffled(candidates).slice(0, MAX_POINTS);
  const positions = points.map((point) => unitCoordinates(ranges, point));
  const parts = positions.map((position) => errorParts(model, position, errors.leading));
  const [before, offSpan] = [
    positions.map((position) => remoteness(errors.process, model.samples, position)),
    positions.map((position) => distanceOffSpan(model, position)),
  ];
  const first = parts.map(({ ofGaps, unchecked }, k) => Math.hypot(ofGaps, unchecked, offSpan[k]));
  for (let [samples, ofGaps] = [model.samples, first]; maximum(ofGaps) > 0;) {
    const k = minimumBy(range(points.length), (one) => -ofGaps[one]);
    const more = (samples = stack([samples, fromRows([positions[k]])]));
    ofGaps = first.map(
      (error, m) =>
        error * (remoteness(errors.process, more, positions[m]) / before[m]) ** (errors.gapPower ?? 1) || 0,
    );
    yield { point: points[k], error: maximum(ofGaps.map((error, m) => Math.hypot(error, parts[m].floor))) };
  }
}

export function suggestPoints(model: Model, candidates: Point[], count: number): Point[] {
  const chosen: Point[] = [];
  for (const { point } of bestAdditions(model, candidates)) if (chosen.push(point) >= count) break;
  return chosen;
}

/**
 * The estimate assumes that the kernel and the ratios stay as they are. So it looks no further ahead than this
 * many samples, or twice as many as there are.
 */
const MAX_ADDED = 40;

/** About how many more samples would bring the largest estimated error down to a goal, and what it would then be. They stop short where that takes too many. */
export function samplesToAdd(
  model: Model,
  candidates: Point[],
  goal: number,
): { count: number; error: number } {
  let reached = { count: 0, error: Infinity };
  for (const { error } of bestAdditions(model, candidates)) {
    reached = { count: reached.count + 1, error };
    if (error <= goal || reached.count >= Math.min(2 * model.samples.rows, MAX_ADDED)) break;
  }
  return reached;
}
