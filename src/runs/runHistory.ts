// A run's model under the history that a user gives it.
import { InputError } from '../config/inputError';
import { quoteAll } from '../config/suggestion';
import { formatNumber } from '../config/wording';
import { durationOf, type History } from '../data/history';
import { readHistory } from '../problems/files/readHistory';
import { isDriven, type DrivenModel, type Model } from '../rom/model';
import { MAX_STEPS, underHistory } from '../rom/underHistory';

export const inputNamesOf = ({ surrogate }: DrivenModel): string[] =>
  surrogate.inputs.map(({ name }) => name);

/** Why a model cannot run under this history, if it cannot. */
export function historyComplaint({ timeUnit }: DrivenModel, history: History): string | undefined {
  const steps = durationOf(history) / timeUnit;
  return steps > MAX_STEPS
    ? `the history lasts ${formatNumber(steps)} of the training's steps of ${formatNumber(timeUnit)}, and the limit is ${MAX_STEPS}. Check the unit of its times.`
    : undefined;
}

/** Other units than the training's are refused: nothing tells whether they differ only in spelling. */
export async function readHistoryFor(model: DrivenModel, path: string): Promise<History> {
  const { inputs, timeUnit } = model.surrogate;
  const history = await readHistory(path, inputNamesOf(model), timeUnit);
  const [other] = inputs.flatMap(({ name, units }, j) => {
    const own = history.units?.[j];
    return own && units && own !== units
      ? `input "${name}" has the units "${own}" here, and had "${units}" in training. Convert it, or head it alike.`
      : [];
  });
  const complaint = (other as string | undefined) ?? historyComplaint(model, history);
  if (complaint) throw InputError.at(path, complaint);
  return history;
}

/** A driven model under the history in a file, which `option` names. Any other model as it is. */
export async function underHistoryIn(
  model: Model,
  path: string | undefined,
  option: string = '--inputs',
): Promise<Model> {
  if (isDriven(model) && path !== undefined) return underHistory(model, await readHistoryFor(model, path));
  if (isDriven(model))
    throw InputError.at(
      undefined,
      `this model is driven by ${quoteAll(inputNamesOf(model))}. Give a table of their history with ${option}: times first, then a column for each.`,
    );
  if (path !== undefined)
    throw InputError.at(option, 'this model was trained without inputs that vary in time.');
  return model;
}
