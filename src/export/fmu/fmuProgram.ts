// The program that the C runtime runs. media/fmu/fmu.c knows its inputs and outputs by their places.
import { isSteady } from '../../data/trajectory';
import type { Path } from '../../models/description';
import { adjoin } from '../../numerics/matrix';
import { lastOf } from '../../numerics/vector';
import { describeOverTime, describePooled } from '../../outputs/describe';
import type { PooledOutput } from '../../outputs/pooled';
import type { Recipe } from '../../outputs/recipe';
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
import { drivingInputsOf, parametersOf, type Exported } from '../exported';
import { describeOwnStart } from '../ownStarts';

const INPUTS = ['parameters', 'time', 'horizon', 'state', 'step', 'first', 'last'];

/** `values` has the outputs, the estimated error, and whether anything lies outside the training. */
type Routines = Record<'horizon' | 'begun' | 'next' | 'values', Value>;

const isAny = (findings: Pick<DescribedFinding, 'size'>[]): Value =>
  beside([0, ...findings.map(({ size }) => size)])
    .largest()
    .greater(0);

/** Outputs that read the same nodes share their product. */
function curvesOf(outputs: PooledOutput[], coordinates: Value): Value[] {
  return outputs.map((output) => describePooled(output, coordinates.dot(output.projection)));
}

/** An output that is a number is that of the trained span, whatever the time. */
function ofPath({ model, own }: Exported, outputs: PooledOutput[], parameters: Value): Routines {
  const projection = adjoin(outputs.map((output) => output.projection));
  // Whichever is narrower goes into the tables.
  const isFolded = projection.columns < projection.rows;
  const [path, start] = [
    describeModel(model, parameters, isFolded ? projection : undefined) as Path,
    own && describeOwnStart(own.table, model, parameters),
  ];
  const curvesAt = (times: Value, horizon: Value): Value[] => {
    const predicted = path.at(describeTimes(model, times), horizon, start);
    if (!isFolded) return curvesOf(outputs, predicted);
    return split(
      predicted,
      outputs.map(({ mean }) => mean.length),
    ).map((own, k) => describePooled(outputs[k], own));
  };
  const [{ start: first, latest }, span] = [timeLimits(model), lastOf(modelTimes(model))];
  const time = isSteady(model) ? asValue(first) : input('time');
  const held = time.max(first).min(latest);
  const fixed = outputs.flatMap(({ recipe }) => (typeof recipe.time === 'number' ? recipe.time : []));
  const [trained, furthest] = [
    asColumn(model.times),
    describeTimes(model, asValue(Math.max(lastOf(model.times), ...fixed))),
  ];
  const [now, throughout] = [curvesAt(held, input('horizon')), curvesAt(trained, furthest)];
  const { ranges, findings } = describeAppraisal(model, parameters, time);
  const isOutOfTime = time
    .minus(held)
    .map('abs')
    .minus(SLACK * (lastOf(model.times) - first));
  const valueOfOutput = ({ recipe }: PooledOutput, k: number): Value => {
    if (recipe.time === undefined || isSteady(model)) return now[k];
    return typeof recipe.time === 'number'
      ? curvesAt(asValue(recipe.time), furthest)[k]
      : describeOverTime(recipe, trained, throughout[k]);
  };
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
      ...outputs.map(valueOfOutput),
      ranges[0].slice(0),
      isAny([...findings.filter(({ code }) => code !== 'meanStart'), { size: isOutOfTime }]),
    ]),
  };
}

/** An output that is a number is that of the run so far. The state holds each output, and its curve's last value. */
function updated({ time }: Recipe, [value, before, now]: Value[], elapsed: Value): Value {
  const step = input('step');
  if (time === 'max' || time === 'min') return value[time](now);
  if (time === 'mean') return value.plus(before.plus(now).times(0.5).minus(value).times(step.over(elapsed)));
  if (typeof time !== 'number') return now;
  const share = asValue(time).minus(input('time')).over(step).plus(1);
  return share.where(before.plus(now.minus(before).times(share.min(1))), value);
}

function ofHistory(
  model: DrivenModel,
  errors: HistoryErrors,
  outputs: PooledOutput[],
  parameters: Value,
): Routines {
  const watch = describeWatch(model, errors, parameters, { earliest: asValue(Infinity), leastScale: 1 });
  const curvesIn = (state: Value): Value[] => curvesOf(outputs, watch.read(state));
  const [state, values, curves] = split(input('state'), [watch.size, outputs.length, outputs.length]);
  const [dt, first, last] = [
    input('step').over(model.timeUnit),
    ...['first', 'last'].map((name) => describeInputs(model, input(name))),
  ];
  const [begun, next] = [watch.begin(first), watch.advance(state, watch.prepare(dt), dt, first, last)];
  const [now, elapsed] = [curvesIn(next), next.slice(0).times(model.timeUnit)];
  return {
    horizon: asValue(0),
    begun: beside([begun, ...curvesIn(begun), ...curvesIn(begun)]),
    next: beside([
      next,
      ...outputs.map(({ recipe }, k) => updated(recipe, [values.slice(k), curves.slice(k), now[k]], elapsed)),
      ...now,
    ]),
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
      ? ofHistory(model, model.historyErrors, outputs, parameters)
      : ofPath(exported, outputs, parameters);
  const defaults = asValue([parametersOf(model).length, ...startValuesOf(exported)]);
  return compile(INPUTS, Object.entries({ defaults, horizon, begun, next, values }));
}
