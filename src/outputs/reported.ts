// Results that the solver reported, as outputs. Each is a variable of a model of its own, or of the run's if that has no fields.
import { isSteady, valueAt, type Trajectory } from '../data/trajectory';
import { identity, type Matrix } from '../numerics/matrix';
import { remembered } from '../numerics/memoised';
import { lastOf, maximum, range } from '../numerics/vector';
import { pointKey, type Point } from '../parameters/ranges';
import { repeated } from '../program/formulas';
import { asValue, type Value } from '../program/value';
import { appraise } from '../rom/assess';
import { describeAppraisal, describeCoordinates } from '../rom/describe';
import type { Model } from '../rom/model';
import { createPredictor, type Query } from '../rom/predict';
import { describeDecoding } from '../space/describe';
import type { Gauge } from './gauge';
import type { FieldRecipe, Reported } from './recipeTypes';

/** A row of a Hadamard matrix, whose length is a power of 2. */
const hadamardRow = (row: number, length: number): number[] =>
  range(length).map((column) => (-1) ** (row & column).toString(2).replaceAll('0', '').length);

export function reportedRecipes(model: Model): FieldRecipe[] {
  const all = [model, ...Object.values(model.results ?? {})].flatMap((own) =>
    (own.layout.variables ?? []).flatMap(({ name, units, isResult }, variable) =>
      isResult ? { name, units, model: own, variable, isApart: own !== model } : [],
    ),
  );
  const length = 2 ** Math.ceil(Math.log2(all.length + 1));
  return all.map(({ units, ...reported }, k) => ({
    ...{ name: reported.name, dimension: `reported ${reported.name}`, units },
    parts: [{ start: reported.variable, step: 1 }],
    ...{ space: 'place', nodes: Int32Array.of(0), weights: Float64Array.of(1) },
    time: isSteady(reported.model) ? 'final' : undefined,
    reported: { ...reported, signs: hadamardRow(k + 1, length) },
  }));
}

/** Its inputs are the result's values themselves. */
export const reportedGauge = (reported: Reported): Gauge => ({
  reported,
  projection: identity(1),
  read: ({ data }) => data,
});

/** A curve that is apart covers the run's times but for a step or two, and cannot be continued as the run's model may be. */
function reachOf({ model: { times } }: Reported): { first: number; last: number; slack: number } {
  return {
    first: times[0],
    last: lastOf(times),
    slack: (2 * (lastOf(times) - times[0])) / (times.length - 1),
  };
}

/** Those times, as the result's own model takes them. */
function ownTimes(reported: Reported, times: Float64Array): Float64Array {
  const { first, last } = reachOf(reported);
  return reported.isApart ? times.map((time) => Math.min(Math.max(time, first), last)) : times;
}

/** The numbers of one model share its prediction at a point. */
const steadyPredictor = remembered((model: Model) => {
  const predict = createPredictor(model);
  let latest: { key: string; values: Float64Array } | undefined;
  return (point: Point): Float64Array => {
    const key = pointKey(point);
    if (latest?.key !== key) latest = { key, values: predict(point).data };
    return latest.values;
  };
});

/** Gives [times, 1]. */
export function reportedPredictor(
  reported: Reported,
  times: Float64Array,
): (point: Point, start?: Query) => Matrix {
  const [{ model, variable, isApart }, { last, slack }] = [reported, reachOf(reported)];
  const column = (data: Float64Array): Matrix => ({ rows: times.length, columns: 1, data });
  if (isSteady(model))
    return (point) => column(new Float64Array(times.length).fill(steadyPredictor(model)(point)[variable]));
  const [predict, own] = [createPredictor(model, [variable]), ownTimes(reported, times)];
  return (point, start) => {
    const { data } = predict(point, { ...(!isApart && start), times: own });
    return column(data.map((value, n) => (isApart && times[n] > last + slack ? NaN : value)));
  };
}

const spanOf = ({ model, variable }: Reported): number => model.layout.variables?.[variable].span ?? NaN;

/** The predicted `values` at some times, each moved by the error that the result's own model estimates. A number's is a deviation already, and a curve's is taken as `missSize` does. */
export function reportedTruths(
  reported: Reported,
  point: Point,
  times: Float64Array,
  values: Matrix,
): Matrix[] {
  const latest = Float64Array.of(maximum(ownTimes(reported, times)));
  const { error, high } = appraise(reported.model, point, { times: latest }).estimate.fields[reported.name];
  const deviation = (isSteady(reported.model) ? error : Math.sqrt(error * high)) * spanOf(reported);
  return reported.signs.map((sign) => ({
    ...values,
    data: values.data.map((value) => value + sign * deviation),
  }));
}

/** What the solver reported beside its snapshots, at some times. It is NaN if that is not known. */
export function reportedIn(
  { results }: Trajectory,
  { name, model }: Reported,
  times: Float64Array,
): Float64Array {
  const own = results?.get(name);
  return times.map((time) => (!own ? NaN : isSteady(model) ? lastOf(own.values) : valueAt(own, time)));
}

/** `reportedPredictor` and the deviation of `reportedTruths`, as formulas. `times` is a column. */
export function describeReported(
  reported: Reported,
  parameters: Value,
  times: Value,
): { curve: Value; deviation: Value } {
  const [{ model, variable, isApart }, { first, last, slack }] = [reported, reachOf(reported)];
  const own = isSteady(model) ? asValue(first) : isApart ? times.max(first).min(last) : times;
  const values = describeDecoding(model.space, describeCoordinates(model, parameters, own, {})).slice(
    variable,
  );
  const estimate = describeAppraisal(model, parameters, own.transpose().largest()).ranges[1 + variable];
  return {
    curve: isSteady(model)
      ? repeated(values, times)
      : isApart
        ? times.greater(last + slack).where(NaN, values)
        : values,
    deviation: (isSteady(model)
      ? estimate.slice(0)
      : estimate.slice(0).times(estimate.slice(2)).map('sqrt')
    ).times(spanOf(reported)),
  };
}
