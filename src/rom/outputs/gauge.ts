// A gauge reads something off a model's coordinates, and decodes as little of the field as it can.
import { columnsOf, fromRows, rowsOf, zeros, type Matrix } from '../../numerics/matrix';
import { allFinite, dot, norm, range, rootMeanSquare, type Vector } from '../../numerics/vector';
import { lift, lifter, restricted, type Basis } from '../basis';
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

/** A field is decoded in blocks of about so many values, to bound the memory. */
const BLOCK_VALUES = 2_000_000;

const signedOrMagnitude = (parts: Vector): number => (parts.length > 1 ? norm(parts) : parts[0]);

/** The indices in a state of all parts of each node in turn. */
function indicesOf({ nodes, parts }: Recipe): number[] {
  return Array.from(nodes).flatMap((node) => parts.map(({ start, step }) => start + node * step));
}

/** The output in one state. This is its definition, and the gauges are short cuts to it. */
export function valueIn({ parts, nodes, space, weights }: Recipe, state: Float64Array): number {
  if (space === 'place')
    return signedOrMagnitude(
      parts.map(({ start, step }) =>
        weights.reduce((total, w, k) => total + w * state[start + nodes[k] * step], 0),
      ),
    );
  let result = space === 'sum' ? 0 : space === 'max' ? -Infinity : Infinity;
  for (let k = 0; k < nodes.length; k++) {
    let value = state[parts[0].start + nodes[k] * parts[0].step];
    if (parts.length > 1) {
      let square = 0;
      for (const { start, step } of parts) square += state[start + nodes[k] * step] ** 2;
      value = Math.sqrt(square);
    }
    if (space === 'sum') result += weights[k] * value;
    else result = space === 'max' ? Math.max(result, value) : Math.min(result, value);
  }
  return result;
}

/** A weighted sum of a part is offset + c · projection, whatever the size of the mesh. */
function linearGauge({ mean, scale, modes }: Basis, { parts, nodes, weights }: Recipe): Gauge {
  const projection = zeros(modes?.rows ?? mean.length, parts.length);
  const offsets = parts.map(({ start, step }, part) => {
    const indices = nodes.map((node) => start + node * step);
    const scaled = weights.map((weight, k) => weight * scale[indices[k]]);
    const picked = (values: Float64Array): Float64Array => scaled.map((_, k) => values[indices[k]]);
    if (modes)
      rowsOf(modes).forEach(
        (mode, j) => (projection.data[j * parts.length + part] = dot(scaled, picked(mode))),
      );
    else indices.forEach((index, k) => (projection.data[index * parts.length + part] += scaled[k]));
    return dot(weights, picked(mean));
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

function extremeGauge({ mean, scale }: Basis, modes: Matrix, recipe: Recipe): Gauge {
  // The mean is one more mode, whose coordinate is always 1.
  const [indices, width] = [indicesOf(recipe), modes.rows + 1];
  const rows = zeros(recipe.nodes.length, recipe.parts.length * width);
  indices.forEach((index, k) => {
    for (let j = 0; j < modes.rows; j++)
      rows.data[k * width + j] = scale[index] * modes.data[j * modes.columns + index];
    rows.data[k * width + modes.rows] = mean[index];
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
function decodingGauge(basis: Basis, recipe: Recipe): Gauge {
  if (!basis.modes)
    return { read: (all) => Float64Array.from(rowsOf(lift(basis, all)), (state) => valueIn(recipe, state)) };
  const { parts, nodes } = recipe;
  const liftOwn = lifter(restricted(basis, indicesOf(recipe)));
  const own = {
    ...recipe,
    nodes: nodes.map((_, k) => k),
    parts: parts.map((_, start) => ({ start, step: parts.length })),
  };
  const block = Math.ceil(BLOCK_VALUES / (nodes.length * parts.length));
  return {
    read: (coordinates) =>
      Float64Array.from(
        range(Math.ceil(coordinates.rows / block)).flatMap((k) => {
          const some = fromRows(rowsOf(coordinates).slice(k * block, (k + 1) * block));
          return rowsOf(liftOwn(some)).map((state) => valueIn(own, state));
        }),
      ),
  };
}

/** Gives the output at each time. */
export function gaugeOf(basis: Basis, recipe: Recipe): Gauge {
  const { space, parts } = recipe;
  if (space === 'place' || (space === 'sum' && parts.length === 1)) return linearGauge(basis, recipe);
  return basis.modes && space !== 'sum'
    ? extremeGauge(basis, basis.modes, recipe)
    : decodingGauge(basis, recipe);
}
