import type { History } from '../../data/history';
import type { InputRange } from '../../data/inputRanges';
import type { Matrix } from '../../numerics/matrix';
import type { DrivenSystem } from './system';
import type { Vote } from './vote';

export interface StoredSystem extends DrivenSystem {
  /** [coordinates + input terms, states]: a first guess of the latent state in a snapshot. */
  encoder: Matrix;
  /** [2, states]: the least and the greatest that a state may be. A linear system has none. */
  limits?: Matrix;
}

/** A latent ODE with inputs that vary in time. */
export interface DrivenOde {
  kind: 'driven';
  inputs: InputRange[];
  /** As the data name it. */
  timeUnit?: string;
  /** A prediction is their mean, weighted by the vote if there is one. */
  members: StoredSystem[];
  vote?: Vote;
  /** A nonlinear system takes no longer step than it was trained with. */
  longestStep: number;
  /** [1 + parameters, coordinates]: the first snapshot, where the cases begin alike. */
  first?: Matrix;
  /** Unless it is given a start, a run holds its first inputs for this long beforehand. */
  leadIn: number;
  /** What it is driven by, as the model sees it. A stored model has its first case's. */
  history: History;
}
