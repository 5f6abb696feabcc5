// States on one mesh, as states on another of the same shape.
import { stateSize, variablePlaces, type StateLayout, type StateVariable } from '../../data/stateLayout';
import { countOf, type Location, type Mesh } from '../../mesh/mesh';
import { row, rowsOf, transpose, zeros, type Matrix } from '../../numerics/matrix';
import type { RoundTrip } from '../../shapes/roundTrip';
import { transferBetween, type Transfer } from '../../shapes/transfer';
import { meshLayout } from './meshLayout';

export interface Carrier {
  /** Without any coordinates. */
  layout: StateLayout;
  carry: (states: Matrix) => Matrix;
}

/** Whether an array has an axis of components before those of the nodes. */
function hasComponentsFirst(shape: number[], width: number): boolean {
  const axes = shape.filter((length) => length > 1);
  return width > 1 && axes.length > 1 && axes[0] === width && axes.at(-1) !== width;
}

/** `source` is the layout's mesh in the shape of `target`. If it is `target` itself, the values stay as they are. */
export function carrierBetween(
  from: StateLayout,
  source: Mesh,
  target: Mesh,
  roundTrip?: RoundTrip,
): Carrier {
  const fields = variablePlaces(from)
    .filter(({ isCoordinates }) => !isCoordinates)
    .map((place) => {
      const width = place.location ? place.size / countOf(source, place.location) : 0;
      return { ...place, width, isTurned: hasComponentsFirst(place.shape, width) };
    });
  const layout = meshLayout(
    target,
    fields.map(({ name, shape, location, componentNames, units, width, isTurned }): StateVariable => {
      const own = { name, location, componentNames, units };
      if (!location) return { ...own, shape };
      const count = countOf(target, location);
      if (shape[0] === countOf(source, location)) return { ...own, shape: shape.with(0, count) };
      return { ...own, shape: isTurned ? [width, count] : [count, ...(width > 1 ? [width] : [])] };
    }),
  );
  const transfers: Partial<Record<Location, Transfer>> = {};
  const turned = (data: Float64Array, rows: number): Float64Array =>
    transpose({ rows, columns: data.length / rows, data }).data;
  const carried = (
    { name, location, width, isTurned }: (typeof fields)[number],
    stored: Float64Array,
  ): Float64Array => {
    if (!location || source === target) return stored;
    const values = isTurned ? turned(stored, width) : stored;
    const result = (transfers[location] ??= transferBetween(source, target, location))(values, width);
    roundTrip?.add(name, location, width, { mesh: source, values }, { mesh: target, values: result });
    return isTurned ? turned(result, result.length / width) : result;
  };
  const carry = (states: Matrix): Matrix => {
    const result = zeros(states.rows, stateSize(layout));
    rowsOf(states).forEach((state, n) =>
      variablePlaces(layout).forEach(({ start }, k) =>
        row(result, n).set(
          carried(fields[k], state.subarray(fields[k].start).subarray(0, fields[k].size)),
          start,
        ),
      ),
    );
    return result;
  };
  return { layout, carry };
}
