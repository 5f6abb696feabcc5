// The images of a prediction: each sample's, moved to where the fronts are predicted, and then blended.
import { Multilinear } from '../../fronts/multilinear';
import { advance, emptyVolume, type Volume } from '../../fronts/volume';
import { addScaled, clamp, product } from '../../numerics/vector';
import {
  INVERSION_STEP,
  INVERSIONS,
  LEAST_MOVED_WEIGHT,
  type AlignedFronts,
  type AlignedSample,
} from './alignedFronts';
import { addMoved, READING } from './movedImages';

/**
 * For each node of the displacements' grid at one time, [nodes, axes]: the template's place y in fractional indices of that
 * grid, and the mean displacement there. `time` is a share of the span.
 */
function templatePlaces(mean: Volume, time: number): { places: Float64Array; means: Float64Array } {
  const [{ shape, channels: axes }, inMean] = [mean, new Multilinear(mean)];
  const oneTime = shape.with(0, 1);
  const [places, means] = [0, 1].map(() => new Float64Array(product(oneTime) * axes));
  const [index, place] = [new Int32Array(axes), new Float64Array(axes)];
  for (let at = 0; at < places.length; at += axes, advance(index, oneTime)) {
    const first = time * (shape[0] - 1);
    for (let axis = 0; axis < axes; axis++) place[axis] = axis === 0 ? first : index[axis];
    for (let round = 0; ; round++) {
      inMean.read(place, means, at);
      if (round === INVERSIONS) break;
      for (let axis = 0; axis < axes; axis++)
        place[axis] +=
          INVERSION_STEP *
          ((axis === 0 ? first : index[axis]) - means[at + axis] * (shape[axis] - 1) - place[axis]);
    }
    places.set(place, at);
  }
  return { places, means };
}

/** For each node of that grid, where a sample is read relative to the node, and its own motion there, in snapshots and voxels. */
function readings(
  { shape, times }: AlignedFronts,
  { displacement, motion }: AlignedSample,
  { places, means }: ReturnType<typeof templatePlaces>,
  snapshot: number,
  share: number,
): Volume {
  const [grid, axes, { channels }] = [displacement.shape, shape.length + 1, READING];
  const [oneTime, extents] = [grid.with(0, 1), [times.length, ...shape].map((count) => share * (count - 1))];
  const [inDisplacement, inMotion] = [new Multilinear(displacement), motion && new Multilinear(motion)];
  const [index, place, own] = [new Int32Array(axes), new Float64Array(axes), new Float64Array(axes)];
  const { data } = emptyVolume(oneTime, channels);
  for (let at = 0, to = 0; at < places.length; at += axes, to += channels, advance(index, oneTime)) {
    for (let axis = 0; axis < axes; axis++) place[axis] = places[at + axis];
    inDisplacement.read(place, own);
    for (let axis = 0; axis < axes; axis++) {
      const shift = own[axis] - means[at + axis];
      data[to + (axis === 0 ? READING.time : READING.shift + axes - 1 - axis)] = shift * extents[axis];
      place[axis] = index[axis] + shift * (grid[axis] - 1);
    }
    if (!motion || !inMotion) continue;
    // A motion belongs half way between its two snapshots.
    place[0] = ((snapshot + data[to + READING.time] - 0.5) / (times.length - 2)) * (motion.shape[0] - 1);
    inMotion.read(place, own);
    for (let axis = 1; axis < axes; axis++)
      data[to + READING.motion + axes - 1 - axis] = own[axis] * extents[axis];
  }
  return { shape: grid.slice(1), channels, data };
}

/** Adds weight · the row at a fractional index of a table of `count` rows, taken linearly. */
export function addBetween(
  into: Float64Array,
  weight: number,
  table: Float32Array | Float64Array,
  index: number,
  count: number,
): void {
  const before = clamp(Math.floor(index), 0, Math.max(count - 2, 0));
  const fraction = index - before;
  [1 - fraction, fraction].forEach((share, k) => {
    const [start, factor] = [(before + k) * into.length, weight * share];
    if (factor !== 0) for (let j = 0; j < into.length; j++) into[j] += factor * table[start + j];
  });
}

/** For a weight of each sample, gives [fields, voxels] at a fractional index of the snapshots. */
export function transported(
  fronts: AlignedFronts,
  weights: Float64Array,
): (snapshot: number) => Float64Array {
  const { samples, times, shape, fields, still = [] } = fronts;
  const voxels = product(shape);
  const blendedAt = (snapshot: number): Float64Array => {
    const images = new Float64Array(fields.length * voxels);
    samples.forEach((sample, i) => addBetween(images, weights[i], sample.images, snapshot, times.length));
    return images;
  };
  if (still.length === fields.length) return blendedAt;
  const mean = emptyVolume(samples[0].displacement.shape, samples[0].displacement.channels);
  samples.forEach(({ displacement }, i) => addScaled(mean.data, weights[i], displacement.data));
  return (snapshot) => {
    const [images, template] = [
      new Float64Array(fields.length * voxels),
      templatePlaces(mean, snapshot / (times.length - 1 || 1)),
    ];
    samples.forEach((sample, i) => {
      const share = clamp(Math.abs(weights[i]) / LEAST_MOVED_WEIGHT - 1, 0, 1);
      if (share === 0) addBetween(images, weights[i], sample.images, snapshot, times.length);
      else
        addMoved(
          images,
          weights[i],
          fronts,
          sample.images,
          readings(fronts, sample, template, snapshot, share),
          snapshot,
        );
    });
    const blended = still.length > 0 ? blendedAt(snapshot) : images;
    for (const field of still)
      images.set(blended.subarray(field * voxels, (field + 1) * voxels), field * voxels);
    return images;
  };
}
