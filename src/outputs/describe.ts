// Outputs as formulas. A curve is a column, with a value for each time.
import { asColumn, hypot, smallest } from '../program/formulas';
import { loop, type Value } from '../program/value';
import { describeDecoding, describeStages } from '../space/describe';
import type { Space } from '../space/space';
import { exactlyPooled, type PooledOutput } from './pooled';
import type { Recipe } from './recipe';

/** `valueIn`, for [times, values]. */
function describeValueIn({ parts, nodes, space, weights }: Recipe, states: Value): Value {
  const isRun =
    nodes[nodes.length - 1] - nodes[0] === nodes.length - 1 &&
    nodes.every((node, k) => node === nodes[0] + k);
  const each = parts.map(({ start, step }) =>
    isRun && step === 1
      ? states.slice(start + nodes[0], start + nodes[0] + nodes.length)
      : states.columns(Float64Array.from(nodes, (node) => start + node * step)),
  );
  const magnitude = (all: Value[]): Value => (all.length > 1 ? hypot(...all) : all[0]);
  if (space === 'place') return magnitude(each.map((part) => part.dot(asColumn(weights))));
  return space === 'sum'
    ? magnitude(each).dot(asColumn(weights))
    : space === 'max'
      ? magnitude(each).largest()
      : smallest(magnitude(each));
}

/** `projected` is the coordinates times the output's projection. */
export function describePooled({ mean, stages, recipe }: PooledOutput, projected: Value): Value {
  return describeValueIn(recipe, describeStages(stages, projected.plus(mean), mean.length));
}

export function describeCurve(space: Space, recipe: Recipe, coordinates: Value): Value {
  const pooled = exactlyPooled(space, recipe);
  return pooled
    ? describePooled(pooled, coordinates.dot(pooled.projection))
    : describeValueIn(recipe, describeDecoding(space, coordinates));
}

/** `overTime`. A mean needs times that rise, and is NaN otherwise. At a fixed time, the curve counts as linear between its values. */
export function describeOverTime({ time }: Recipe, times: Value, curve: Value): Value {
  if (time === undefined) return curve;
  if (time === 'max') return curve.transpose().largest();
  if (time === 'min') return smallest(curve.transpose());
  const sumOf = (column: Value): Value => column.transpose().sum();
  if (time === 'final')
    return times.less(times.transpose().largest()).where(-Infinity, curve).transpose().largest();
  if (typeof time === 'number') {
    const later = sumOf(times.less(time));
    const [from, to] = [times.rows(later.minus(1)), times.rows(later)];
    const share = to
      .greater(from)
      .where(from.minus(time).over(from.minus(to)), to.minus(time).map('abs').where(NaN, 1));
    return curve.rows(later.minus(1)).plus(
      curve
        .rows(later)
        .minus(curve.rows(later.minus(1)))
        .times(share),
    );
  }
  const earlier = loop(times.count(), [], (_, index) => ({ next: [], row: index })).rows.minus(1);
  const steps = times.minus(times.rows(earlier));
  const area = sumOf(
    steps
      .less(0)
      .where(NaN, steps)
      .times(curve.plus(curve.rows(earlier))),
  ).times(0.5);
  return sumOf(steps.map('abs')).where(area.over(sumOf(steps)), curve.rows(0));
}
