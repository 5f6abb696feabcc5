// An output that is read off a few nodes, or off the means of groups of nodes, in place of the mesh.
import { at, zeros, type Matrix } from '../numerics/matrix';
import { range, sum } from '../numerics/vector';
import { blocksOf, coordinateCount } from '../space/basis';
import { stagesAt, type Space, type Stage } from '../space/space';
import { onOwnValues } from './faceRules';
import type { FieldRecipe } from './recipeTypes';

export interface PooledOutput {
  /** The values that it reads are the stages of (coordinates · projection + mean): all nodes of one part after another. */
  projection: Matrix;
  mean: Float64Array;
  stages: Stage[];
  /** On those values. */
  recipe: FieldRecipe;
}

/** Each group has indices into the recipe's nodes. One of several nodes stands for their weighted mean. */
export function pooledOutput(
  { basis, stages }: Space,
  recipe: FieldRecipe,
  groups: ArrayLike<number>[],
): PooledOutput {
  const { parts, nodes, weights, positions } = recipe;
  // The weights of a flux have both signs, and may add up to nothing.
  const totals = groups.map((group) => {
    const own = Array.from(group, (k) => weights[k] ?? 0);
    return (Math.sign(sum(own)) || 1) * sum(own.map(Math.abs));
  });
  const [projection, mean] = [
    zeros(coordinateCount(basis), parts.length * groups.length),
    new Float64Array(parts.length * groups.length),
  ];
  const blocks = basis.modes && blocksOf(basis.modes);
  const add = (column: number, index: number, share: number): void => {
    mean[column] += share * basis.mean[index];
    const own = blocks?.find(({ start, size }) => index >= start && index < start + size);
    if (!own) projection.data[index * mean.length + column] += share * basis.scale[index];
    else
      for (let m = own.first; m < own.end; m++)
        projection.data[m * mean.length + column] +=
          share * basis.scale[index] * at(own.block, m - own.first, index - own.start);
  };
  const firsts = parts.flatMap(({ start, step }, p) =>
    groups.map((group, g) => {
      for (let k = 0; k < group.length; k++)
        add(
          p * groups.length + g,
          start + nodes[group[k]] * step,
          totals[g] !== 0 ? weights[group[k]] / totals[g] : 1 / group.length,
        );
      return start + nodes[group[0]] * step;
    }),
  );
  return {
    projection,
    mean,
    stages: stagesAt(stages, firsts),
    recipe: {
      ...recipe,
      nodes: Int32Array.from(groups.keys()),
      parts: parts.map((_, p) => ({ start: p * groups.length, step: 1 })),
      weights: Float64Array.from(totals),
      positions: positions && Float64Array.from(groups, (group) => positions[group[0]]),
    },
  };
}

/** With each node by itself. */
export function nodeByNode(space: Space, recipe: FieldRecipe): PooledOutput {
  return pooledOutput(
    space,
    recipe,
    range(recipe.nodes.length).map((k) => [k]),
  );
}

/** Where few values give an output exactly: at a place, on the faces of a patch, and for a linear sum. */
export function exactlyPooled(space: Space, recipe: FieldRecipe): PooledOutput | undefined {
  const { parts, nodes, rules } = recipe;
  if (rules) {
    const own = onOwnValues(rules);
    const values = { ...recipe, parts: [{ start: 0, step: 1 }], nodes: own.indices, positions: undefined };
    return {
      ...nodeByNode(space, { ...values, weights: new Float64Array(0) }),
      recipe: { ...recipe, rules: own.rules },
    };
  }
  if (recipe.space === 'place') return nodeByNode(space, recipe);
  if (recipe.space !== 'sum' || parts.length > 1) return undefined;
  const indices = nodes.map((node) => parts[0].start + node * parts[0].step);
  return stagesAt(space.stages, indices).length === 0
    ? pooledOutput(space, recipe, [range(nodes.length)])
    : undefined;
}
