// Values on a regular grid of up to four axes, and the linear filters that registration needs.
import { clamp, product, range, sum } from '../numerics/vector';

export interface Volume {
  /** Slowest first. In a volume over time, that is axis 0. */
  shape: number[];
  channels: number;
  /** [...shape, channels] */
  data: Float64Array;
}

export function emptyVolume(shape: number[], channels: number): Volume {
  return { shape, channels, data: new Float64Array(product(shape) * channels) };
}

/** The distance between neighbours along each axis, in nodes. */
export function stridesOf(shape: number[]): number[] {
  return shape.map((_, axis) => product(shape.slice(axis + 1)));
}

/** Moves an index on to the next node. After the last it is back at the first. */
export function advance(index: Int32Array, shape: number[]): void {
  for (let axis = shape.length - 1; axis >= 0 && ++index[axis] === shape[axis]; axis--) index[axis] = 0;
}

/** The nodes around a place, with the weights of multilinear interpolation. Outside, the nearest place inside counts. */
export class Corners {
  readonly nodes = new Int32Array(16);
  readonly weights = new Float64Array(16);
  count = 0;

  constructor(private readonly shape: number[]) {}

  /** `place` is in fractional indices. */
  find(place: Float64Array): void {
    const { shape, nodes, weights } = this;
    let [count, stride] = [1, 1];
    nodes[0] = 0;
    weights[0] = 1;
    for (let axis = shape.length - 1; axis >= 0; stride *= shape[axis--]) {
      const x = place[axis] > 0 ? Math.min(place[axis], shape[axis] - 1) : 0;
      const below = x | 0;
      const fraction = x - below;
      for (let k = 0; k < count; k++) nodes[k] += below * stride;
      if (fraction === 0) continue;
      for (let k = 0; k < count; k++) {
        nodes[count + k] = nodes[k] + stride;
        weights[count + k] = weights[k] * fraction;
        weights[k] -= weights[count + k];
      }
      count *= 2;
    }
    this.count = count;
  }
}

type Taps = [index: number, weight: number][];

/** Makes `count` entries along one axis, each a weighted sum of the old ones. An index past an end stands for that end. */
function filtered(
  { shape, channels, data }: Volume,
  axis: number,
  count: number,
  tapsAt: (i: number) => Taps,
): Volume {
  const result = emptyVolume(shape.with(axis, count), channels);
  const [outer, old, inner] = [product(shape.slice(0, axis)), shape[axis], stridesOf(shape)[axis] * channels];
  const into = result.data;
  for (let i = 0; i < count; i++)
    for (const [index, weight] of tapsAt(i)) {
      const j = clamp(index, 0, old - 1);
      for (let o = 0; o < outer && weight !== 0; o++) {
        const from = (o * old + j) * inner;
        const to = (o * count + i) * inner;
        for (let k = 0; k < inner; k++) into[to + k] += weight * data[from + k];
      }
    }
  return result;
}

function normalised(taps: Taps): Taps {
  const total = sum(taps.map(([, weight]) => weight));
  return taps.map(([index, weight]) => [index, weight / total]);
}

/** Every snapshot of a study is resized alike. */
const knownTents = new Map<string, Taps[]>();

/** For each of `count` entries that span as much as the `old` ones. */
function tentTaps(old: number, count: number): Taps[] {
  const [key, step] = [`${old} ${count}`, (old - 1) / Math.max(count - 1, 1)];
  const radius = Math.max(step, 1);
  const taps =
    knownTents.get(key) ??
    range(count).map((i) => {
      const first = Math.ceil(i * step - radius);
      const near = range(Math.floor(i * step + radius) - first + 1).map((k) => first + k);
      return normalised(near.map((j) => [j, Math.max(1 - Math.abs(j - i * step) / radius, 0)]));
    });
  knownTents.set(key, taps);
  return taps;
}

/** The same extent in another shape: interpolated linearly where that is finer, and averaged where it is coarser. */
export function resized(volume: Volume, shape: number[]): Volume {
  return shape.reduceRight((now, count, axis) => {
    if (count === now.shape[axis]) return now;
    const taps = tentTaps(now.shape[axis], count);
    return filtered(now, axis, count, (i) => taps[i]);
  }, volume);
}

/** With a Gaussian of this standard deviation in nodes, along all axes but time. */
export function blurredInSpace(volume: Volume, width: number): Volume {
  const radius = Math.ceil(2 * width);
  const bell = normalised(
    range(2 * radius + 1).map((k) => [k - radius, Math.exp(-0.5 * ((k - radius) / width) ** 2)]),
  );
  return volume.shape.reduce(
    (now, count, axis) =>
      axis === 0 ? now : filtered(now, axis, count, (i) => bell.map(([k, w]) => [i + k, w])),
    volume,
  );
}

/** Central differences, for each node. */
export function slopeAlong(volume: Volume, axis: number): Volume {
  return filtered(volume, axis, volume.shape[axis], (i) => [
    [i + 1, 0.5],
    [i - 1, -0.5],
  ]);
}

/** A view of the times from `first` up to `end`. */
export function timeRange({ shape, channels, data }: Volume, first: number, end: number): Volume {
  const size = data.length / shape[0];
  return { shape: shape.with(0, end - first), channels, data: data.subarray(first * size, end * size) };
}
