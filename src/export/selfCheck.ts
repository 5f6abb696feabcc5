// Each export's program is run here, on questions that it was not made from, and compared with the model's own answers.
import { withMask } from '../data/mask';
import { variableIndices, variablePlaces } from '../data/stateLayout';
import { isSteady } from '../data/trajectory';

import { fromRows, rowRange, rowsOf, transpose, type Matrix } from '../numerics/matrix';
import { clamp, maximum, sum, type Vector } from '../numerics/vector';
import { outputOf, outputReader } from '../outputs/readOutputs';
import { fixedTimesOf, type Recipe } from '../outputs/recipeTypes';
import { valueIn } from '../outputs/valueIn';
import { Interpreter } from '../program/interpreter';
import type { Program } from '../program/program';
import { isDriven, valueCount } from '../rom/model';
import { createPredictor } from '../rom/predict';
import { parametersOf, type Exported } from './exported';
import { trialsOf, type Trial } from './trials';

/** The largest difference from the model, as a share of how much the values differ among all the trials. */
export interface Miss {
  name: string;
  miss: number;
}

/** A trial has about so many values at most. */
const CHECKED_VALUES = 4e6;

const scalar = (value: number): Matrix => fromRows([[value]]);

/** An output that hardly changes, such as the least of a field that is heated, is measured against this share of its field's range. */
const LEAST_CHANGE = 0.02;

function missOf(name: string, pairs: [ours: Vector, exported: Vector][], least: number = 0): Miss {
  let [low, high, worst] = [Infinity, -Infinity, 0];
  for (const [ours, exported] of pairs)
    for (let k = 0; k < ours.length; k++) {
      // Where the model is masked or has diverged, an export must not give a number.
      if (!Number.isFinite(ours[k])) worst = Number.isFinite(exported[k]) ? Infinity : worst;
      else
        [low, high, worst] = [
          Math.min(low, ours[k]),
          Math.max(high, ours[k]),
          Math.max(worst, Math.abs(ours[k] - exported[k])),
        ];
    }
  return {
    name,
    miss: Number.isNaN(worst)
      ? Infinity
      : worst && worst / Math.max(high - low, least, 1e-6 * Math.abs(high)),
  };
}

function outputsIn({ outputs }: Exported, { model, point, query }: Trial): number[][] {
  return outputReader(
    model,
    outputs.map((recipe) => outputOf(model, recipe)),
    query.times,
  )(point, query).map((value) => [value].flat());
}

/** A driven trial need not reach an output's fixed time. */
const checkedOutputs = ({ model, outputs }: Exported): number[] =>
  outputs.flatMap((output, k) => (isDriven(model) && fixedTimesOf(output).length > 0 ? [] : k));

function fieldTrials(exported: Exported): Trial[] {
  const times = clamp(
    Math.floor(CHECKED_VALUES / valueCount(exported.model)),
    3,
    isDriven(exported.model) ? 100 : 12,
  );
  return trialsOf(exported, { purpose: 'check', count: 3, times, beyond: 0 });
}

function inputsOf({ places, query, history }: Trial): Record<string, Matrix> {
  return {
    parameters: fromRows([places]),
    times: transpose(fromRows([query.times])),
    ...(history && { inputs: history.values }),
  };
}

export function checkOnnx(exported: Exported, program: Program): Miss[] {
  const [{ layout }, interpreter] = [exported.model, new Interpreter(program)];
  const places = variablePlaces(layout);
  const answers = fieldTrials(exported).map((trial) => {
    const states = rowsOf(withMask(layout, createPredictor(trial.model)(trial.point, trial.query)));
    const ours = places.map(({ start, size }) =>
      Float64Array.from(states.flatMap((state) => Array.from(state.subarray(start, start + size)))),
    );
    const given = program.outputs.map(({ name }, k) =>
      interpreter.evaluate(name, k === 0 ? inputsOf(trial) : {}),
    );
    // Of a complex variable, the real parts.
    const own = given.map(({ data, columns }, k) =>
      k < places.length ? data.filter((_, j) => j % columns === 0) : data,
    );
    return { ours: [...ours, ...outputsIn(exported, trial)], own };
  });
  return [...places.keys(), ...checkedOutputs(exported).map((k) => places.length + k)].map((k) =>
    missOf(
      program.outputs[k].name,
      answers.map(({ ours, own }) => [ours[k], own[k]]),
    ),
  );
}

