// A gauge reads something off a model's coordinates, and decodes as little of the field as it can.
import { adjoin, columnsOf, fromRows, rowRange, rowsOf, zeros, type Matrix } from '../numerics/matrix';
import { lazy } from '../numerics/memoised';
import { allFinite, dot, maximum, range, rootMeanSquare } from '../numerics/vector';
import type { Point } from '../parameters/ranges';
import { basisAt, blocksOf, coordinateCount, type Basis } from '../space/basis';
import {
  decodeStates,
  fromStages,
  spaceAt,
  stagesAt,
  stateDecoder,
  type Space,
  type Stage,
} from '../space/space';
import { ExtremeSearch } from './extremes';
import { onOwnValues } from './faceRules';
import type { FieldRecipe, Reported } from './recipeTypes';
import { combinerOf } from './tensors';
import { valueIn } from './valueIn';

export interface Gauge {
  /** A reported result is predicted by its own model, and not from these coordinates. */
  reported?: Reported;
  /** [coordinates, few]: where there is one, the gauge needs only the coordinates times this. */
  projection?: Matrix;
  /** From [times, few] if there is a projection, and else from [times, coordinates], to [times · values]. */
  read(inputs: Matrix, point: Point): Float64Array;
  /** The extreme of that over the times too, where this is quicker. */
  readExtreme?(inputs: Matrix): number;
}

/** A field is decoded in blocks of at most so many values, to bound the memory, and so many times, to stay in the cache. */
const [BLOCK_VALUES, BLOCK_TIMES] = [2_000_000, 128];
/** Over so many times, an extreme is quicker to decode than to search for, if a snapshot takes no more products than this. */
const [MANY_TIMES, FEW_PRODUCTS] = [2000, 40_000];

/** The indices in a state of all parts of each node in turn. */
function indicesOf({ nodes, parts }: FieldRecipe): Int32Array {
  const indices = new Int32Array(nodes.length * parts.length);
  parts.forEach(({ start, step }, p) =>
    nodes.forEach((node, k) => (indices[k * parts.length + p] = start + node * step)),
  );
  return indices;
}

/** A weighted sum of a part is offset + c · projection, whatever the size of the mesh. */
function linearGauge(basis: Basis, { parts, nodes, weights, invariant }: FieldRecipe): Gauge {
  const [{ mean, scale, modes }, combine] = [basis, combinerOf(invariant)];
  const projection = zeros(coordinateCount(basis), parts.length);
  const offsets = parts.map(({ start, step }, part) => {
    const indices = nodes.map((node) => start + node * step);
    const add = (coordinate: number, value: number): number =>
      (projection.data[coordinate * parts.length + part] += value);
    if (!modes) indices.forEach((index, k) => add(index, weights[k] * scale[index]));
    for (const { block, first, start: from, size } of blocksOf(modes ?? []))
      rowsOf(block).forEach((mode, m) => {
        let total = 0;
        for (let k = 0; k < indices.length; k++) {
          const index = indices[k];
          if (index >= from && index < from + size) total += weights[k] * scale[index] * mode[index - from];
        }
        add(first + m, total);
      });
    return dot(
      weights,
      Float64Array.from(indices, (index) => mean[index]),
    );
  });
  return {
    projection,
    read({ rows, columns, data }): Float64Array {
      if (columns === 1) return data.map((value) => value + offsets[0]);
      return new Float64Array(rows).map((_, n) =>
        combine(offsets.map((offset, p) => offset + data[n * columns + p])),
      );
    },
  };
}

function extremeGauge(basis: Basis, recipe: FieldRecipe): Gauge {
  // The mean is one more mode, whose coordinate is always 1.
  const {
    mean,
    scale,
    modes: [modes],
  } = basisAt(basis, indicesOf(recipe));
  const width = modes.rows + 1;
  const rows = zeros(recipe.nodes.length, recipe.parts.length * width);
  mean.forEach((centre, k) => {
    for (let j = 0; j < modes.rows; j++)
      rows.data[k * width + j] = scale[k] * modes.data[j * modes.columns + k];
    rows.data[k * width + modes.rows] = centre;
  });
  let search: ExtremeSearch | undefined;
  const extended = new Float64Array(width).fill(1);
  const finderFor = (coordinates: Matrix): ((c: Float64Array, toBeat?: number) => number) => {
    const sizes = (): Float64Array => Float64Array.from([...columnsOf(coordinates).map(rootMeanSquare), 1]);
    const own = (search ??= new ExtremeSearch(
      rows,
      recipe.parts.length,
      recipe.space === 'max' ? 1 : -1,
      sizes(),
      recipe.invariant,
    ));
    return (c, toBeat) => {
      extended.set(c);
      return own.find(extended, toBeat);
    };
  };
  let lastTime = 0;
  return {
    read(coordinates): Float64Array {
      const find = finderFor(coordinates);
      return Float64Array.from(rowsOf(coordinates), (c) => (allFinite(c) ? find(c) : NaN));
    },
    readExtreme(coordinates): number {
      const [all, find] = [rowsOf(coordinates), finderFor(coordinates)];
      let best = find(all[Math.min(lastTime, all.length - 1)]);
      all.forEach((c, n) => {
        const value = find(c, best);
        if (value !== best) [best, lastTime] = [value, n];
      });
      return best;
    },
  };
}

