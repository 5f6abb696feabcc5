// An FMU holds no mesh. Unless that is small, an extreme is taken over the nodes near which it was found in many trials, and a sum that is not linear
// over groups of nodes that move alike.
import { addToDiagonal, diagonal, solveSymmetric } from '../../numerics/linearSystems';
import { fromRows, rowsOf, selectRows, stack, transpose, type Matrix } from '../../numerics/matrix';
import { columnProducts, multiply } from '../../numerics/products';
import {
  addScaled,
  allFinite,
  chunks,
  clamp,
  dot,
  maximum,
  minimumBy,
  range,
  spreadIndices,
  sum,
} from '../../numerics/vector';
import { exactlyPooled, nodeByNode, pooledOutput, type PooledOutput } from '../../outputs/pooled';
import type { FieldRecipe } from '../../outputs/recipeTypes';
import { nodeValues, valueIn } from '../../outputs/valueIn';
import { isDriven, valueCount } from '../../rom/model';
import { coordinatePredictor } from '../../rom/predict';
import { coordinateCount } from '../../space/basis';
import { fromStages, stateDecoder, type Space } from '../../space/space';
import { distinctLeaves, type Exported } from '../exported';
import { trialsOf } from '../trials';

/** No more nodes are kept than bring an output within this share of its change. */
const TOLERANCE = 1e-5;
/** The outputs together keep at most so many numbers, and each at least so many nodes. */
const [MOST_NUMBERS, FEWEST_NODES] = [80_000, 16];
/** So many snapshots are tried at least and at most, and in between as many as have this many values. */
const [FEWEST_SNAPSHOTS, MOST_SNAPSHOTS, DECODED_VALUES] = [200, 4000, 5e7];
/** Beside each node that an extreme needs, so many are kept that came nearest to being it. */
const RUNNERS_UP = 3;
/** Against the size of their equations, how firmly the weights of groups are held to their cells' sizes. */
const RIDGE = 1e-13;
/** Nodes are grouped by their values in so many snapshots. */
const GROUPING_SNAPSHOTS = 12;

/** [snapshots, coordinates] of trials within the ranges and somewhat beyond. */
function trialSnapshots(exported: Exported): Matrix {
  const { model } = exported;
  const wanted = clamp(DECODED_VALUES / valueCount(model), FEWEST_SNAPSHOTS, MOST_SNAPSHOTS);
  const times = isDriven(model) ? clamp(2 * model.times.length, 100, 2000) : Math.min(model.times.length, 40);
  const trials = trialsOf(exported, {
    purpose: 'thinning',
    count: clamp(Math.ceil(wanted / times), 40, 1000),
    times,
    beyond: 0.25,
  });
  const all = stack(
    trials
      .map(({ model: own, point, query }) => coordinatePredictor(own)(point, query))
      .filter(({ data }) => allFinite(data)),
  );
  return selectRows(all, spreadIndices(0, all.rows - 1, Math.ceil(wanted)));
}

/** Visits each snapshot's state. */
function forEachState(
  space: Space,
  snapshots: Matrix,
  visit: (state: Float64Array, n: number) => void,
): void {
  const decode = stateDecoder(space);
  for (const some of chunks(range(snapshots.rows), Math.ceil(4e6 / space.basis.mean.length)))
    rowsOf(decode(selectRows(snapshots, some))).forEach((state, k) => visit(state, some[k]));
}

function pooledStates({ projection, mean, stages }: PooledOutput, snapshots: Matrix): Float64Array[] {
  const values = multiply(snapshots, projection);
  for (const line of rowsOf(values)) addScaled(line, 1, mean);
  return rowsOf(fromStages(stages, values));
}

/** The value at each of a recipe's nodes, times -1 for a minimum. */
function scoresIn(recipe: FieldRecipe, state: Float64Array): Float64Array {
  const values = nodeValues(recipe, recipe.invariant, state);
  return recipe.space === 'min' ? values.map((value) => -value) : values;
}

const changeOf = (values: number[]): number => maximum(values) + maximum(values.map((value) => -value));

function thinExtreme(space: Space, recipe: FieldRecipe, snapshots: Matrix, most: number): PooledOutput {
  const [places, scores] = [Array<number>(), Array<number>()];
  /** For each node, its least distance from the extreme, as a share of the snapshot's range. */
  const gaps = new Float64Array(recipe.nodes.length).fill(Infinity);
  forEachState(space, snapshots, (state, n) => {
    const own = scoresIn(recipe, state);
    const least = own.reduce((a, b) => Math.min(a, b));
    const most = (scores[n] = maximum(own));
    places[n] = own.indexOf(most);
    for (let k = 0; k < own.length && least < most; k++)
      gaps[k] = Math.min(gaps[k], (most - own[k]) / (most - least));
  });
  const found = [...new Set(places)];
  const all = pooledOutput(
    space,
    recipe,
    found.map((k) => [k]),
  );
  const [states, kept, reached] = [
    pooledStates(all, snapshots).map((state) => scoresIn(all.recipe, state)),
    Array<number>(),
    scores.map(() => -Infinity),
  ];
  // The snapshot that is missed most gives the next node.
  for (const tolerance = TOLERANCE * changeOf(scores); kept.length < most;) {
    const worst = minimumBy(range(scores.length), (n) => reached[n] - scores[n]);
    if (scores[worst] - reached[worst] <= tolerance || kept.includes(places[worst])) break;
    kept.push(places[worst]);
    const place = found.indexOf(places[worst]);
    states.forEach((state, n) => (reached[n] = Math.max(reached[n], state[place])));
  }
  for (const k of kept) gaps[k] = -1;
  const nearest = range(gaps.length).sort((a, b) => gaps[a] - gaps[b]);
  // A node that is nearly as extreme may lie far away.
  const count = recipe.positions ? most : clamp((1 + RUNNERS_UP) * kept.length, FEWEST_NODES, most);
  return pooledOutput(
    space,
    recipe,
    nearest.slice(0, count).map((k) => [k]),
  );
}

