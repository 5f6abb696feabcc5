// A gauge reads something off a model's coordinates, and decodes as little of the field as it can.
import { adjoin, columnsOf, fromRows, rowRange, rowsOf, zeros, type Matrix } from '../numerics/matrix';
import { lazy } from '../numerics/memoised';
import { allFinite, dot, maximum, norm, range, rootMeanSquare, type Vector } from '../numerics/vector';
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
import type { Recipe } from './recipe';

export interface Gauge {
  /** [coordinates, few]: where there is one, the gauge needs only the coordinates times this. */
  projection?: Matrix;
  /** From [times, few] if there is a projection, and else from [times, coordinates], to [times · values]. */
  read(inputs: Matrix): Float64Array;
  /** The extreme of that over the times too, where this is quicker. */
  readExtreme?(inputs: Matrix): number;
}

/** A field is decoded in blocks of at most so many values, to bound the memory, and so many times, to stay in the cache. */
const [BLOCK_VALUES, BLOCK_TIMES] = [2_000_000, 128];
/** Over so many times, an extreme is quicker to decode than to search for, if a snapshot takes no more products than this. */
const [MANY_TIMES, FEW_PRODUCTS] = [2000, 40_000];

const signedOrMagnitude = (parts: Vector): number => (parts.length > 1 ? norm(parts) : parts[0]);

/** The indices in a state of all parts of each node in turn. */
function indicesOf({ nodes, parts }: Recipe): number[] {
  return Array.from(nodes).flatMap((node) => parts.map(({ start, step }) => start + node * step));
}

/** The output in one state. This is its definition, and the gauges are short cuts to it. */
export function valueIn(recipe: Recipe, state: Float64Array): number {
  const overSpace = recipe.onShape ? recipe.onShape(state) : recipe;
  if (!overSpace) return NaN;
  const [{ parts }, { nodes, space, weights }] = [recipe, overSpace];
  if (space === 'place')
    return signedOrMagnitude(
      parts.map(({ start, step }) =>
        weights.reduce((total, w, k) => total + w * state[start + nodes[k] * step], 0),
      ),
    );
  let result = space === 'sum' ? 0 : space === 'max' ? -Infinity : Infinity;
  const [{ start: first, step: stride }, isSum, isMax] = [parts[0], space === 'sum', space === 'max'];
  for (let k = 0; k < nodes.length; k++) {
    let value = state[first + nodes[k] * stride];
    if (parts.length > 1) {
      let square = 0;
      for (const { start, step } of parts) square += state[start + nodes[k] * step] ** 2;
      value = Math.sqrt(square);
    }
    if (isSum) result += weights[k] * value;
    else if ((isMax ? value > result : value < result) || Number.isNaN(value)) result = value;
  }
  return result;
}

/** A weighted sum of a part is offset + c · projection, whatever the size of the mesh. */
function linearGauge(basis: Basis, { parts, nodes, weights }: Recipe): Gauge {
  const { mean, scale, modes } = basis;
  const projection = zeros(coordinateCount(basis), parts.length);
  const offsets = parts.map(({ start, step }, part) => {
    const [spread, indices] = [new Float64Array(mean.length), nodes.map((node) => start + node * step)];
    indices.forEach((index, k) => (spread[index] += weights[k] * scale[index]));
    const blocks = modes && blocksOf(modes);
    const onCoordinates = blocks?.flatMap((one) =>
      rowsOf(one.block).map((mode) => dot(mode, spread.subarray(one.start, one.start + one.size))),
    );
    (onCoordinates ?? spread).forEach((value, j) => (projection.data[j * parts.length + part] = value));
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
        norm(offsets.map((offset, p) => offset + data[n * columns + p])),
      );
    },
  };
}

function extremeGauge(basis: Basis, recipe: Recipe): Gauge {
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

/** Decodes the output's own variable. */
function decodingGauge(space: Space, recipe: Recipe): Gauge {
  if (!space.basis.modes || recipe.onShape)
    return {
      read: (all) => Float64Array.from(rowsOf(decodeStates(space, all)), (state) => valueIn(recipe, state)),
    };
  const { parts, nodes } = recipe;
  const liftOwn = stateDecoder(spaceAt(space, indicesOf(recipe)));
  const own = {
    ...recipe,
    nodes: nodes.map((_, k) => k),
    parts: parts.map((_, start) => ({ start, step: parts.length })),
  };
  const readOwn =
    parts.length === 1 && recipe.space === 'max'
      ? maximum
      : (state: Float64Array): number => valueIn(own, state);
  const block = Math.min(Math.ceil(BLOCK_VALUES / (nodes.length * parts.length)), BLOCK_TIMES);
  return {
    read: (coordinates) =>
      adjoin(
        range(Math.ceil(coordinates.rows / block)).map((k) => {
          const states = liftOwn(
            rowRange(coordinates, k * block, Math.min((k + 1) * block, coordinates.rows)),
          );
          return fromRows([rowsOf(states).map(readOwn)]);
        }),
      ).data,
  };
}

/** A stage keeps the order of a scalar field's values, so the extreme can be found first. */
function stagedExtreme(linear: Gauge, stages: Stage[]): Gauge {
  const staged = (values: Float64Array): Float64Array =>
    fromStages(stages, { rows: values.length, columns: 1, data: values }).data;
  return {
    read: (coordinates) => staged(linear.read(coordinates)),
    readExtreme: (coordinates) => staged(Float64Array.of(linear.readExtreme?.(coordinates) ?? NaN))[0],
  };
}

/** Gives the output at each time. */
export function gaugeOf(space: Space, recipe: Recipe): Gauge {
  const [{ basis }, isScalar] = [space, recipe.parts.length === 1];
  if (recipe.onShape) return decodingGauge(space, recipe);
  // A stage takes the whole of a field, so its first node speaks for all.
  const stages = stagesAt(space.stages, indicesOf({ ...recipe, nodes: recipe.nodes.subarray(0, 1) }));
  if (recipe.space === 'place' || recipe.space === 'sum')
    return stages.length === 0 && (isScalar || recipe.space === 'place')
      ? linearGauge(basis, recipe)
      : decodingGauge(space, recipe);
  if (!basis.modes || (stages.length > 0 && !isScalar)) return decodingGauge(space, recipe);
  const searching =
    stages.length > 0 ? stagedExtreme(extremeGauge(basis, recipe), stages) : extremeGauge(basis, recipe);
  if (recipe.nodes.length * recipe.parts.length * coordinateCount(basis) > FEW_PRODUCTS) return searching;
  const decoding = lazy(() => decodingGauge(space, recipe));
  return {
    ...searching,
    read: (coordinates) => (coordinates.rows >= MANY_TIMES ? decoding() : searching).read(coordinates),
  };
}
