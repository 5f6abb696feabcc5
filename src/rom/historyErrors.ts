import type { StoredSystem } from '../models/driven/drivenOde';
import type { Matrix } from '../numerics/matrix';

/** All that is needed to estimate a driven model's error under any history. */
export interface HistoryErrors {
  /** The folds' systems. Where they stray from the model, the cases have not settled what happens. */
  checks: StoredSystem[];
  /** For each variable, in the data's units: the worst miss of a typical training case, and what that case's error is divided by. */
  floors: number[];
  scales: number[];
  /** [few, coordinates]: misses of that size. */
  misses: Matrix;
  /** [2, coordinates]: the least and the greatest of each coordinate in the training cases. */
  reach: Matrix;
  /** Where the cases begin in states that the model's own start does not explain. */
  starts?: {
    /** [few, coordinates]: some of their first snapshots. */
    examples: Matrix;
    /** In the model's time, how long a run shows that it began in the wrong state: without a given snapshot, and with one. */
    settling: [unknown: number, given: number];
    /** The scaled error during the latter, which the part of a state that no snapshot shows causes. */
    hiddenMiss: number;
  };
}
