// Other values that a prediction's probes might as well have read. Their spread is the error of any output.
import { combine, row, type Matrix } from '../numerics/matrix';
import { addScaled, range } from '../numerics/vector';
import type { Point } from '../parameters/ranges';
import { SPREAD_SHARE, startsOfChecks } from '../rom/assessHistory';
import type { HistoryErrors } from '../rom/historyErrors';
import { isDriven, type DrivenModel, type Model } from '../rom/model';
import { startOf } from '../rom/predict';
import { byOneSystem } from '../rom/underHistory';
import { missRemover } from './misses';
import { inputPredictor, inputsOf, type Probe, type Start } from './probes';
import { reportedTruths } from './reported';
import { foldMissesOf } from './standInMisses';

/** Gives, at a point, the plausible inputs of probe k from its predicted ones. `size` is the error that is estimated there. */
export type Truths = (point: Point, start?: Start) => (k: number, inputs: Matrix, size: number) => Matrix[];

/** Each is what a fold's system gives under the same history, with one of the model's misses of its own cases. */
function underItsHistory(model: DrivenModel, errors: HistoryErrors, probes: Probe[]): Truths {
  const predictors = errors.checks.map((system) => inputPredictor(byOneSystem(model, system), probes));
  const misses = probes.map(({ gauge }) => inputsOf(gauge, errors.misses));
  return (point, start = {}) => {
    const others = startsOfChecks(errors, startOf(model, start)).map((own, j) => predictors[j](point, own));
    return (k, inputs) =>
      range(2 * others.length).map((j) => {
        const mended = combine([1 - SPREAD_SHARE, SPREAD_SHARE], [inputs, others[j >> 1][k]]);
        for (let n = 0; n < mended.rows; n++)
          addScaled(row(mended, n), j % 2 === 0 ? 1 : -1, row(misses[k], j % misses[k].rows));
        return mended;
      });
  };
}

export function plausibleTruths(model: Model, probes: Probe[], takesAll?: boolean): Truths {
  if (isDriven(model) && model.historyErrors) return underItsHistory(model, model.historyErrors, probes);
  const folds = foldMissesOf(model);
  const removers = probes.map((probe) => probe.gauge.reported ?? missRemover(folds, probe, takesAll));
  return (point) => (k, inputs, size) => {
    const own = removers[k];
    return 'signs' in own ? reportedTruths(own, point, probes[k].times, inputs) : own(inputs, size);
  };
}
