import type { SampleSet } from '../../data/sampleSet';
import { at, stack, tabulate, transpose, zeros, type Matrix } from '../../numerics/matrix';
import { leadingSingularPairs, type LeftSingularPairs } from '../../numerics/svd';
import type { Autoencoder } from './latentOde';
import type { Network } from './network';

/** The widest latent space that is tried unasked. Fitting the ODE costs the cube of the width. */
export const WIDEST_LATENT = 48;

const known = new WeakMap<SampleSet, Map<number, LeftSingularPairs>>();

/** The principal directions of a set's own snapshots, so that a fold's latent space has not seen its test samples. */
function principalDirections(set: SampleSet, size: number): LeftSingularPairs {
  const count = Math.max(size, set.hasModes ? WIDEST_LATENT : 0);
  const byCount = known.get(set) ?? new Map<number, LeftSingularPairs>();
  const pairs = byCount.get(count) ?? leadingSingularPairs(transpose(stack(set.coordinates)), count);
  known.set(set, byCount.set(count, pairs));
  return pairs;
}

/**
 * The linear maps onto a set's leading principal directions and back. `size` is the RMS along the first, so z1
 * has an RMS of 1. If `isLevelled`, a direction that is s times as strong as the first gets an RMS of √s in
 * place of s: enough for a network to notice it, without magnifying its noise as whitening would.
 */
export function principalMaps(
  set: SampleSet,
  latent: number,
  isLevelled: boolean = false,
): { encode: Matrix; decode: Matrix; size: number } {
  const { values, vectors } = principalDirections(set, latent);
  const size = values[0] / Math.sqrt(set.times.length * set.coordinates.length) || 1;
  const scales = values.map(
    // The floor limits the magnification to about 30.
    (value) => size * (isLevelled ? Math.sqrt(Math.max(value / values[0], 1e-3)) : 1),
  );
  const width = set.coordinates[0].columns;
  return {
    encode: tabulate(width, latent, (i, j) => (j < values.length ? at(vectors, j, i) / scales[j] : 0)),
    decode: tabulate(latent, width, (j, i) => (j < values.length ? at(vectors, j, i) * scales[j] : 0)),
    size,
  };
}

/** The minimum of equation (5) without hidden layers, which is principal component analysis. */
export function linearAutoencoder(set: SampleSet, latent: number): Autoencoder {
  const { encode, decode } = principalMaps(set, latent);
  const network = (weights: Matrix): Network => ({
    activation: 'sine',
    layers: [{ weights, bias: zeros(1, weights.columns) }],
  });
  return { encoder: network(encode), decoder: network(decode) };
}
