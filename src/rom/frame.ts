import type { ParameterRanges } from '../config/schema';
import type { Matrix } from '../numerics/matrix';
import type { Basis } from './basis';
import type { StateLayout } from './stateLayout';

/** What every kind of model knows about its training data. */
export interface ModelFrame {
  ranges: ParameterRanges;
  /** [samples, parameters], in unit coordinates. */
  samples: Matrix;
  /** The times of the snapshots, in the data's units. */
  times: Float64Array;
  layout: StateLayout;
  basis: Basis;
}
