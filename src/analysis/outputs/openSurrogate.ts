import { ownStartAt, tabulateOwnStarts } from '../../export/ownStarts';
import { outputOf } from '../../outputs/readOutputs';
import { unitCoordinates } from '../../parameters/ranges';
import { builtInInitialState } from '../../problems/builtIn/createBuiltIn';
import { hasOde, type Model } from '../../rom/model';
import type { RunFolder } from '../../runs/runFolder';
import { readRecipes, type OutputSource } from '../../runs/runOutputs';
import { readModel } from '../../runs/storedModels';
import type { ModelWithOutputs } from './surrogate';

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
