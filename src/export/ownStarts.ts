import { fromRows, stack, type Matrix } from '../numerics/matrix';
import { addScaled, range } from '../numerics/vector';
import type { Point } from '../parameters/ranges';
import { asValue, type Value } from '../program/value';
import { describePosition } from '../rom/describe';
import type { Model } from '../rom/model';
import type { Frame } from '../space/dataset';
import { encodeStates } from '../space/space';

/** Chebyshev nodes converge fast for a smooth initial state. The total bounds the exported file. */
const [MAX_NODES_PER_AXIS, MAX_NODES] = [12, 2000];

/** A problem's own initial states, for a reader that cannot compute them. Polynomials through them converge very fast. */
export interface OwnStarts {
  /** Chebyshev points in unit coordinates, the same for each parameter. */
  nodes: Float64Array;
  /** [nodes ^ parameters, coordinates], the last parameter varying fastest. */
  coordinates: Matrix;
}

export function tabulateOwnStarts(
  { ranges, space }: Frame,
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
    coordinates: stack(points.map((point) => encodeStates(space, fromRows([initialState(point)])))),
  };
}

/** `ownStartAt` as a formula. */
export function describeOwnStart({ nodes, coordinates }: OwnStarts, model: Model, parameters: Value): Value {
  const position = describePosition(model, parameters);
  return Object.keys(model.ranges).reduce((values, _, j) => {
    const factorBy = (other: number): Value =>
      asValue(nodes.map((node) => Number(node !== other))).where(
        position
          .slice(j)
          .minus(other)
          .over(nodes.map((node) => node - other)),
        1,
      );
    const weights = Array.from(nodes, factorBy).reduce((all, factor) => all.times(factor));
    return weights.dot(values.reshape(coordinates.data.length / nodes.length ** (j + 1)));
  }, asValue(coordinates));
}

/** The coordinates of the initial state at a position in unit coordinates, at a cost that the mesh has no part in. */
export function ownStartAt({ nodes, coordinates }: OwnStarts, position: number[]): Float64Array {
  return position.reduce((values, unit) => {
    const rest = new Float64Array(values.length / nodes.length);
    nodes.forEach((node, k) => {
      const weight = nodes.reduce(
        (total, other, m) => (m === k ? total : (total * (unit - other)) / (node - other)),
        1,
      );
      addScaled(rest, weight, values.subarray(k * rest.length, (k + 1) * rest.length));
    });
    return rest;
  }, coordinates.data);
}
