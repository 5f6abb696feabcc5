// A solver's first snapshot is often its input, such as a pressure of zero, and the solution leaves it in one jump.
// A polynomial through that jump rings over the next steps, which spoils comparing the samples in phase.
import type { SampleSet } from '../../data/sampleSet';
import { copy, row, selectRows, type Matrix } from '../../numerics/matrix';
import { resample } from '../../numerics/resampling';
import { distance, sum } from '../../numerics/vector';

/** The cubic through four snapshots, at the time of another. */
function cubicAt(trajectory: Matrix, times: Float64Array, nodes: number[], snapshot: number): Float64Array {
  const known = nodes.map((n) => times[n]);
  return resample(selectRows(trajectory, nodes), known, [times[snapshot]]).data;
}

/**
 * Whether the samples jump after their first snapshot. Snapshot 1 is estimated by two cubics, each through
 * every other snapshot: one starts at snapshot 0, and one at 2. If extrapolating back beats interpolating,
 * snapshot 0 is off the curve.
 */
function startsAbruptly({ coordinates, times }: SampleSet): boolean {
  if (times.length < 9) return false;
  const missFrom = (nodes: number[]): number =>
    sum(coordinates.map((one) => distance(cubicAt(one, times, nodes, 1), row(one, 1)) ** 2));
  return missFrom([2, 4, 6, 8]) < missFrom([0, 2, 4, 6]);
}

const known = new WeakMap<SampleSet, Matrix[]>();

/**
 * The samples' coordinates. If they start with a jump, each first snapshot is extrapolated from the next four.
 */
export function withoutFirstJump(set: SampleSet): Matrix[] {
  const smoothed = (one: Matrix): Matrix => {
    const result = copy(one);
    result.data.set(cubicAt(one, set.times, [1, 2, 3, 4], 0));
    return result;
  };
  const samples = known.get(set) ?? (startsAbruptly(set) ? set.coordinates.map(smoothed) : set.coordinates);
  known.set(set, samples);
  return samples;
}

/** A sample at times that increase from 0. It keeps its own first snapshot, but a jump from that is not interpolated. */
export function sampleAt(
  set: SampleSet,
  sample: number,
  wanted: Float64Array,
  read: (trajectory: Matrix, times: Float64Array, wanted: Float64Array) => Matrix = resample,
): Matrix {
  const [own, smooth] = [set.coordinates[sample], withoutFirstJump(set)[sample]];
  if (own === smooth) return read(own, set.times, wanted);
  const values = copy(read(smooth, set.times, wanted));
  values.data.set(row(own, 0));
  return values;
}
