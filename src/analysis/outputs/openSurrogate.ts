import { ownStartAt, tabulateOwnStarts } from '../../export/ownStarts';
import { outputOf } from '../../outputs/readOutputs';
import { unitCoordinates } from '../../parameters/ranges';
import { builtInInitialState } from '../../problems/builtIn/createBuiltIn';
import { InputError } from '../../config/inputError';
import { hasOde, isDriven, type Model } from '../../rom/model';
import { underHistoryIn } from '../../runs/runHistory';
import type { RunFolder } from '../../runs/runFolder';
import { readRecipes, type OutputSource } from '../../runs/runOutputs';
import { readModel } from '../../runs/storedModels';
import type { ModelWithOutputs } from './surrogate';

/** A model without parameters has one answer under a history, and nothing to vary. */
export async function openUnderHistory(
  run: RunFolder,
  source: OutputSource & { inputs?: string },
): Promise<ModelWithOutputs> {
  return withParameters(openSurrogate(run, source, await underHistoryIn(readModel(run), source.inputs)));
}

export function withParameters(surrogate: ModelWithOutputs): ModelWithOutputs {
  if (isDriven(surrogate.model) && Object.keys(surrogate.model.ranges).length === 0)
    throw InputError.at(
      undefined,
      'this model has no parameters to vary. To see its outputs under a history, predict with it.',
    );
  return surrogate;
}

/** `model` is the run's, for a caller that has read it already. */
export function openSurrogate(
  run: RunFolder,
  source: OutputSource = {},
  model: Model = readModel(run),
): ModelWithOutputs {
  const outputs = readRecipes(run, model, source).map((recipe) => outputOf(model, recipe));
  const initialState = hasOde(model) ? builtInInitialState(run.readConfig()) : undefined;
  const starts = initialState && tabulateOwnStarts(model, initialState);
  return {
    model,
    outputs,
    startAt: (point) =>
      starts ? { initialCoordinates: ownStartAt(starts, unitCoordinates(model.ranges, point)) } : {},
  };
}
