// No fold can test a model between the values of a parameter that has only two: leaving one out leaves no gap to bridge.
import type { Errors, Measure } from '../data/errorMeasures';
import { row } from '../numerics/matrix';
import { mean, rootMeanSquare, spreadIndices, type Vector } from '../numerics/vector';
import type { Design } from '../parameters/ranges';
import { twoValued } from '../parameters/twoValued';
import type { UncheckedGap } from './errorModel';

/** The samples that are moved into the gap. Each costs a prediction. */
const MOVED_SAMPLES = 8;
/**
 * The assumed error in the middle of the gap, as a share of the change from an end to there. For x² on [0, 1], the
 * chord misses by 1/4 where it has risen by 1/2, a share of a half. A typical curve is taken to bend half as much.
 */
const BEND = 0.25;

/** The error in the middle of each such gap is taken as a share of how far the prediction there is from the samples. */
export function uncheckedGaps(
  design: Design,
  distanceFrom: (sample: number, position: Vector) => Errors,
): UncheckedGap[] {
  return twoValued(design).map((gap) => {
    const distances = spreadIndices(0, design.samples.rows - 1, MOVED_SAMPLES).map((i) =>
      distanceFrom(i, row(design.samples, i).with(gap.parameter, mean(gap.ends))),
    );
    const assumed = (measure: Measure): number => BEND * rootMeanSquare(distances.map((one) => one[measure]));
    return { ...gap, relative: assumed('relative'), scaled: assumed('scaled') };
  });
}
