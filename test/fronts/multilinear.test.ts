import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readAt } from '../../src/fronts/multilinear';
import { advance, emptyVolume } from '../../src/fronts/volume';
import { clamp, product } from '../../src/numerics/vector';

it('reads a multilinear function exactly on one to four axes, and holds it at the edges', () => {
  const axis = fc.tuple(fc.integer({ min: 1, max: 4 }), fc.integer({ min: -4, max: 16 }));
  const channelsAt = (place) => [product(Array.from(place, (x, k) => 1 + (k + 1) * x)), place[0]];
  fc.assert(
    fc.property(fc.array(axis, { minLength: 1, maxLength: 4 }), (axes) => {
      const [shape, place] = [axes.map(([count]) => count), axes.map(([, quarters]) => quarters / 4)];
      const [volume, index] = [emptyVolume(shape, 2), new Int32Array(shape.length)];
      for (let at = 0; at < volume.data.length; at += 2, advance(index, shape))
        volume.data.set(channelsAt(index), at);
      const expected = channelsAt(place.map((x, k) => clamp(x, 0, shape[k] - 1)));
      expect([...readAt(volume, Float64Array.from([...place, ...place]))]).toEqual([
        ...expected,
        ...expected,
      ]);
    }),
    { seed: 1, numRuns: 300 },
  );
});
