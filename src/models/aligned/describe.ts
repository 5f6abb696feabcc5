// transport.ts and predictor.ts as formulas. Places are columns, one for each axis, with a row for each node.
import { advance, stridesOf, type Volume } from '../../fronts/volume';
import { fromRows, row, zeros, type Matrix } from '../../numerics/matrix';
import { lastOf, product, range } from '../../numerics/vector';
import type { Design } from '../../parameters/ranges';
import { asColumn, mixed, smallest, total } from '../../program/formulas';
import { gridOf } from '../../program/grids';
import { asValue, beside, loop, type Value } from '../../program/value';
import { describeWeights } from '../../regress/describe';
import type { Path } from '../description';
import { latentOdeKind } from '../stateSpace/kind';
import {
  INVERSION_STEP,
  INVERSIONS,
  LEAST_MOVED_WEIGHT,
  MOST_AHEAD,
  type AlignedField,
  type AlignedFronts,
} from './alignedFronts';

/** `Corners`, for a table with a row for each node from row `first` on. */
function interpolated(table: Value, shape: number[], places: Value[], first: Value = asValue(0)): Value {
  const strides = stridesOf(shape);
  const from = (axis: number, node: Value): Value => {
    if (axis === shape.length) return table.rows(node);
    if (shape[axis] === 1) return from(axis + 1, node);
    const place = places[axis].max(0).min(shape[axis] - 1);
    const below = place.map('floor').min(shape[axis] - 2);
    const lower = node.plus(below.times(strides[axis]));
    const low = from(axis + 1, lower);
    return low.plus(
      from(axis + 1, lower.plus(strides[axis]))
        .minus(low)
        .times(place.minus(below)),
    );
  };
  return from(0, first);
}

/** The index of each node of a grid. */
function indicesIn(shape: number[]): Value[] {
  const [all, index] = [zeros(product(shape), shape.length), new Int32Array(shape.length)];
  for (let node = 0; node < all.rows; node++, advance(index, shape)) row(all, node).set(index);
  return shape.map((_, axis) => asValue(all).slice(axis));
}

/** The volumes one below the other, with a row for each node. */
function tableOf(volumes: Volume[]): Value {
  return asValue(fromRows(volumes.map(({ data }) => data))).reshape(volumes[0].channels);
}

/** `addBetween` for all samples, whose tables have `count` rows each. */
function blendedRow(tables: ArrayLike<number>[], count: number, weights: Value, snapshot: Value): Value {
  const table = asValue(fromRows(tables)).reshape(tables[0].length / count);
  const firsts = asColumn(tables.map((_, i) => i * count));
  return weights.dot(interpolated(table, [count], [snapshot], firsts));
}

/** `transported`, as [voxels, fields]. */
function describeImages(
  { shape, times, fields, samples }: AlignedFronts,
  weights: Value,
  snapshot: Value,
): Value {
  const [{ displacement, motion }] = samples;
  const [grid, axes, last, voxels] = [
    displacement.shape,
    displacement.channels,
    times.length - 1,
    product(shape),
  ];
  const [nodes, ofVoxels] = [indicesIn(grid.with(0, 1)), indicesIn(shape)];
  const mean = mixed(
    weights,
    samples.map((one) => ({ columns: axes, data: one.displacement.data })),
  );
  const columnsOf = (a: Value): Value[] => range(axes).map((axis) => a.slice(axis));
  const [steps, extents] = [grid, [times.length, ...shape]].map((counts) => counts.map((count) => count - 1));
  const wanted = beside(nodes.with(0, nodes[0].plus(snapshot.times(steps[0] / (last || 1)))));
  const [template] = loop(INVERSIONS, [wanted], ([place]) => {
    const back = wanted.minus(interpolated(mean, grid, columnsOf(place)).times(steps));
    return { next: [place.plus(back.minus(place).times(INVERSION_STEP))] };
  }).last;
  const means = interpolated(mean, grid, columnsOf(template));

  const images = zeros(samples.length * times.length * voxels, fields.length);
  samples.forEach((sample, i) =>
    sample.images.forEach((value, k) => {
      const [time, field] = [Math.floor(k / voxels / fields.length), Math.floor(k / voxels) % fields.length];
      images.data[((i * times.length + time) * voxels + (k % voxels)) * fields.length + field] = value;
    }),
  );
  const displacements = tableOf(samples.map((one) => one.displacement));
  const onRaster = (coarse: Value): Value =>
    interpolated(
      coarse,
      grid.slice(1),
      ofVoxels.map((index, axis) => index.times(steps[axis + 1] / extents[axis + 1])),
    );
  return loop(samples.length, [ofVoxels[0].times(fields.map(() => 0))], ([sum], i) => {
    const weight = weights.columns(i);
    const reach = weight.map('abs').over(LEAST_MOVED_WEIGHT).minus(1).max(0).min(1).times(extents);
    const shift = interpolated(displacements, grid, columnsOf(template), i.times(product(grid))).minus(means);
    const moved = onRaster(shift.times(reach));
    const places = beside(ofVoxels).plus(moved.slice(1, axes));
    const read = (time: Value, at: Value): Value =>
      interpolated(
        asValue(images),
        shape,
        shape.map((_, axis) => at.slice(axis)),
        i.times(times.length).plus(time).times(voxels),
      );
    if (!motion) return { next: [sum.plus(read(asValue(0), places).times(weight))] };

    const halfway = snapshot
      .plus(shift.times(reach).slice(0))
      .minus(0.5)
      .times((motion.shape[0] - 1) / (last - 1));
    const there = columnsOf(beside(nodes).plus(shift.times(steps))).with(0, halfway);
    const motions = tableOf(samples.flatMap((one) => one.motion ?? []));
    const speed = onRaster(
      interpolated(motions, motion.shape, there, i.times(product(motion.shape)))
        .times(reach)
        .slice(1, axes),
    );
    const time = snapshot
      .plus(moved.slice(0))
      .max(0)
      .min(last * (1 + MOST_AHEAD));
    const before = time.map('floor').min(last - 1);
    const earlier = places.minus(speed.times(time.minus(before)));
    const first = read(before, earlier);
    const change = read(before.plus(1), earlier.plus(speed)).minus(first);
    return { next: [sum.plus(first.plus(change.times(time.minus(before).min(1))).times(weight))] };
  }).last[0];
}

