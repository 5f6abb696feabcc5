// A driven model under one history is a model of the parameters and the time like any other.
import { durationOf, type History } from '../data/history';
import { scaledHistory, unscaledHistory } from '../data/inputRanges';
import type { StoredSystem } from '../models/driven/drivenOde';
import { row, rowRange, type Matrix } from '../numerics/matrix';
import { distance, lastOf, linspace } from '../numerics/vector';
import type { Point } from '../parameters/ranges';
import { encodeStates } from '../space/space';
import type { DrivenModel } from './model';
import { coordinatePredictor } from './predict';

/** The longest history, in steps of the training data. */
export const MAX_STEPS = 10_000_000;
/** A span within this fraction of a step of a whole number of steps is one. */
const ROUNDING = 0.01;
/** A case begins elsewhere than the training cases if it is this share of their reach away. */
const OTHER_START = 0.02;

/** Its times are at the training's step over the history's span. */
export function underHistory(model: DrivenModel, history: History): DrivenModel {
  const [{ surrogate, timeUnit }, start] = [model, history.times[0]];
  const steps = durationOf(history) / timeUnit;
  const count = Math.floor(steps + ROUNDING);
  const end = count === 0 || steps - count < ROUNDING ? lastOf(history.times) : start + count * timeUnit;
  return {
    ...model,
    isUnderHistory: true,
    times: linspace(start, end, Math.max(count, 1) + 1),
    surrogate: { ...surrogate, history: scaledHistory(history, surrogate.inputs, start, timeUnit) },
  };
}

/** The history that it is under, in the data's units. */
export function historyOf({ surrogate, times, timeUnit }: DrivenModel): History {
  return unscaledHistory(surrogate.history, surrogate.inputs, times[0], timeUnit);
}

/** The model as one system alone would have it. */
export function byOneSystem(model: DrivenModel, system: StoredSystem): DrivenModel {
  return { ...model, surrogate: { ...model.surrogate, members: [system], vote: undefined } };
}

/** The state that a prediction of a case starts from, unless the model's own start is that. The model is under the case's history. */
export function startOfCase(model: DrivenModel, point: Point, own: Matrix): Float64Array | undefined {
  const { reach, starts } = model.historyErrors ?? {};
  if (!reach || starts) return model.surrogate.first ? undefined : row(own, 0);
  const usual = coordinatePredictor(model)(point, { times: model.times.subarray(0, 1) }).data;
  const gap = distance(usual, encodeStates(model.space, rowRange(own, 0, 1)).data);
  return gap > OTHER_START * distance(row(reach, 0), row(reach, 1)) ? row(own, 0) : undefined;
}
