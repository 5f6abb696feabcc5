// Where a driven model begins if it is given no state, and how long that then matters.
import type { DrivenSet } from '../data/drivenSet';
import { durationOf } from '../data/history';
import type { DrivenOde } from '../models/driven/drivenOde';
import { predictorOf } from '../models/kinds';
import { solveSymmetric } from '../numerics/linearSystems';
import { fromRows, row, squaredDistances, type Matrix } from '../numerics/matrix';
import { columnProducts } from '../numerics/products';
import { maximum, minimumBy, norm, rootMeanSquare, spreadIndices } from '../numerics/vector';
import type { Design } from '../parameters/ranges';
import type { HistoryErrors } from '../rom/historyErrors';

/** A run is at rest after holding its first inputs for this many of the longest case, or for so many steps. */
const [RESTING_SPANS, MOST_RESTING_STEPS] = [3, 3000];
/** A wrong start has faded once it adds less than the model's own error, or than this share of the scale. */
const FADED = 0.01;
const JUDGED_CASES = 12;

/** [1 + parameters, coordinates]. Parameters that the first snapshots do not follow beyond their noise get no slope. */
export function commonFirstSnapshot({ cases }: DrivenSet, hasSlopes: boolean): Matrix {
  const design = fromRows(
    cases.map(({ position }) => [1, ...position.map((unit) => (hasSlopes ? unit : 0))]),
  );
  const firsts = fromRows(cases.map(({ coordinates }) => row(coordinates, 0)));
  return solveSymmetric(columnProducts(design, design), columnProducts(design, firsts));
}

/**
 * For cases that begin in different states: at their mean, or at rest under the first inputs, whichever is nearer to them.
 * `ownErrors` has each case's scaled error from its fitted start.
 */
export function chooseStart(
  ode: DrivenOde,
  design: Design,
  { cases }: DrivenSet,
  ownErrors: number[],
): Pick<DrivenOde, 'leadIn'> & Pick<HistoryErrors, 'starts'> {
  const judged = spreadIndices(0, cases.length - 1, JUDGED_CASES);
  const trial = (leadIn: number, isGiven: boolean): { leadIn: number; error: number; settling: number } => {
    const each = judged.map((i) => {
      const { position, history, times, coordinates, scales } = cases[i];
      const start = isGiven ? row(coordinates, 0) : undefined;
      const path = predictorOf({ ...ode, leadIn, history }, design)(position, { times, start });
      const errors = squaredDistances(path, coordinates).map((square) => Math.sqrt(square) / norm(scales));
      const last = errors.findLastIndex((error) => !(error <= Math.max(2 * ownErrors[i], FADED)));
      return { error: maximum(errors), settling: last < 0 ? 0 : times[Math.min(last + 1, times.length - 1)] };
    });
    return {
      leadIn,
      error: rootMeanSquare(each.map(({ error }) => error)),
      settling: maximum(each.map(({ settling }) => settling)),
    };
  };
  const resting = Math.min(RESTING_SPANS * maximum(cases.map(durationOf)), MOST_RESTING_STEPS);
  const options = [resting, 0].map((leadIn) => trial(Math.ceil(leadIn), false));
  const [best, given] = [minimumBy(options, ({ error }) => error), trial(0, true)];
  if (best.settling === 0) return { leadIn: best.leadIn };
  const examples = fromRows(spreadIndices(0, cases.length - 1, 4).map((i) => row(cases[i].coordinates, 0)));
  return {
    leadIn: best.leadIn,
    starts: { examples, settling: [best.settling, given.settling], hiddenMiss: given.error },
  };
}