/** `conserve`, for a row of values. */
function describeConserved(values: Value, sizes: Float64Array, wanted: Value): Value {
  const [low, high] = [smallest(values), values.largest()];
  const room = values.minus(low).times(high.minus(values));
  const [capacity, most] = [room.times(sizes).sum(), asValue(1).over(high.minus(low))];
  const factor = wanted.minus(values.times(sizes).sum()).over(capacity).min(most).max(most.times(-1));
  return values.plus(room.times(capacity.where(factor, 0)));
}

/** `alignedBlend` at one time, as a row. */
function describeBlend(fronts: AlignedFronts, weights: Value, time: Value): Value {
  const { times, shape, sites, fields, detailed, base, samples, scaling } = fronts;
  let snapshot = time.times(0);
  if (times.length > 1) {
    const grid = gridOf(times);
    const before = grid.indexAt(time).min(times.length - 2);
    const [from, to] = [grid.timeAt(before), grid.timeAt(before.plus(1))];
    snapshot = before.plus(time.minus(from).over(to.minus(from)).max(0).min(1));
  }
  const moved = describeImages(fronts, weights, snapshot);
  const blended = (key: 'images' | 'details' | 'totals'): Value =>
    blendedRow(
      samples.map((one) => one[key]),
      times.length,
      weights,
      snapshot,
    );
  const imageOf = (field: number): Value =>
    fronts.still?.includes(field)
      ? blended('images').reshape(product(shape)).rows(field).transpose()
      : moved.slice(field);
  // For each value of a state, its column: at first among a zero and the details, and then among the fields too.
  const details = beside([0, ...(detailed.length > 0 ? [blended('details').plus(base)] : [])]);
  const columns = new Float64Array(scaling.mean.length);
  let end = 1;
  for (const index of detailed) columns[index] = end++;
  const valuesOf = (
    { site, indices, offset, low = -Infinity, high = Infinity, isConserved }: AlignedField,
    field: number,
  ): Value => {
    const { places, sizes } = sites[site];
    const read = interpolated(
      imageOf(field),
      shape,
      shape.map((_, axis) => asValue(places).slice(axis)),
    ).transpose();
    const own = details.columns(Float64Array.from(indices, (index) => columns[index]));
    const values = total([read, asValue(offset), own])
      .max(low)
      .min(high);
    return isConserved ? describeConserved(values, sizes, blended('totals').slice(field)) : values;
  };
  const all = beside([details, ...fields.map(valuesOf)]);
  for (const { indices } of fields) for (const index of indices) columns[index] = end++;
  return all.columns(columns).minus(scaling.mean).over(scaling.scale);
}

export function describeAligned(
  fronts: AlignedFronts,
  design: Design,
  position: Value,
  readout?: Matrix,
): Path {
  const weights = describeWeights(fronts.interpolation, design.samples, position);
  const ode = fronts.ode && (latentOdeKind.describe(fronts.ode, design, position, readout) as Path);
  const end = lastOf(fronts.times);
  return {
    at(times, horizon, start): Value {
      const aligned = loop(times.count(), [], (_, n) => {
        const state = describeBlend(fronts, weights, times.rows(n));
        return { next: [], row: readout ? state.dot(readout) : state };
      }).rows;
      if (!ode) return aligned;
      const own = describeBlend(fronts, weights, asValue(0));
      const change = ode.at(times, horizon, start ?? own).minus(ode.at(times.min(end), horizon, own));
      return aligned.plus(start ? change : times.greater(end).where(change, 0));
    },
  };
}
