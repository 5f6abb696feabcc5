// The values of a quantity at some of its nodes, and the limits of its colours.
import { changesOf } from '../../data/errorMeasures';
import type { FieldPlace } from '../../data/stateLayout';
import { countOf } from '../../mesh/mesh';
import { zeros, type Matrix } from '../../numerics/matrix';
import { memoised } from '../../numerics/memoised';
import { maximum, spreadIndices } from '../../numerics/vector';
import { combinerOf } from '../../outputs/tensors';
import type { Drawable, Warp } from './quantities';
import { affordableStates, spreadTimes, type Evolution, type Population, type States } from './states';

/** A survey of a field reads this many nodes, so that its cost does not grow with the mesh. */
const SURVEYED_NODES = 2000;
/** A change counts as the largest from this share of it on, so that an oscillation is shown at a late peak. */
const NEARLY = 0.9;
/** Limits that must follow a slider are found from this many times fewer states than the others. */
const HURRY = 10;

/** [nodes, fields]: where in a state the values are. */
const indicesAt = memoised((nodes: Int32Array, fields: FieldPlace[]) => {
  const indices = new Int32Array(nodes.length * fields.length);
  fields.forEach(({ start, step }, j) => {
    for (let k = 0; k < nodes.length; k++) indices[k * fields.length + j] = start + nodes[k] * step;
  });
  return indices;
});

/** [states, nodes · fields] */
export function componentsAt(states: States, fields: FieldPlace[], nodes: Int32Array): Matrix {
  return states(indicesAt(nodes, fields));
}

/** [states, nodes] */
export function valuesAt(states: States, { fields, invariant }: Drawable, nodes: Int32Array): Matrix {
  const components = componentsAt(states, fields, nodes);
  if (fields.length === 1) return components;
  const result = zeros(components.rows, nodes.length);
  if (invariant) {
    const [combine, { length }] = [combinerOf(invariant), fields];
    return {
      ...result,
      data: result.data.map((_, k) => combine(components.data.subarray(k * length, (k + 1) * length))),
    };
  }
  for (let k = 0, from = 0; k < result.data.length; k++) {
    let square = 0;
    for (let j = 0; j < fields.length; j++) square += components.data[from++] ** 2;
    result.data[k] = Math.sqrt(square);
  }
  return result;
}

/** [states, nodes · fields]: how far a warp moves some of the mesh's points. */
export function displacementsAt(states: States, warp: Warp, nodes: Int32Array): Matrix {
  const [vectors, width] = [componentsAt(states, warp.fields, nodes), warp.fields.length];
  if (!warp.variable.isCoordinates) return vectors;
  const original = (k: number): number =>
    warp.mesh.points[3 * nodes[Math.floor(k / width) % nodes.length] + (k % width)];
  return { ...vectors, data: vectors.data.map((place, k) => place - original(k)) };
}

function unmaskedNodes({ domain: { mesh, location }, isMasked }: Drawable): Int32Array {
  const all = new Int32Array(countOf(mesh, location)).map((_, node) => node);
  return isMasked ? all.filter((node) => !isMasked(node)) : all;
}

/** Enough nodes to tell a field's size to a few per cent. */
export function someNodes(drawable: Drawable): Int32Array {
  const all = unmaskedNodes(drawable);
  return Int32Array.from(spreadIndices(0, all.length - 1, SURVEYED_NODES), (k) => all[k]);
}

/** The last time at which a field is about as far from its start as it gets. At the very end, a swinging beam may be straight again. */
export function liveliestTime(own: Evolution, drawable: Drawable): number {
  const times = spreadTimes(own.times, affordableStates(unmaskedNodes(drawable).length));
  const changes = changesOf(componentsAt(own.at(times), drawable.fields, someNodes(drawable)));
  const largest = maximum(changes);
  return times.at(changes.findLastIndex((change) => change >= NEARLY * largest)) ?? NaN;
}

/** The least and the greatest finite value among every `step`th from `first`. Without any, both are 0. */
export function extremes(values: ArrayLike<number>, first: number = 0, step: number = 1): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let k = first; k < values.length; k += step) {
    if (values[k] < low && values[k] > -Infinity) low = values[k];
    if (values[k] > high && values[k] < Infinity) high = values[k];
  }
  return low <= high ? [low, high] : [0, 0];
}

/** Over the whole body. */
export const limitsOver = memoised((population: Population, drawable: Drawable) => {
  const nodes = unmaskedNodes(drawable);
  return extremes(valuesAt(population.spread(affordableStates(nodes.length)), drawable, nodes).data);
});

const knownWarpLimits = memoised<Population, Warp, WeakMap<Int32Array, [number, number][]>>(
  () => new WeakMap(),
);
const knownLimits = memoised<Evolution, Drawable, WeakMap<Int32Array, [number, number]>>(() => new WeakMap());

/** Over all times, at the nodes that are drawn. This is worked out at each move of a parameter's slider, so it looks at fewer states. */
export function limitsAt(own: Evolution, drawable: Drawable, nodes: Int32Array): [number, number] {
  const known = knownLimits(own, drawable);
  const limits =
    known.get(nodes) ??
    extremes(valuesAt(own.spread(affordableStates(HURRY * nodes.length)), drawable, nodes).data);
  known.set(nodes, limits);
  return limits;
}

/** Of the prediction less the reference, at the reference's times. */
export const errorLimitsOver = memoised(
  (pair: [predicted: Evolution, reference: Evolution], drawable: Drawable) => {
    const nodes = unmaskedNodes(drawable);
    const times = spreadTimes(pair[1].times, affordableStates(nodes.length));
    const [predicted, reference] = pair.map((one) => valuesAt(one.at(times), drawable, nodes).data);
    return extremes(predicted.map((value, k) => value - reference[k]));
  },
);

/** For each of the warp's components, at the points that are drawn. */
export function warpLimitsAt(population: Population, warp: Warp, nodes: Int32Array): [number, number][] {
  const known = knownWarpLimits(population, warp);
  const measure = (): [number, number][] => {
    const { data } = displacementsAt(population.spread(affordableStates(HURRY * nodes.length)), warp, nodes);
    return warp.fields.map((_, j) => extremes(data, j, warp.fields.length));
  };
  const limits = known.get(nodes) ?? measure();
  known.set(nodes, limits);
  return limits;
}
