// Viewers take the fastest axis of a grid for x, but an array may be u[x, y].
import type { Axis } from '../../data/stateLayout';
import { product, range } from '../../numerics/vector';

const DIRECTIONS = [
  /^(x(_?grid)?|lon(gitude)?)$/i,
  /^(y(_?grid)?|lat(itude)?)$/i,
  /^(z(_?grid)?|lev(el)?|depth|height)$/i,
];

export interface ViewerGrid {
  /** Slowest first. */
  axes: Axis[];
  /** Puts a field's values in the order of those axes. */
  arrange: (values: Float64Array) => Float64Array;
}

/** The axes stay as they are unless each has the name of a direction. */
export function viewerGrid(axes: Axis[]): ViewerGrid {
  const directions = axes.map(({ name }) => DIRECTIONS.findIndex((form) => form.test(name)));
  const order = range(axes.length).sort((a, b) => directions[b] - directions[a]);
  if (directions.includes(-1) || order.every((from, to) => from === to))
    return { axes, arrange: (values) => values };
  const counts = axes.map(({ count }) => count);
  const sources = order.reduce(
    (starts, axis) =>
      starts.flatMap((start) => range(counts[axis]).map((k) => start + k * product(counts.slice(axis + 1)))),
    [0],
  );
  return {
    axes: order.map((axis) => axes[axis]),
    arrange: (values) => values.map((_, k) => values[sources[k]]),
  };
}
