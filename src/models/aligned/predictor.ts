import type { LatentPredictor } from '../../data/sampleSet';
import { extremesIn, Stencils } from '../../fronts/painting';
import type { Site } from '../../fronts/raster';
import { combine, rowsOf, stack, zeros, type Matrix } from '../../numerics/matrix';
import { memoised } from '../../numerics/memoised';
import { multiply } from '../../numerics/products';
import { indexAmong } from '../../numerics/resampling';
import { chunks, clamp, dot, lastOf, type Vector } from '../../numerics/vector';
import type { Design } from '../../parameters/ranges';
import { weightFunction } from '../../regress/interpolation';
import { odePredictor } from '../stateSpace/latentOde';
import type { AlignedFronts } from './alignedFronts';
import { addBetween, transported } from './transport';

/** So many whole snapshots are held at once on the way to a readout. */
const SNAPSHOTS_AT_ONCE = 16;

export const stencilsOf = memoised((shape: number[], { places }: Site) => new Stencils(shape, places));

/**
 * Brings a field's integral to `total` by u += λ (u - low)(high - u), with the field's own extremes. That changes only the
 * values within a front, so it shifts the front, and it passes neither extreme while |λ| ≤ 1 / (high - low).
 */
function conserve(values: Float64Array, sizes: Float64Array, total: number): void {
  const [low, high] = extremesIn(values);
  const room = new Float64Array(values.length);
  for (let k = 0; k < values.length; k++) room[k] = (values[k] - low) * (high - values[k]);
  const factor = clamp((total - dot(sizes, values)) / dot(sizes, room), -1 / (high - low), 1 / (high - low));
  if (Number.isFinite(factor)) for (let k = 0; k < values.length; k++) values[k] += factor * room[k];
}

/** For a weight of each sample, gives [times, coordinates]. Past the last snapshot it stays as it is there. */
export function alignedBlend(fronts: AlignedFronts, weights: Float64Array): (times: Vector) => Matrix {
  const { times, shape, sites, fields, detailed, base, samples, scaling } = fronts;
  const imagesAt = transported(fronts, weights);
  const fill = (state: Float64Array, snapshot: number): void => {
    const [images, details, totals] = [imagesAt(snapshot), base.slice(), new Float64Array(fields.length)];
    samples.forEach((sample, i) => {
      addBetween(details, weights[i], sample.details, snapshot, times.length);
      addBetween(totals, weights[i], sample.totals, snapshot, times.length);
    });
    for (let k = 0; k < detailed.length; k++) state[detailed[k]] = details[k];
    fields.forEach(({ site, indices, offset, low = -Infinity, high = Infinity, isConserved }, field) => {
      const values = stencilsOf(shape, sites[site]).read(
        images.subarray((field * images.length) / fields.length),
      );
      for (let k = 0; k < values.length; k++)
        values[k] = clamp(values[k] + offset + state[indices[k]], low, high);
      if (isConserved) conserve(values, sites[site].sizes, totals[field]);
      for (let k = 0; k < values.length; k++) state[indices[k]] = values[k];
    });
    for (let j = 0; j < state.length; j++) state[j] = (state[j] - scaling.mean[j]) / scaling.scale[j];
  };
  return (wanted) => {
    const result = zeros(wanted.length, scaling.mean.length);
    rowsOf(result).forEach((state, n) => fill(state, times.length > 1 ? indexAmong(times, wanted[n]) : 0));
    return result;
  };
}

/** aligned(t) + ode(t, from the given start) - ode(t, from the aligned start), where both the first and the last stop at the span's end. */
export function alignedPredictor(fronts: AlignedFronts, design: Design, readout?: Matrix): LatentPredictor {
  const [weightsAt, end] = [weightFunction(fronts.interpolation, design.samples), lastOf(fronts.times)];
  const ode = fronts.ode && odePredictor(fronts.ode, design, readout);
  return (position, { times, start }) => {
    const blend = alignedBlend(fronts, weightsAt(position));
    const aligned = readout
      ? stack(chunks(Array.from(times), SNAPSHOTS_AT_ONCE).map((some) => multiply(blend(some), readout)))
      : blend(times);
    if (!ode || (!start && times.every((time) => time <= end))) return aligned;
    const own = blend([0]).data;
    const [given, usual] = [
      ode(position, { times, start: start ?? own }),
      ode(position, { times: times.map((time) => Math.min(time, end)), start: own }),
    ];
    return combine([1, 1, -1], [aligned, given, usual]);
  };
}