/** The indices of the values that an output needs, and its recipe on those alone. */
function ownValuesOf(recipe: FieldRecipe): { indices: Int32Array; own: FieldRecipe } {
  const { parts, nodes, rules } = recipe;
  if (rules) {
    const { indices, rules: own } = onOwnValues(rules);
    return { indices, own: { ...recipe, rules: own } };
  }
  const own = {
    nodes: nodes.map((_, k) => k),
    parts: parts.map((_, start) => ({ start, step: parts.length })),
  };
  return { indices: indicesOf(recipe), own: { ...recipe, ...own } };
}

/** Decodes the output's own values, or on a shape that changes the whole state. */
function decodingGauge(space: Space, recipe: FieldRecipe): Gauge {
  const { indices, own } =
    !space.basis.modes || recipe.onShape ? { indices: undefined, own: recipe } : ownValuesOf(recipe);
  const decode = indices
    ? stateDecoder(spaceAt(space, indices))
    : (all: Matrix): Matrix => decodeStates(space, all);
  const isPlainMaximum =
    indices && own.parts.length === 1 && own.space === 'max' && !own.rules && !own.positions;
  const block = Math.min(Math.ceil(BLOCK_VALUES / (indices ?? space.basis.mean).length), BLOCK_TIMES);
  return {
    read: (coordinates, point) =>
      adjoin(
        range(Math.ceil(coordinates.rows / block)).map((k) => {
          const states = decode(
            rowRange(coordinates, k * block, Math.min((k + 1) * block, coordinates.rows)),
          );
          return fromRows([
            rowsOf(states).map(isPlainMaximum ? maximum : (state): number => valueIn(own, state, point)),
          ]);
        }),
      ).data,
  };
}

/** A stage keeps the order of a scalar field's values, so the extreme can be found first. */
function stagedExtreme(linear: Gauge, stages: Stage[]): Gauge {
  const staged = (values: Float64Array): Float64Array =>
    fromStages(stages, { rows: values.length, columns: 1, data: values }).data;
  return {
    read: (coordinates, point) => staged(linear.read(coordinates, point)),
    readExtreme: (coordinates) => staged(Float64Array.of(linear.readExtreme?.(coordinates) ?? NaN))[0],
  };
}

/** Gives the output at each time. */
export function gaugeOf(space: Space, recipe: FieldRecipe): Gauge {
  const [{ basis }, isScalar] = [space, recipe.parts.length === 1];
  if (recipe.onShape ?? recipe.rules ?? recipe.positions) return decodingGauge(space, recipe);
  if (recipe.space === 'place' || recipe.space === 'sum')
    return (isScalar || recipe.space === 'place') && stagesAt(space.stages, indicesOf(recipe)).length === 0
      ? linearGauge(basis, recipe)
      : decodingGauge(space, recipe);
  // An extreme is of one field, and a stage takes the whole of that, so its first node speaks for all.
  const stages = stagesAt(space.stages, indicesOf({ ...recipe, nodes: recipe.nodes.subarray(0, 1) }));
  if (!basis.modes || (stages.length > 0 && !isScalar)) return decodingGauge(space, recipe);
  const searching =
    stages.length > 0 ? stagedExtreme(extremeGauge(basis, recipe), stages) : extremeGauge(basis, recipe);
  if (recipe.nodes.length * recipe.parts.length * coordinateCount(basis) > FEW_PRODUCTS) return searching;
  const decoding = lazy(() => decodingGauge(space, recipe));
  return {
    ...searching,
    read: (coordinates, point) =>
      (coordinates.rows >= MANY_TIMES ? decoding() : searching).read(coordinates, point),
  };
}