export function checkPython(exported: Exported, program: Program): Miss[] {
  const interpreter = new Interpreter(program);
  const answers = fieldTrials(exported).map((trial) => {
    const { initialState } = trial.query;
    const start = initialState && {
      start: interpreter.evaluate('encoded', { initial: fromRows([initialState]) }),
    };
    const coordinates = interpreter.evaluate(start ? 'coordinates from start' : 'coordinates', {
      ...inputsOf(trial),
      ...start,
    });
    return [
      createPredictor(trial.model)(trial.point, trial.query),
      interpreter.evaluate('states', { coordinates }),
    ].map(rowsOf);
  });
  return variableIndices(exported.model.layout).map(({ name, indices }) => {
    const own = (state: Float64Array): Float64Array => Float64Array.from(indices, (j) => state[j]);
    return missOf(
      name,
      answers.flatMap(([ours, given]) =>
        ours.map((state, n): [Vector, Vector] => [own(state), own(given[n])]),
      ),
    );
  });
}

/** [times][values], by the calls that the C runtime makes. */
function simulated(
  exported: Exported,
  interpreter: Interpreter,
  { places, query: { times }, history }: Trial,
): Float64Array[] {
  const parameters = fromRows([
    parametersOf(exported.model).map(({ values }, j) => places[j] + Number(!!values)),
  ]);
  const inputsAt = (n: number): Matrix => (history ? rowRange(history.values, n, n + 1) : scalar(0));
  let state = interpreter.evaluate('begun', { parameters, first: inputsAt(0), time: scalar(times[0]) });
  let horizon = NaN;
  return Array.from(times, (now, n) => {
    const time = scalar(now);
    if (n > 0)
      state = interpreter.evaluate('next', {
        state,
        time,
        first: inputsAt(n - 1),
        last: inputsAt(n),
        ...(n === 1 && { step: scalar(now - times[0]) }),
      });
    const wanted = interpreter.evaluate('horizon', { time });
    const changed = wanted.data[0] !== horizon && { horizon: wanted };
    horizon = wanted.data[0];
    return interpreter.evaluate('values', { state, ...changed }).data;
  });
}

export function checkFmu(exported: Exported, program: Program): Miss[] {
  const [{ model, outputs }, interpreter] = [exported, new Interpreter(program)];
  const trials = trialsOf(exported, {
    purpose: 'check',
    count: isSteady(model) ? 40 : 6,
    times: isDriven(model) ? 150 : 20,
    beyond: 0,
  });
  const answers = trials.map((trial) => ({
    curves: outputsIn(exported, trial),
    numbers: isDriven(model)
      ? undefined
      : outputsIn(exported, { ...trial, query: { ...trial.query, times: model.times } }),
    own: simulated(exported, interpreter, trial),
  }));
  const states = trials
    .slice(0, 3)
    .map(
      ({ model: own, point, query }) =>
        createPredictor(own)(point, { ...query, times: query.times.slice(-1) }).data,
    );
  const fieldRange = (recipe: Recipe): number => {
    if (recipe.terms) return 0;
    if (recipe.positions ?? typeof recipe.time === 'object') return 0;
    const extreme = (space: 'max' | 'min', k: number): number =>
      valueIn({ ...recipe, space, onShape: undefined }, states[k], trials[k].point);
    const range = maximum(states.map((_, k) => extreme('max', k) - extreme('min', k)));
    return range * (recipe.space === 'sum' ? Math.abs(sum(recipe.weights)) : 1);
  };
  return checkedOutputs(exported).map((k) =>
    missOf(
      outputs[k].name,
      answers.map(({ curves, numbers = curves, own }) =>
        outputs[k].time === undefined
          ? [curves[k], own.map((values) => values[k])]
          : [numbers[k], [own[own.length - 1][k]]],
      ),
      LEAST_CHANGE * fieldRange(outputs[k]) || 0,
    ),
  );
}

export const worstMiss = (misses: Miss[]): Miss =>
  misses.find(({ miss }) => miss === maximum(misses.map((one) => one.miss))) ?? misses[0];
