// No fold can test the model between the values of a parameter that has only two: leaving one out leaves no gap to bridge.
import type { Point } from '../config/schema';
import { column } from '../numerics/matrix';
import { maximum, rootMeanSquare, spreadIndices } from '../numerics/vector';
import type { SampleSet } from '../preprocess/sampleSet';
import type { UncheckedGap } from '../rom/errorModel';
import type { ModelFrame } from '../rom/frame';
import type { Errors } from './errorMeasures';

/**
 * Values within this share of the samples' span count as one: a fold that left out one of them would test no
 * real gap.
 */
const SAME_VALUE = 0.02;
/** The samples that are moved into the gap. Each costs a prediction. */
const MOVED_SAMPLES = 8;
/**
 * The assumed error in the middle of the gap, as a share of the change from an end to there. For x² on [0, 1],
 * the chord misses by 1/4 where it has risen by 1/2, a share of a half. A typical curve is taken to bend half
 * as much.
 */
const BEND = 0.25;

type Gap = Pick<UncheckedGap, 'parameter' | 'ends'>;

export function twoValued({ ranges, samples }: ModelFrame): Gap[] {
  return Object.values(ranges).flatMap(({ values: categories, min, max }, parameter) => {
    const units = column(samples, parameter);
    const ends: Gap['ends'] = [Math.min(...units), maximum(units)];
    // Values that are spaced by ratio crowd at the low end of a linear axis.
    const values = Array.from(units, (unit) => min + (max - min) * unit);
    const isAtEnds = (some: number[]): boolean => {
      const [low, high] = [Math.min(...some), maximum(some)];
      return some.every((value) => Math.min(value - low, high - value) < SAME_VALUE * (high - low));
    };
    return !categories && isAtEnds(values) && (min <= 0 || isAtEnds(values.map(Math.log)))
      ? { parameter, ends }
      : [];
  });
}

/** For each parameter with two values, some samples and the points where they would lie if moved half way to the other value. */
export function halfWayPoints({ frame, points }: SampleSet): (Gap & { moved: [number, Point][] })[] {
  return twoValued(frame).map((gap) => {
    const [name, { min, max }] = Object.entries(frame.ranges)[gap.parameter];
    const middle = min + ((max - min) * (gap.ends[0] + gap.ends[1])) / 2;
    const some = spreadIndices(0, points.length - 1, MOVED_SAMPLES);
    return { ...gap, moved: some.map((i) => [i, { ...points[i], [name]: middle }]) };
  });
}

/** The error in the middle of each such gap is taken as a share of how far the prediction there is from the samples. */
export function uncheckedGaps(
  set: SampleSet,
  distanceFrom: (sample: number, point: Point) => Errors,
): UncheckedGap[] {
  return halfWayPoints(set).map(({ moved, ...gap }) => {
    const distances = moved.map(([sample, point]) => distanceFrom(sample, point));
    const [relative, scaled] = (['relative', 'scaled'] as const).map(
      (measure) => BEND * rootMeanSquare(distances.map((one) => one[measure])),
    );
    return { ...gap, relative, scaled };
  });
}
