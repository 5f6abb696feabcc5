// The images of a prediction: each sample's, moved to where the fronts are predicted, and then blended.
import { advance, Corners, emptyVolume, resized, type Volume } from '../../fronts/volume';
import { addScaled, clamp, product, range } from '../../numerics/vector';
import {
  INVERSION_STEP,
  INVERSIONS,
  LEAST_MOVED_WEIGHT,
  MOST_AHEAD,
  type AlignedFronts,
  type AlignedSample,
} from './alignedFronts';

/** The snapshot at or before a fractional index, short of the last, and how far past it that is. */
export function snapshotBefore(index: number, count: number): [before: number, fraction: number] {
  const before = clamp(Math.floor(index), 0, Math.max(count - 2, 0));
  return [before, index - before];
}

/**
 * For each node of the displacements' grid at one time, [nodes, axes]: the template's place y in fractional indices of that
 * grid, and the mean displacement there. `time` is a share of the span.
 */
function templatePlaces(mean: Volume, time: number): { places: Float64Array; means: Float64Array } {
  const [{ shape, channels: axes }, corners] = [mean, new Corners(mean.shape)];
  const oneTime = shape.with(0, 1);
  const [places, means] = [0, 1].map(() => new Float64Array(product(oneTime) * axes));
  const [index, place] = [new Int32Array(axes), new Float64Array(axes)];
  for (let at = 0; at < places.length; at += axes, advance(index, oneTime)) {
    const first = time * (shape[0] - 1);
    for (let axis = 0; axis < axes; axis++) place[axis] = axis === 0 ? first : index[axis];
    for (let round = 0; ; round++) {
      corners.find(place);
      corners.read(mean, means, at);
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

/**
 * Where a sample is read for each node of that grid, relative to the node, in snapshots and voxels. The channels are the
 * shift in time, the shift along each axis of space, and then the sample's own motion there.
 */
function readings(
  { shape, times }: AlignedFronts,
  { displacement, motion }: AlignedSample,
  { places, means }: ReturnType<typeof templatePlaces>,
  snapshot: number,
  share: number,
): Volume {
  const [grid, axes] = [displacement.shape, shape.length + 1];
  const [oneTime, extents] = [grid.with(0, 1), [times.length, ...shape].map((count) => share * (count - 1))];
  const result = emptyVolume(grid.slice(1), motion ? 2 * axes - 1 : axes);
  const [corners, ofMotion] = [new Corners(grid), motion && new Corners(motion.shape)];
  const [index, place, own, { data, channels }] = [
    new Int32Array(axes),
    new Float64Array(axes),
    new Float64Array(axes),
    result,
  ];
  for (let at = 0, to = 0; at < places.length; at += axes, to += channels, advance(index, oneTime)) {
    for (let axis = 0; axis < axes; axis++) place[axis] = places[at + axis];
    corners.find(place);
    corners.read(displacement, own);
    for (let axis = 0; axis < axes; axis++) {
      const shift = own[axis] - means[at + axis];
      data[to + axis] = shift * extents[axis];
      place[axis] = index[axis] + shift * (grid[axis] - 1);
    }
    if (!motion || !ofMotion) continue;
    // A motion belongs half way between its two snapshots.
    place[0] = ((snapshot + data[to] - 0.5) / (times.length - 2)) * (motion.shape[0] - 1);
    ofMotion.find(place);
    ofMotion.read(motion, own);
    for (let axis = 1; axis < axes; axis++) data[to + axes + axis - 1] = own[axis] * extents[axis];
  }
  return result;
}

/** Adds weight · a snapshot's images, read at a place, to one voxel of each field. `sizes` are the voxels along z, y and x. */
function addAt(
  into: Float64Array,
  voxel: number,
  weight: number,
  images: Float32Array,
  start: number,
  sizes: Int32Array,
  z: number,
  y: number,
  x: number,
): void {
  const nx = sizes[2];
  const plane = sizes[1] * nx;
  const voxels = sizes[0] * plane;
  let fx = x > 0 ? (x < nx - 1 ? x : nx - 1) : 0;
  let fy = y > 0 ? (y < sizes[1] - 1 ? y : sizes[1] - 1) : 0;
  let fz = z > 0 ? (z < sizes[0] - 1 ? z : sizes[0] - 1) : 0;
  let at = start + (fz | 0) * plane + (fy | 0) * nx + (fx | 0);
  fx -= fx | 0;
  fy -= fy | 0;
  fz -= fz | 0;
  const right = fx > 0 ? 1 : 0;
  const up = fy > 0 ? nx : 0;
  for (let to = voxel; to < into.length; to += voxels, at += voxels) {
    const low = images[at] + fx * (images[at + right] - images[at]);
    let value = low + fy * (images[at + up] + fx * (images[at + up + right] - images[at + up]) - low);
    if (fz > 0) {
      const next = at + plane;
      const high = images[next] + fx * (images[next + right] - images[next]);
      value +=
        fz *
        (high +
          fy * (images[next + up] + fx * (images[next + up + right] - images[next + up]) - high) -
          value);
    }
    into[to] += weight * value;
  }
}

/** Adds weight · a sample, read as `coarse` says. That is brought to the raster one row of voxels at a time. */
function addMoved(
  into: Float64Array,
  weight: number,
  { shape, times }: AlignedFronts,
  images: Float32Array,
  coarse: Volume,
  snapshot: number,
): void {
  const [axes, { channels }] = [shape.length, coarse];
  const sizes = Int32Array.from([1, 1, ...shape].slice(-3));
  const [knots, last] = [coarse.shape[axes - 1], times.length - 1];
  const rows = resized(coarse, shape.with(-1, knots)).data;
  const [step, latest] = [(knots - 1) / (sizes[2] - 1), last * (1 + MOST_AHEAD)];
  // The shifts along t, z, y and x and the motions along z, y and x: at a knot, and their rises to the next.
  const [base, rise] = [new Float64Array(7), new Float64Array(7)];
  const slots = range(channels).map((c) => (c === 0 ? 0 : c <= axes ? c + 3 - axes : c + 6 - 2 * axes));
  for (let line = 0, voxel = 0; line < sizes[0] * sizes[1]; line++) {
    const z = Math.floor(line / sizes[1]);
    const y = line % sizes[1];
    for (let x = 0, knot = -1; x < sizes[2]; x++, voxel++) {
      if (knot < 0 || (x * step >= knot + 1 && knot < knots - 2)) {
        knot = Math.min((x * step) | 0, knots - 2);
        for (let c = 0, at = (line * knots + knot) * channels; c < channels; c++, at++) {
          base[slots[c]] = rows[at];
          rise[slots[c]] = rows[at + channels] - rows[at];
        }
      }
      const f = x * step - knot;
      const time = clamp(snapshot + base[0] + f * rise[0], 0, latest);
      const before = Math.max(Math.min(time | 0, last - 1), 0);
      const past = time - before;
      const later = past < 1 ? past : 1;
      const vz = base[4] + f * rise[4];
      const vy = base[5] + f * rise[5];
      const vx = base[6] + f * rise[6];
      const pz = z + base[1] + f * rise[1] - past * vz;
      const py = y + base[2] + f * rise[2] - past * vy;
      const px = x + base[3] + f * rise[3] - past * vx;
      const start = before * into.length;
      if (later < 1) addAt(into, voxel, weight * (1 - later), images, start, sizes, pz, py, px);
      if (later > 0)
        addAt(into, voxel, weight * later, images, start + into.length, sizes, pz + vz, py + vy, px + vx);
    }
  }
}

/** Adds weight · the row at a fractional index of a table of `count` rows, taken linearly. */
export function addBetween(
  into: Float64Array,
  weight: number,
  table: Float32Array | Float64Array,
  index: number,
  count: number,
): void {
  const [before, fraction] = snapshotBefore(index, count);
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
  const { samples, times } = fronts;
  const mean = emptyVolume(samples[0].displacement.shape, samples[0].displacement.channels);
  samples.forEach(({ displacement }, i) => addScaled(mean.data, weights[i], displacement.data));
  return (snapshot) => {
    const [images, template] = [
      new Float64Array(samples[0].images.length / times.length),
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
    return images;
  };
}
