// Outputs as formulas. A curve is a column, with a value for each time.
import { foldExpression } from '../config/expression';
import { asColumn, repeated, smallest } from '../program/formulas';
import { asValue, beside, loop, type Value } from '../program/value';
import { isDriven, type Model } from '../rom/model';
import { describeDecoding, describeStages } from '../space/describe';
import { describeRules } from './faceRules';
import { OPERATORS } from './operators';
import { levelOf } from './overTime';
import { exactlyPooled, type PooledOutput } from './pooled';
import { isGiven, type FieldRecipe, type Formula, type Given, type Recipe } from './recipeTypes';
import { describeReported } from './reported';
import { describeCombined } from './tensors';
import { TIE } from './valueIn';

/** Gives a parameter by its name. */
export type ParameterNamed = (name: string) => Value;

export const parametersIn =
  ({ ranges }: Model, parameters: Value): ParameterNamed =>
  (name) =>
    parameters.slice(Object.keys(ranges).indexOf(name));

/** `valueIn`, for [times, values]. */
function describeValueIn(recipe: FieldRecipe, states: Value, parameter: ParameterNamed): Value {
  const { parts, nodes, space, weights, positions, rules, invariant } = recipe;
  const source = rules ? describeRules(rules, states, parameter) : states;
  const isRun = nodes.every((node, k) => node === nodes[0] + k);
  const each = parts.map(({ start, step }) =>
    isRun && step === 1
      ? source.slice(start + nodes[0], start + nodes[0] + nodes.length)
      : source.columns(Float64Array.from(nodes, (node) => start + node * step)),
  );
  if (space === 'place')
    return describeCombined(
      each.map((part) => part.dot(asColumn(weights))),
      invariant,
    );
  const values = describeCombined(each, invariant);
  if (space === 'sum') return values.dot(asColumn(weights));
  if (!positions) return space === 'max' ? values.largest() : smallest(values);
  const scores = space === 'max' ? values : values.times(-1);
  const best = scores.largest();
  const least = best.minus(best.map('abs').times(TIE));
  return smallest(scores.less(least).where(Infinity, positions)).plus(best.times(0));
}

/** `projected` is the coordinates times the output's projection. */
export function describePooled(
  { mean, stages, recipe }: PooledOutput,
  projected: Value,
  parameter: ParameterNamed,
): Value {
  return describeValueIn(recipe, describeStages(stages, projected.plus(mean), mean.length), parameter);
}

export function describeCurve(
  model: Model,
  recipe: FieldRecipe,
  coordinates: Value,
  parameters: Value,
): Value {
  const [pooled, parameter] = [exactlyPooled(model.space, recipe), parametersIn(model, parameters)];
  return pooled
    ? describePooled(pooled, coordinates.dot(pooled.projection), parameter)
    : describeValueIn(recipe, describeDecoding(model.space, coordinates), parameter);
}

export function describeFormula({ expression, operator: whole }: Formula, terms: Value[]): Value {
  if (whole) return whole[1](...terms);
  return foldExpression(expression, {
    number: asValue,
    name: (k) => terms[k],
    apply: (operator, operands) => OPERATORS[operator][1](...operands),
  });
}

/** The time within a step at which a curve reaches a threshold, or Infinity if it has not at the step's end. */
export function describeCrossing(
  threshold: Extract<Recipe['time'], object>,
  [from, to]: Value[],
  [before, now]: Value[],
): Value {
  const { sign, level } = levelOf(threshold);
  const isShort = (value: Value): Value => value.minus(level).times(sign).less(0);
  const between = from.plus(to.minus(from).times(before.minus(level).over(before.minus(now))));
  return isShort(now).where(Infinity, isShort(before).where(between, to)).plus(now.times(0));
}

/** `overTime`. A mean and a crossing need times that rise, and are NaN otherwise. At a fixed time, the curve counts as linear between its values. */
function describeOverTime(
  time: NonNullable<Recipe['time']>,
  times: Value,
  curve: Value,
  lead?: Value,
): Value {
  const sumOf = (column: Value): Value => column.transpose().sum();
  const largestOf = (column: Value): Value => column.transpose().largest();
  const lastWhere = (allowed: Value): Value =>
    largestOf(allowed.less(largestOf(allowed)).where(-Infinity, curve));
  if (time === 'final') return lastWhere(times);
  if (time === 'max' || time === 'min') {
    if (!lead) return time === 'max' ? largestOf(curve) : smallest(curve.transpose());
    const scores = time === 'max' ? lead : lead.times(-1);
    return lastWhere(scores.less(largestOf(scores)).where(-Infinity, times));
  }
  if (typeof time === 'number') {
    const later = sumOf(times.less(time));
    const [from, to] = [times.rows(later.minus(1)), times.rows(later)];
    const share = to
      .greater(from)
      .where(from.minus(time).over(from.minus(to)), to.minus(time).map('abs').where(NaN, 1));
    return curve.rows(later.minus(1)).plus(
      curve
        .rows(later)
        .minus(curve.rows(later.minus(1)))
        .times(share),
    );
  }
  const earlier = loop(times.count(), [], (_, index) => ({ next: [], row: index })).rows.minus(1);
  const signed = times.minus(times.rows(earlier));
  const steps = signed.less(0).where(NaN, signed);
  if (time !== 'mean') {
    const crossings = describeCrossing(time, [times.rows(earlier), times], [curve.rows(earlier), curve]);
    return smallest(crossings.transpose()).plus(sumOf(steps.plus(curve)).times(0));
  }
  const area = sumOf(steps.times(curve.plus(curve.rows(earlier)))).times(0.5);
  return sumOf(signed.map('abs')).where(area.over(sumOf(steps)), curve.rows(0));
}

/** What the outputs of one prediction are described from. */
export interface Described {
  model: Model;
  parameters: Value;
  /** [times, inputs] */
  inputs?: Value;
  /** [times, 1]: those that the numbers are taken over. A driven model is known at no others. */
  asked: Value;
  curveAt(leaf: FieldRecipe, times: Value): Value;
}

export function describeGiven(
  term: Given,
  parameters: Value,
  times: Value,
  inputs: Value = asValue(NaN),
): Value {
  return term.given === 'time' ? times : (term.given === 'input' ? inputs : parameters).slice(term.index);
}

/** A number, a profile as a row, or a curve at the times `wanted`. */
export function describeOutput(recipe: Recipe, from: Described, wanted: Value = from.asked): Value {
  const { time } = recipe;
  if (recipe.distances) return beside(recipe.terms.map((term) => describeOutput(term, from)));
  const isAtInstant = typeof time === 'number' && !isDriven(from.model);
  const times = time === undefined ? wanted : isAtInstant ? asValue(time) : from.asked;
  const terms = (recipe.terms ?? []).map((term) =>
    isGiven(term)
      ? describeGiven(term, from.parameters, times, from.inputs)
      : describeOutput(term, from, times),
  );
  const curve = recipe.terms
    ? repeated(describeFormula(recipe, terms), times)
    : recipe.reported?.isApart
      ? describeReported(recipe.reported, from.parameters, times).curve
      : from.curveAt(recipe, times);
  if (time === undefined || isAtInstant) return curve;
  return describeOverTime(
    time,
    times,
    curve,
    recipe.terms && recipe.lead !== undefined ? terms[recipe.lead] : undefined,
  );
}
