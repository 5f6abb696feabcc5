// The images of a prediction: each sample's, moved to where the fronts are predicted, and then blended.
import { nodePlaces, readAt } from '../../fronts/multilinear';
import { emptyVolume, type Volume } from '../../fronts/volume';
import { addScaled, clamp, product } from '../../numerics/vector';
import {
  INVERSION_STEP,
  INVERSIONS,
  LEAST_MOVED_WEIGHT,
  type AlignedFronts,
  type AlignedSample,
} from './alignedFronts';
import { addMoved, READING } from './movedImages';

/** Each is [nodes, axes], for the nodes of the displacements' grid at one time. */
interface Template {
  nodes: Float64Array;
  /** The template's place y in fractional indices of that grid, and the mean displacement there. */
  places: Float64Array;
  means: Float64Array;
}

/** `time` is a share of the span. */
function templateAt(mean: Volume, time: number): Template {
  const { shape, channels: axes } = mean;
  const nodes = nodePlaces(shape.with(0, 1));
  for (let at = 0; at < nodes.length; at += axes) nodes[at] = time * (shape[0] - 1);
  const [places, means] = [nodes.slice(), readAt(mean, nodes)];
  for (let round = 0; round < INVERSIONS; round++) {
    for (let axis = 0; axis < axes; axis++)
      for (let at = axis, last = shape[axis] - 1; at < places.length; at += axes)
        places[at] += INVERSION_STEP * (nodes[at] - means[at] * last - places[at]);
    readAt(mean, places, means);
  }
  return { nodes, places, means };
}

/** For each node of that grid, where a sample is read relative to the node, and its own motion there, in snapshots and voxels. */
function readings(
  { shape, times }: AlignedFronts,
  { displacement, motion }: AlignedSample,
  { nodes, places, means }: Template,
  snapshot: number,
  share: number,
): Volume {
  const [grid, axes, { channels }] = [displacement.shape, shape.length + 1, READING];
  const extents = [times.length, ...shape].map((count) => share * (count - 1));
  const [result, read] = [emptyVolume(grid.slice(1), channels), readAt(displacement, places)];
  const { data } = result;
  for (let axis = 0; axis < axes; axis++) {
    const [extent, last] = [extents[axis], grid[axis] - 1];
    const first = axis === 0 ? READING.time : READING.shift + axes - 1 - axis;
    for (let at = axis, to = first; at < read.length; at += axes, to += channels) {
      const shift = read[at] - means[at];
      data[to] = shift * extent;
      read[at] = nodes[at] + shift * last;
    }
  }
  if (!motion) return result;
  // A motion belongs half way between its two snapshots.
  for (let at = 0, to = READING.time; at < read.length; at += axes, to += channels)
    read[at] = ((snapshot + data[to] - 0.5) / (times.length - 2)) * (motion.shape[0] - 1);
  // A place is read before its values are written.
  readAt(motion, read, read);
  for (let axis = 1; axis < axes; axis++) {
    const [extent, first] = [extents[axis], READING.motion + axes - 1 - axis];
    for (let at = axis, to = first; at < read.length; at += axes, to += channels)
      data[to] = read[at] * extent;
  }
  return result;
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
      templateAt(mean, snapshot / (times.length - 1 || 1)),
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
