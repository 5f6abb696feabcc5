import type { Point } from '../config/schema';
import type { Matrix } from '../numerics/matrix';
import type { StateLayout } from '../rom/basis';

/** What to write on a picture of a state. */
export interface StateLabels {
  fields: string[];
  /** One for each axis of the grid, with the coordinates of its first and last points. */
  axes: { name: string; first: number; last: number }[];
}

/** A parametric, time-dependent simulation: all that the engine knows about where snapshots come from. */
export interface Problem {
  /** The times of the snapshots, increasing. */
  readonly times: Float64Array;
  readonly layout: StateLayout;
  readonly labels: StateLabels;
  initialState(point: Point): Float64Array;
  /** [times, degrees of freedom]: the noise-free solution. */
  solve(point: Point): Matrix | Promise<Matrix>;
  /** How far two consecutive snapshots are from obeying the solver's own time scheme: zero for its solution. */
  residual(point: Point, previous: Float64Array, current: Float64Array): Float64Array;
}
