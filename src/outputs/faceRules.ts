// Outputs that read the solver's boundary values, which are affine in the state: see `FaceRule`.
import type { Expression } from '../config/expression';
import type { FaceRule } from '../data/faceValues';
import type { Law } from '../numerics/exactLaw';
import { fromRows, rowsOf, transpose } from '../numerics/matrix';
import { multiply } from '../numerics/products';
import { dot, maximum, range } from '../numerics/vector';
import { total } from '../program/formulas';
import { asValue, beside, type Value } from '../program/value';
import { OPERATORS } from './operators';
import type { OverSpace } from './recipeTypes';

export const valueCountOf = ({ near }: FaceRule): number => near.starts.length - 1;

/** The indices in a state that some rules read, and the rules on those values alone. */
export function onOwnValues(rules: FaceRule[]): { indices: Int32Array; rules: FaceRule[] } {
  // Rules that read nothing still need a state with a row for each time.
  const places = new Map([[0, 0]]);
  const placeOf = (index: number): number => places.get(index) ?? places.set(index, places.size).size - 1;
  const own = rules.map(({ near, learnt, ...rest }) => ({
    ...rest,
    near: { ...near, indices: near.indices.map(placeOf) },
    learnt: learnt && { ...learnt, probes: learnt.probes.map(placeOf) },
  }));
  return { indices: Int32Array.from(places.keys()), rules: own };
}

/** The misses of all the faces are taken to have one sign. */
export function misfitOf({ space, parts, nodes, weights, positions, rules = [] }: OverSpace): {
  misfit?: number;
} {
  if (positions ?? !rules.some(({ misfit }) => misfit)) return {};
  const ofValues = rules.flatMap((rule) => Array<number>(valueCountOf(rule)).fill(rule.misfit ?? 0));
  const ofNodes = Float64Array.from(nodes, (node) => ofValues[parts[0].start + node]);
  return {
    misfit: space === 'max' || space === 'min' ? maximum(ofNodes) : dot(weights.map(Math.abs), ofNodes),
  };
}

/** [1 + names][values] */
const rowsOfLaw = ({ names, weights }: Law): Float64Array[] =>
  rowsOf({ rows: 1 + names.length, columns: weights.length / (1 + names.length), data: weights });

/** Exponents that agree to so many decimals are one. A law itself is no more exact. */
const EXPONENT_DECIMALS = 9;

/** Σ weights · law, as terms in the parameters. */
function weighedLaw(law: Law, weights: Float64Array): Expression[] {
  const [first, ...others] = rowsOfLaw(law);
  const times = (a: Expression, b: Expression): Expression => ({ operator: '*', operands: [a, b] });
  if (!law.isPower)
    return [dot(weights, first), ...law.names.map((name, k) => times(dot(weights, others[k]), { name }))];
  const groups = new Map<string, { factor: number; value: number }>();
  first.forEach((factor, value) => {
    if (factor * weights[value] === 0) return;
    const key = others.map((exponents) => exponents[value].toFixed(EXPONENT_DECIMALS)).join();
    groups.set(key, { factor: (groups.get(key)?.factor ?? 0) + factor * weights[value], value });
  });
  return Array.from(groups.values(), ({ factor, value }) =>
    law.names.reduce<Expression>(
      (all, name, k) => times(all, { operator: 'pow', operands: [{ name }, others[k][value]] }),
      factor,
    ),
  );
}

/** A weighted sum of one part of the rules' values is such a sum of the state's, and some terms in the parameters. */
export function foldedSum({ parts, nodes, weights, rules = [] }: OverSpace): {
  onState: OverSpace;
  addends: Expression[];
} {
  const [{ start, step }, counts] = [parts[0], rules.map(valueCountOf)];
  const spread = new Float64Array(counts.reduce((a, b) => a + b, 0));
  nodes.forEach((node, k) => (spread[start + node * step] += weights[k]));
  const folded = new Map<number, number>();
  const add = (index: number, weight: number): unknown =>
    weight !== 0 && folded.set(index, (folded.get(index) ?? 0) + weight);
  let end = 0;
  const addends = rules.flatMap(({ near, learnt, law }, r) => {
    const own = spread.subarray(end, (end += counts[r]));
    own.forEach((weight, j) => {
      for (let k = near.starts[j]; k < near.starts[j + 1]; k++)
        add(near.indices[k], weight * near.weights[k]);
    });
    if (learnt && learnt.slopes.rows > 0) {
      const onModes = fromRows([rowsOf(learnt.slopes).map((slopes) => dot(slopes, own))]);
      multiply(onModes, learnt.modes).data.forEach((weight, k) => add(learnt.probes[k], weight));
    }
    return [...(learnt ? [dot(own, learnt.mean)] : []), ...(law ? weighedLaw(law, own) : [])];
  });
  if (folded.size === 0) folded.set(0, 0);
  return {
    onState: {
      space: 'sum',
      parts: [{ start: 0, step: 1 }],
      nodes: Int32Array.from(folded.keys()),
      weights: Float64Array.from(folded.values()),
    },
    addends: addends.filter((addend) => addend !== 0),
  };
}

function describeLaw(law: Law, parameter: (name: string) => Value): Value {
  const [first, ...others] = rowsOfLaw(law).map(asValue);
  return law.names.reduce(
    (all, name, k) =>
      law.isPower
        ? all.times(OPERATORS.pow[1](parameter(name), others[k]))
        : all.plus(parameter(name).times(others[k])),
    first,
  );
}

/** `valuesOnFaces` of each rule in turn, for [times, values]. */
export function describeRules(rules: FaceRule[], states: Value, parameter: (name: string) => Value): Value {
  return beside(
    rules.map((rule) => {
      const { near, learnt, law } = rule;
      const values = range(valueCountOf(rule));
      const lengths = values.map((j) => near.starts[j + 1] - near.starts[j]);
      const nth = (of: ArrayLike<number>, k: number): number[] =>
        values.map((j) => (k < lengths[j] ? of[near.starts[j] + k] : 0));
      return total([
        ...range(Math.max(maximum(lengths), 1)).map((k) =>
          states.columns(nth(near.indices, k)).times(nth(near.weights, k)),
        ),
        ...(learnt ? [asValue(learnt.mean)] : []),
        ...(learnt && learnt.slopes.rows > 0
          ? [states.columns(Float64Array.from(learnt.probes)).dot(transpose(learnt.modes)).dot(learnt.slopes)]
          : []),
        ...(law ? [describeLaw(law, parameter)] : []),
      ]);
    }),
  );
}
