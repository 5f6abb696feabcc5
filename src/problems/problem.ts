import type { Point } from '../config/schema';
import type { Matrix } from '../numerics/matrix';
import type { StateLayout } from '../rom/basis';

/** A parametric, time-dependent simulation: all that the engine knows about where snapshots come from. */
export interface Problem {
  /** The times of the snapshots, increasing. */
  readonly times: Float64Array;
  readonly layout: StateLayout;
  initialState(point: Point): Float64Array;
  /** [times, degrees of freedom]: the noise-free solution. */
  solve(point: Point): Matrix | Promise<Matrix>;
  /** How far two consecutive snapshots are from obeying the solver's own time scheme: zero for its solution. */
  residual(point: Point, previous: Float64Array, current: Float64Array): Float64Array;
}
