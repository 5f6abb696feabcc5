// Increasing times, and values between them.
import { lastOf, range } from '../numerics/vector';
import { asColumn, total } from './formulas';
import { asValue, type Operand, type Value } from './value';

/** Both take and give a column. */
export interface Grid {
  timeAt(indices: Value): Value;
  /** The last index whose time is not later, or 0. */
  indexAt(times: Value): Value;
  /** The number of times, if they end. */
  count?: number;
}

export function evenGrid(start: number, step: Operand): Grid {
  return {
    timeAt: (indices) => indices.times(step).plus(start),
    indexAt: (times) => times.minus(start).over(step).map('floor').max(0),
  };
}

/** The step of evenly spaced times. Nothing if they are not. */
export function evenStepOf(times: Float64Array): number | undefined {
  const step = (lastOf(times) - times[0]) / (times.length - 1);
  return times.every((time, n) => Math.abs(time - times[0] - n * step) <= 1e-9 * step) ? step : undefined;
}

/** These times, continued at their last step. */
export function gridOf(times: Float64Array): Grid {
  const [even, known, last] = [evenStepOf(times), asColumn(times), times.length - 1];
  if (even) return evenGrid(times[0], even);
  const step = times[last] - times[last - 1];
  return {
    timeAt: (indices) => known.rows(indices).plus(indices.minus(last).max(0).times(step)),
    indexAt(wanted): Value {
      // A binary search, one bit of the index after another.
      let index = asValue(0);
      for (let bit = 2 ** Math.floor(Math.log2(last)); bit >= 1; bit /= 2)
        index = wanted.less(known.rows(index.plus(bit))).where(index, index.plus(bit));
      return index.min(last).plus(evenGrid(times[last], step).indexAt(wanted));
    },
  };
}

/** As `resample` in numerics/resampling.ts. `values` has a row for each time of the grid, and `wanted` is a column. */
export function resampled(values: Value, grid: Grid, wanted: Value, reach: number): Value {
  const [{ count = Infinity }, offsets] = [grid, range(2 * reach)];
  const below = grid.indexAt(wanted).min(count - 1);
  const half = below
    .plus(1)
    .min(asValue(count - 1).minus(below))
    .max(2)
    .min(reach);
  const first = below
    .plus(1)
    .minus(half)
    .min(asValue(count).minus(half.times(2)))
    .max(0);
  const [indices, isUsed] = [first.plus(offsets), asValue(offsets).less(half.times(2))];
  const nodes = grid.timeAt(indices.reshape(1)).reshape(offsets.length);
  const weights = offsets.reduce((others, m) => {
    const isFactor = isUsed.slice(m).times(offsets.map((k) => Number(k !== m)));
    return others.times(isFactor.where(wanted.minus(nodes.slice(m)).over(nodes.minus(nodes.slice(m))), 1));
  }, asValue(1));
  const used = isUsed.where(weights, 0);
  return total(offsets.map((k) => values.rows(indices.slice(k)).times(used.slice(k))));
}

/** The same from a table that ends. */
export function fromTable(values: Value, times: Float64Array, wanted: Value, reach: number): Value {
  if (times.length === 1) return values.rows(wanted.times(0));
  return resampled(values, { ...gridOf(times), count: times.length }, wanted, reach);
}
