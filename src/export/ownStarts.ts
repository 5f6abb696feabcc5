import type { Point } from '../config/schema';
import { fromRows, stack, type Matrix } from '../numerics/matrix';
import { range } from '../numerics/vector';
import { project } from '../rom/basis';
import type { ModelFrame } from '../rom/frame';

const [MAX_NODES_PER_AXIS, MAX_NODES] = [12, 2000];

/** A problem's own initial states, for a reader that cannot compute them. Polynomials through them converge very fast. */
export interface OwnStarts {
  /** Chebyshev points in unit coordinates, the same for each parameter. */
  nodes: Float64Array;
  /** [nodes ^ parameters, coordinates], the last parameter varying fastest. */
  coordinates: Matrix;
}

export function tabulateOwnStarts(
  { ranges, basis }: ModelFrame,
  initialState: (point: Point) => Float64Array,
): OwnStarts {
  const count = Math.min(Math.floor(MAX_NODES ** (1 / Object.keys(ranges).length)), MAX_NODES_PER_AXIS);
  const nodes = range(count).map((k) => (1 - Math.cos((Math.PI * k) / (count - 1))) / 2);
  const points = Object.entries(ranges).reduce<Point[]>(
    (all, [name, { min, max }]) =>
      all.flatMap((point) => nodes.map((unit) => ({ ...point, [name]: min + unit * (max - min) }))),
    [{}],
  );
  return {
    nodes: Float64Array.from(nodes),
    coordinates: stack(points.map((point) => project(basis, fromRows([initialState(point)])))),
  };
}
