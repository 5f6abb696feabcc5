// What a driven model answers to a history, for the page.
import { InputError } from '../../config/inputError';
import type { History } from '../../data/history';
import { assess } from '../../messages/predictions';
import { columnsOf, fromRows, selectRows, transpose } from '../../numerics/matrix';
import { spreadIndices } from '../../numerics/vector';
import { rangeReader } from '../../outputs/outputRanges';
import type { Start } from '../../outputs/probes';
import { outputOf, outputReader, type Output } from '../../outputs/readOutputs';
import { hasCurve, type Recipe } from '../../outputs/recipeTypes';
import type { Point } from '../../parameters/ranges';
import type { DrivenModel } from '../../rom/model';
import { historyOf } from '../../rom/underHistory';
import type { RunFolder } from '../../runs/runFolder';
import { readRecipes } from '../../runs/runOutputs';
import type { DrivenResponse, PlainHistory } from '../exploration';
import { usualOutputs } from '../outputs/usualOutputs';
import { spreadTimes } from './states';

const [MOST_OUTPUTS, MOST_TIMES, MOST_ROWS] = [4, 500, 2000];

export const fromPlain = ({ times, values }: PlainHistory): History => ({
  times: Float64Array.from(times),
  values: transpose(fromRows(values)),
});

/** The config's outputs as curves, or else each field's greatest value. A mistake in them is marked in the editor. */
export function chartedOutputs(run: RunFolder, model: DrivenModel, config?: string): Output[] {
  let recipes: Recipe[] = [];
  try {
    recipes = readRecipes(run, model, { config }).filter(hasCurve);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  if (recipes.length === 0)
    recipes = readRecipes(run, model, { outputs: usualOutputs(model) }).filter(
      ({ space }) => space === 'max',
    );
  const curves = recipes.filter(({ time }) => time === undefined);
  return (curves.length > 0 ? curves : recipes)
    .slice(0, MOST_OUTPUTS)
    .map((recipe) => outputOf(model, { ...recipe, time: undefined }));
}

export function responseOf(
  model: DrivenModel,
  outputs: Output[],
  point: Point,
  start: Start,
): Omit<DrivenResponse, 'source'> {
  const [times, history] = [spreadTimes(model.times, MOST_TIMES), historyOf(model)];
  const rows = spreadIndices(0, history.times.length - 1, MOST_ROWS);
  const [values, ranges] = [
    outputReader(model, outputs, times)(point, start),
    rangeReader(model, outputs, times)(point, start),
  ];
  return {
    history: {
      times: rows.map((n) => history.times[n]),
      values: columnsOf(selectRows(history.values, rows)).map((own) => Array.from(own)),
    },
    inputs: model.surrogate.inputs,
    times: Array.from(times),
    outputs: outputs.map(({ name }, k) => ({
      name,
      values: [values[k]].flat(),
      low: [ranges[k].low].flat(),
      high: [ranges[k].high].flat(),
    })),
    warnings: assess(model, point, start).warnings,
  };
}
