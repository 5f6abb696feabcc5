import type { Point } from '../config/schema';
import { rowRange, selectRows, type Matrix } from '../numerics/matrix';
import type { ModelFrame } from '../rom/frame';

/** Samples in reduced coordinates: all of a dataset, or the part of it that a fold trains or tests on. */
export interface SampleSet {
  /** Its times are the data's own, even where the set holds only the first of them. */
  frame: ModelFrame;
  points: Point[];
  /** The index of each sample in the whole dataset. */
  members: number[];
  /** Whether a prediction will be given its initial state, or must interpolate it. */
  hasInitialStates: boolean;
  /** One unit of the ODE's time, in the data's units. */
  timeUnit: number;
  /** The times trained on, in the ODE's time. The first is 0. */
  times: Float64Array;
  /** For each sample, [times, coordinates]. */
  coordinates: Matrix[];
  /** For each sample, the norm of the whole state at each time, in the units of the coordinates. */
  sizes: Float64Array[];
  /** For each sample, the mean squared norm of the noise that is left in its coordinates. */
  noise: number[];
  /** [coordinates, coordinates]: the size of an error e in the coordinates is ‖e · metric‖. Without it, ‖e‖. */
  metric?: Matrix;
}

/** The samples with these indices, over the first `timeCount` times. */
export function subset(set: SampleSet, indices: number[], timeCount: number = set.times.length): SampleSet {
  const { frame, hasInitialStates, timeUnit, metric } = set;
  const pick = <T>(values: T[]): T[] => indices.map((i) => values[i]);
  return {
    frame: { ...frame, samples: selectRows(frame.samples, indices) },
    points: pick(set.points),
    members: pick(set.members),
    hasInitialStates,
    timeUnit,
    times: timeCount === set.times.length ? set.times : set.times.subarray(0, timeCount),
    coordinates: pick(set.coordinates).map((all) => rowRange(all, 0, timeCount)),
    sizes: pick(set.sizes).map((all) => all.subarray(0, timeCount)),
    noise: pick(set.noise),
    metric,
  };
}

/** Times of the ODE, in the data's units. */
export function dataTimes({ frame, timeUnit }: SampleSet, times: Float64Array): Float64Array {
  return times.map((time) => frame.times[0] + time * timeUnit);
}