/** A group in two, at the mean of the feature in which its nodes differ most. */
function halves(group: number[], features: Float64Array[]): { spread: number; halves: number[][] } {
  const moments = features.map((values) => {
    const mean = group.reduce((total, k) => total + values[k], 0) / group.length;
    return { values, mean, spread: group.reduce((total, k) => total + (values[k] - mean) ** 2, 0) };
  });
  const { values, mean, spread } = minimumBy(moments, (one) => -one.spread);
  const both = [group.filter((k) => values[k] <= mean), group.filter((k) => values[k] > mean)];
  return both.every(({ length }) => length > 0) ? { spread, halves: both } : { spread: 0, halves: [group] };
}

/** With the weights that give the exact sums most nearly, which is an empirical quadrature. Also gives its largest miss. */
function reweighted(
  pooled: PooledOutput,
  snapshots: Matrix,
  exact: number[],
): { pooled: PooledOutput; miss: number } {
  const { recipe } = pooled;
  const values = fromRows(pooledStates(pooled, snapshots).map((state) => scoresIn(recipe, state)));
  const missesBy = (weights: Float64Array): number[] =>
    rowsOf(values).map((line, n) => exact[n] - dot(line, weights));
  const gram = columnProducts(values, values);
  const pull = columnProducts(values, transpose(fromRows([missesBy(recipe.weights)])));
  const { data } = solveSymmetric(addToDiagonal(gram, RIDGE * sum(diagonal(gram)) || 1), pull);
  const weights = recipe.weights.map((weight, k) => weight + data[k]);
  return {
    pooled: { ...pooled, recipe: { ...recipe, weights } },
    miss: maximum(missesBy(weights).map(Math.abs)),
  };
}

function thinSum(space: Space, recipe: FieldRecipe, snapshots: Matrix, most: number): PooledOutput {
  const [exact, features] = [Array<number>(), Array<Float64Array>()];
  forEachState(space, snapshots, (state) => exact.push(valueIn(recipe, state, {})));
  forEachState(
    { ...space, stages: [] },
    selectRows(snapshots, spreadIndices(0, snapshots.rows - 1, GROUPING_SNAPSHOTS)),
    (state) => {
      for (const { start, step } of recipe.parts)
        features.push(Float64Array.from(recipe.nodes, (node) => state[start + node * step]));
    },
  );
  const entered = (group: number[]): ReturnType<typeof halves> & { group: number[] } => ({
    group,
    ...halves(group, features),
  });
  let groups = [entered(range(recipe.nodes.length))];
  // Each weight is fitted to several snapshots.
  const last = Math.min(most, Math.ceil(snapshots.rows / 4));
  for (let wanted = 1; ; wanted = Math.min(2 * wanted, last)) {
    for (let k = groups.length; k < wanted; k++) {
      const widest = minimumBy(groups, ({ spread }) => -spread);
      groups = [...groups.filter((one) => one !== widest), ...widest.halves.map(entered)];
    }
    const { pooled, miss } = reweighted(
      pooledOutput(
        space,
        recipe,
        groups.map(({ group }) => group),
      ),
      snapshots,
      exact,
    );
    if (wanted === last || miss <= TOLERANCE * changeOf(exact)) return pooled;
  }
}

/** One for each of `distinctLeaves`. */
export function thinOutputs(exported: Exported): PooledOutput[] {
  const [{ space }, leaves] = [exported.model, distinctLeaves(exported)];
  const exact = leaves.map((recipe) => exactlyPooled(space, recipe));
  const share = MOST_NUMBERS / exact.filter((one) => !one).length / coordinateCount(space.basis);
  let snapshots: Matrix | undefined;
  return leaves.map((recipe, k) => {
    const most = Math.max(Math.floor(share / recipe.parts.length), FEWEST_NODES);
    if (exact[k]) return exact[k];
    // Groups cannot stand for nodes whose weights cancel, as those of a flux do.
    const isSigned = recipe.weights.some((weight) => weight < 0);
    if (isSigned || (recipe.space !== 'sum' && recipe.nodes.length <= most)) return nodeByNode(space, recipe);
    return (recipe.space === 'sum' ? thinSum : thinExtreme)(
      space,
      recipe,
      (snapshots ??= trialSnapshots(exported)),
      most,
    );
  });
}
