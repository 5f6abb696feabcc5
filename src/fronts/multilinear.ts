import type { Volume } from './volume';

/**
 * Multilinear interpolation in a volume. Outside, the nearest place inside counts. This is the inner loop of registration
 * and of an aligned prediction, so the last three axes are written out. One that is missing has a step of zero.
 */
export class Multilinear {
  private readonly lasts: Int32Array;
  /** For each of four axes: the entries from a node to the next, and how far toward that the place lies. */
  private readonly steps = new Int32Array(4);
  private readonly fractions = new Float64Array(4);
  private readonly channels: number;
  private readonly data: Float64Array;

  constructor({ shape, channels, data }: Volume) {
    this.lasts = Int32Array.from(shape, (count) => count - 1);
    this.channels = channels;
    this.data = data;
  }

  /** Writes each channel at a `place` in fractional indices. */
  read(place: Float64Array, into: Float64Array, offset: number = 0): void {
    const { lasts, steps, fractions, channels, data } = this;
    let first = 0;
    for (let axis = lasts.length - 1, k = 0, stride = channels; axis >= 0; stride *= lasts[axis--] + 1, k++) {
      const x = place[axis] > 0 ? (place[axis] < lasts[axis] ? place[axis] : lasts[axis]) : 0;
      const below = x | 0;
      first += below * stride;
      fractions[k] = x - below;
      steps[k] = x > below ? stride : 0;
    }
    const dx = steps[0];
    const dy = steps[1];
    const dz = steps[2];
    const x = fractions[0];
    const y = fractions[1];
    const z = fractions[2];
    for (let side = 0; side < (steps[3] ? 2 : 1); side++) {
      for (let c = 0, p = first + side * steps[3]; c < channels; c++, p++) {
        const q = p + dz;
        const nearLow = data[p] + x * (data[p + dx] - data[p]);
        const nearHigh = data[p + dy] + x * (data[p + dy + dx] - data[p + dy]);
        const farLow = data[q] + x * (data[q + dx] - data[q]);
        const farHigh = data[q + dy] + x * (data[q + dy + dx] - data[q + dy]);
        const near = nearLow + y * (nearHigh - nearLow);
        const value = near + z * (farLow + y * (farHigh - farLow) - near);
        into[offset + c] = side ? into[offset + c] + fractions[3] * (value - into[offset + c]) : value;
      }
    }
  }
}
