import type { StateLayout } from '../../data/stateLayout';
import type { Matrix } from '../../numerics/matrix';
import type { ParameterRanges, Point } from '../../parameters/ranges';

/** Fields to write, made one point at a time. */
export interface Fields {
  layout: StateLayout;
  times: number[];
  /** The degrees of freedom that the states hold, if not all. */
  locations?: number[];
  /** Absent for a single point, whose file then has no axis or columns for points. */
  points?: Point[];
  /** Those of the points' parameters. */
  ranges?: ParameterRanges;
  /** The parameters of a single point, which an OpenFOAM case gets in its settings. */
  point?: Point;
  /** [times, values] at point k. */
  statesAt(k: number): Matrix;
}
