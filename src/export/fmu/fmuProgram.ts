// The program that the C runtime runs. media/fmu/fmu.c knows its inputs and outputs by their places.
import { isSteady } from '../../data/trajectory';
import type { Path } from '../../models/description';
import { adjoin } from '../../numerics/matrix';
import { remembered } from '../../numerics/memoised';
import { lastOf } from '../../numerics/vector';
import {
  describeOutput,
  describePooled,
  parametersIn,
  type Described,
  type ParameterNamed,
} from '../../outputs/describe';
import type { PooledOutput } from '../../outputs/pooled';
import { fixedTimesOf, type FieldRecipe } from '../../outputs/recipeTypes';
import { asColumn, ceiling, split } from '../../program/formulas';
import { compile, type Program } from '../../program/program';
import { beside, input, asValue, type Value } from '../../program/value';
import {
  describeAppraisal,
  describeInputs,
  describeModel,
  describeOutsideRanges,
  describeTimes,
  type DescribedFinding,
} from '../../rom/describe';
import { describeWatch } from '../../rom/describeWatch';
import { SLACK, timeLimits } from '../../rom/forecast';
import type { HistoryErrors } from '../../rom/historyErrors';
import { isDriven, type DrivenModel } from '../../rom/model';
import { historyOf } from '../../rom/underHistory';
import { modelTimes } from '../../space/dataset';
import { drivingInputsOf, leafFinder, parametersOf, type Exported } from '../exported';
import { describeOwnStart } from '../ownStarts';
import { runningOutputs } from './runningOutputs';

const INPUTS = ['parameters', 'time', 'horizon', 'state', 'step', 'first', 'last'];

/** `values` has the outputs, the estimated error, and whether anything lies outside the training. */
type Routines = Record<'horizon' | 'begun' | 'next' | 'values', Value>;

const isAny = (findings: Pick<DescribedFinding, 'size'>[]): Value =>
  beside([0, ...findings.map(({ size }) => size)])
    .largest()
    .greater(0);

/** Outputs that read the same nodes share their product. */
function curvesOf(outputs: PooledOutput[], coordinates: Value, parameter: ParameterNamed): Value[] {
  return outputs.map((output) => describePooled(output, coordinates.dot(output.projection), parameter));
}

/** An output that is a number is that of the trained span, whatever the time. */
function ofPath(exported: Exported, outputs: PooledOutput[], parameters: Value): Routines {
  const { model, own } = exported;
  const [parameter, placeOf] = [parametersIn(model, parameters), leafFinder(exported)];
  const projection = outputs.length > 0 ? adjoin(outputs.map((output) => output.projection)) : undefined;
  // Whichever is narrower goes into the tables.
  const isFolded = !!projection && projection.columns < projection.rows;
  const [path, start] = [
    describeModel(model, parameters, isFolded ? projection : undefined) as Path,
    own && describeOwnStart(own.table, model, parameters),
  ];
  const curvesAt = (times: Value, horizon: Value): Value[] => {
    const predicted = path.at(describeTimes(model, times), horizon, start);
    if (!isFolded) return curvesOf(outputs, predicted, parameter);
    return split(
      predicted,
      outputs.map(({ mean }) => mean.length),
    ).map((own, k) => describePooled(outputs[k], own, parameter));
  };
  const [{ start: first, latest }, span] = [timeLimits(model), lastOf(modelTimes(model))];
  const time = isSteady(model) ? asValue(first) : input('time');
  const held = time.max(first).min(latest);
  const fixed = exported.outputs.flatMap(fixedTimesOf);
  const [trained, furthest] = [
    asColumn(model.times),
    describeTimes(model, asValue(Math.max(lastOf(model.times), ...fixed))),
  ];
  const curves = remembered((times: Value) => curvesAt(times, times === held ? input('horizon') : furthest));
  const described: Described = {
    ...{ model, parameters, asked: isSteady(model) ? held : trained },
    curveAt: (leaf, times) => curves(times)[placeOf(leaf)],
  };
  const { ranges, findings } = describeAppraisal(model, parameters, time);
  const isOutOfTime = time
    .minus(held)
    .map('abs')
    .minus(SLACK * (lastOf(model.times) - first));
  const doublings = ceiling(
    describeTimes(model, held)
      .over(span || 1)
      .max(1)
      .map('log')
      .over(Math.LN2),
  );
  return {
    horizon: doublings.times(Math.LN2).map('exp').times(span),
    begun: asValue(0),
    next: asValue(0),
    values: beside([
      ...exported.outputs.map((recipe) => describeOutput(recipe, described, held)),
      ranges[0].slice(0),
      isAny([...findings.filter(({ code }) => code !== 'meanStart'), { size: isOutOfTime }]),
    ]),
  };
}

function ofHistory(
  exported: Exported & { model: DrivenModel },
  errors: HistoryErrors,
  outputs: PooledOutput[],
  parameters: Value,
): Routines {
  const [{ model }, placeOf] = [exported, leafFinder(exported)];
  const watch = describeWatch(model, errors, parameters, { earliest: asValue(Infinity), leastScale: 1 });
  const curvesIn = (state: Value): ((leaf: FieldRecipe) => Value) => {
    const curves = curvesOf(outputs, watch.read(state), parametersIn(model, parameters));
    return (leaf) => curves[placeOf(leaf)];
  };
  const running = runningOutputs(exported.outputs, parameters);
  const [state, values, memory] = split(input('state'), [watch.size, exported.outputs.length, running.size]);
  const [dt, first, last] = [
    input('step').over(model.timeUnit),
    ...['first', 'last'].map((name) => describeInputs(model, input(name))),
  ];
  const [begun, next] = [watch.begin(first), watch.advance(state, watch.prepare(dt), dt, first, last)];
  const elapsed = next.slice(0).times(model.timeUnit);
  return {
    horizon: asValue(0),
    begun: beside([begun, ...running.after(curvesIn(begun), input('first'))]),
    next: beside([next, ...running.after(curvesIn(next), input('last'), { memory, elapsed })]),
    values: beside([
      values,
      watch.ranges(state, state.slice(0).less(watch.settling))[0].slice(0),
      isAny([...describeOutsideRanges(model, parameters), ...watch.departures(state)]),
    ]),
  };
}

/** The middle of each parameter's range, the first of its categories, and the inputs with which the first case began. */
export function startValuesOf({ model }: Exported): number[] {
  const inputs = isDriven(model)
    ? historyOf(model).values.data.subarray(0, drivingInputsOf(model).length)
    : [];
  return [
    ...parametersOf(model).map(({ min, max, values }) =>
      values ? 1 : Number(((min + max) / 2).toPrecision(12)),
    ),
    ...inputs,
  ];
}

export function fmuProgramOf(exported: Exported, outputs: PooledOutput[]): Program {
  const { model } = exported;
  // FMI counts categories from 1.
  const parameters = input('parameters').minus(parametersOf(model).map(({ values }) => Number(!!values)));
  const { horizon, begun, next, values } =
    isDriven(model) && model.historyErrors
      ? ofHistory({ ...exported, model }, model.historyErrors, outputs, parameters)
      : ofPath(exported, outputs, parameters);
  const defaults = asValue([parametersOf(model).length, ...startValuesOf(exported)]);
  return compile(INPUTS, Object.entries({ defaults, horizon, begun, next, values }));
}
