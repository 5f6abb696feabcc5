// What an output takes of one state. This is its definition, and the gauges are short cuts to it.
import { valuesOnFaces } from '../data/faceValues';
import { adjoin, fromRows } from '../numerics/matrix';
import { dot, maximum } from '../numerics/vector';
import type { Point } from '../parameters/ranges';
import type { FieldRecipe, OverSpace } from './recipeTypes';
import { combinerOf, type Invariant } from './tensors';

/** Values within this share of an extreme are as extreme. The least of their positions counts, so that round-off does not choose. */
export const TIE = 1e-9;

/** [nodes] */
export function nodeValues(
  { parts, nodes }: Pick<OverSpace, 'parts' | 'nodes'>,
  invariant: Invariant | undefined,
  state: Float64Array,
): Float64Array {
  const [values, own, combine] = [
    new Float64Array(nodes.length),
    new Float64Array(parts.length),
    combinerOf(invariant),
  ];
  for (let k = 0; k < nodes.length; k++) {
    for (let p = 0; p < parts.length; p++) own[p] = state[parts[p].start + nodes[k] * parts[p].step];
    values[k] = parts.length > 1 ? combine(own) : own[0];
  }
  return values;
}

/** `point` is where the state was found, which the values on a patch may depend on. */
export function valueIn(recipe: FieldRecipe, state: Float64Array, point: Point): number {
  const overSpace = recipe.onShape ? recipe.onShape(state) : recipe;
  if (!overSpace) return NaN;
  const { parts, nodes, space, weights, positions, rules } = overSpace;
  const source = rules
    ? adjoin(rules.map((rule) => fromRows([valuesOnFaces(rule, state, point)]))).data
    : state;
  if (space === 'place')
    return combinerOf(recipe.invariant)(
      parts.map(({ start, step }) =>
        weights.reduce((total, w, k) => total + w * source[start + nodes[k] * step], 0),
      ),
    );
  const values = nodeValues(overSpace, recipe.invariant, source);
  if (space === 'sum') return dot(weights, values);
  const scores = space === 'max' ? values : values.map((value) => -value);
  const best = maximum(scores);
  if (!positions || Number.isNaN(best)) return space === 'max' ? best : -best;
  const least = best - TIE * Math.abs(best);
  return positions.reduce(
    (found, position, k) => (scores[k] >= least ? Math.min(found, position) : found),
    Infinity,
  );
}
