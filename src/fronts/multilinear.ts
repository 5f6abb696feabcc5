import { product } from '../numerics/vector';
import { advance, type Volume } from './volume';

/** [nodes, axes]: the indices of each node of a grid. */
export function nodePlaces(shape: number[]): Float64Array {
  const [places, index] = [new Float64Array(product(shape) * shape.length), new Int32Array(shape.length)];
  for (let at = 0; at < places.length; advance(index, shape))
    for (let axis = 0; axis < index.length; axis++) places[at++] = index[axis];
  return places;
}

const within = (x: number, last: number): number => (x > 0 ? (x < last ? x : last) : 0);

/**
 * [places, channels]: multilinear interpolation at `places` [places, axes], in fractional indices. Outside, the nearest place
 * inside counts. This is the inner loop of registration and of an aligned prediction, so the axes are written out.
 */
export function readAt(
  { shape, channels, data }: Volume,
  places: Float64Array,
  into: Float64Array = new Float64Array((places.length / shape.length) * channels),
): Float64Array {
  const axes = shape.length;
  const [nw, nz, ny, nx] = [1, 1, 1, ...shape].slice(-4);
  const [line, plane, block] = [channels * nx, channels * nx * ny, channels * nx * ny * nz];
  for (let at = axes - 1, to = 0; at < places.length; at += axes, to += channels) {
    let x = within(places[at], nx - 1);
    let y = ny > 1 ? within(places[at - 1], ny - 1) : 0;
    let z = nz > 1 ? within(places[at - 2], nz - 1) : 0;
    let w = nw > 1 ? within(places[at - 3], nw - 1) : 0;
    const first = (x | 0) * channels + (y | 0) * line + (z | 0) * plane + (w | 0) * block;
    x -= x | 0;
    y -= y | 0;
    z -= z | 0;
    w -= w | 0;
    // On a node, the next one may not exist.
    const dx = x > 0 ? channels : 0;
    const dy = y > 0 ? line : 0;
    for (let side = 0; side < (w > 0 ? 2 : 1); side++)
      for (let c = 0, p = first + side * block; c < channels; c++, p++) {
        const low = data[p] + x * (data[p + dx] - data[p]);
        const high = data[p + dy] + x * (data[p + dy + dx] - data[p + dy]);
        let value = low + y * (high - low);
        if (z > 0) {
          const q = p + plane;
          const farLow = data[q] + x * (data[q + dx] - data[q]);
          const farHigh = data[q + dy] + x * (data[q + dy + dx] - data[q + dy]);
          value += z * (farLow + y * (farHigh - farLow) - value);
        }
        into[to + c] = side ? into[to + c] + w * (value - into[to + c]) : value;
      }
  }
  return into;
}
