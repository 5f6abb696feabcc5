import { intervalOf } from '../numerics/resampling';
import type { WideMatrix } from '../numerics/strips';
import type { History } from './history';
import type { StateLayout } from './stateLayout';

/** A result that the solver reported: a number, which has one value, or a curve. */
export interface ResultValues {
  values: number[];
  times?: number[];
}

/** Linear between a curve's own times, and level beyond them. */
export function valueAt({ times = [0], values }: ResultValues, time: number): number {
  const n = intervalOf(times, time);
  if (n === times.length - 1 || time <= times[n]) return values[n];
  return values[n] + ((values[n + 1] - values[n]) * (time - times[n])) / (times[n + 1] - times[n]);
}

/** The snapshots of one simulation: [times, degrees of freedom]. They are in memory, unless it was given a file to wait in. */
export interface Trajectory extends WideMatrix {
  /** Increasing. */
  times: Float64Array;
  layout: StateLayout;
  /** The inputs that drove it, over its span. */
  history?: History;
  /** What the solver reported beside it. Only a case that a model is measured against has these. */
  results?: Map<string, ResultValues>;
  /** The file that it was read from, how in words, the axes that could be time's if that was only assumed, and what was put right. */
  origin?: {
    file: string;
    reading: string;
    possibleTimeAxes?: number[];
    notes?: string[];
    /** The scaled error of carrying its fields from their own mesh to the study's, and back. */
    morphError?: number;
    /** Of results that were taken over time: the first and last time of their report. */
    span?: [number, number];
  };
}

/** A steady case, or a model of such cases, has one snapshot. Its time is 0. */
export function isSteady({ times }: { times: ArrayLike<number> }): boolean {
  return times.length === 1;
}

/** With fewer, neither the noise nor a derivative can be estimated. */
export const MIN_SNAPSHOTS = 8;

/** Why these times cannot be those of a trajectory, if they cannot. */
export function timesComplaint(times: ArrayLike<number>): string | undefined {
  if (times.length < MIN_SNAPSHOTS)
    return `there are too few time steps: ${times.length} snapshots, and at least ${MIN_SNAPSHOTS} are needed.`;
  for (let n = 0; n < times.length; n++) {
    if (!Number.isFinite(times[n])) return `the time at index ${n} is ${times[n]}.`;
    if (n > 0 && times[n] <= times[n - 1])
      return `the times do not increase: ${times[n - 1]} at index ${n - 1} is followed by ${times[n]}.`;
  }
  return undefined;
}
