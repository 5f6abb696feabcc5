// Between values at a site's nodes and an image on the raster.
import { row, type Matrix } from '../numerics/matrix';
import { clamp, product } from '../numerics/vector';
import { Corners, resized } from './volume';

/** Passes on the finest level. Each takes about half off what is still missed at the nodes. */
const FINEST_PASSES = 4;

/** Multilinear interpolation from an image to some places, as a sparse matrix. */
export class Stencils {
  private readonly starts: Int32Array;
  private readonly voxels: Int32Array;
  private readonly weights: Float64Array;
  /** [voxels]: the sum of each one's weights. */
  private readonly coverage: Float64Array;

  /** `places` are in fractional indices of a raster of the same extent, whose shape is `within`. */
  constructor(
    readonly shape: number[],
    places: Matrix,
    within: number[] = shape,
  ) {
    const [corners, voxels, weights] = [new Corners(shape), Array<number>(), Array<number>()];
    const factors = shape.map((count, axis) => (count - 1) / (within[axis] - 1));
    [this.starts, this.coverage] = [new Int32Array(places.rows + 1), new Float64Array(product(shape))];
    for (let node = 0; node < places.rows; node++) {
      corners.find(row(places, node).map((place, axis) => place * factors[axis]));
      for (let k = 0; k < corners.count; k++) {
        voxels.push(corners.nodes[k]);
        weights.push(corners.weights[k]);
        this.coverage[corners.nodes[k]] += corners.weights[k];
      }
      this.starts[node + 1] = voxels.length;
    }
    [this.voxels, this.weights] = [Int32Array.from(voxels), Float64Array.from(weights)];
  }

  /** Whether each place is a voxel of its own, so that an image holds the values whole. */
  get isExact(): boolean {
    return this.voxels.length === this.starts.length - 1 && this.coverage.every((total) => total <= 1);
  }

  get fillsImage(): boolean {
    return this.coverage.every((total) => total > 0);
  }

  read(image: Float64Array): Float64Array {
    const { starts, voxels, weights } = this;
    const values = new Float64Array(starts.length - 1);
    for (let node = 0, k = 0; node < values.length; node++)
      for (; k < starts[node + 1]; k++) values[node] += weights[k] * image[voxels[k]];
    return values;
  }

  /** Adds to each voxel the weighted mean of what the image misses at the places around it. */
  correct(image: Float64Array, values: Float64Array): void {
    const [{ starts, voxels, weights, coverage }, now] = [this, this.read(image)];
    for (let node = 0, k = 0; node < values.length; node++)
      for (; k < starts[node + 1]; k++)
        image[voxels[k]] += ((values[node] - now[node]) * weights[k]) / coverage[voxels[k]];
  }
}

/** Gives an image that interpolates values at the places, and is smooth across holes (multilevel scattered approximation). */
export function painter(finest: Stencils, places: Matrix): (values: Float64Array) => Float64Array {
  const [{ isExact }, levels] = [finest, [finest]];
  while (!levels[0].fillsImage && Math.max(...levels[0].shape) > 2) {
    const coarser = levels[0].shape.map((count) => Math.max(Math.ceil(count / 2), 2));
    levels.unshift(new Stencils(coarser, places, finest.shape));
  }
  return (values) => {
    let image = {
      shape: levels[0].shape,
      channels: 1,
      data: new Float64Array(product(levels[0].shape)) as Float64Array,
    };
    for (const level of levels) {
      image = resized(image, level.shape);
      level.correct(image.data, values);
    }
    if (isExact) return image.data;
    for (let pass = 1; pass < FINEST_PASSES; pass++) finest.correct(image.data, values);
    const [low, high] = extremesIn(values);
    return image.data.map((value) => clamp(value, low, high));
  };
}

export function extremesIn(values: Float64Array): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (let k = 0; k < values.length; k++) {
    if (values[k] < low) low = values[k];
    if (values[k] > high) high = values[k];
  }
  return [low, high];
}
