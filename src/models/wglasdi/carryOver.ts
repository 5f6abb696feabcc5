import { combine, copy, fromRows, transpose, type Matrix } from '../../numerics/matrix';
import { multiply } from '../../numerics/products';
import type { Design } from '../../parameters/ranges';
import { lift, project, type Basis } from '../../space/basis';
import { fitterOf } from '../stateSpace/coefficientFitters';
import type { Autoencoder } from '../stateSpace/latentOde';
import type { LatentFit } from '../stateSpace/latentFit';
import { applyLayer, mapNetwork, type Network } from '../stateSpace/network';

/** The basis without its offset: how it maps differences of states (power 1), or weights on states (power -1). */
function linearPart(basis: Basis, power: 1 | -1): Basis {
  return {
    ...basis,
    mean: basis.mean.map(() => 0),
    scale: basis.scale.map((scale) => (power > 0 ? scale : 1 / scale)),
  };
}

function rebaseEncoder(original: Network, from: Basis, to: Basis): Network {
  const encoder = mapNetwork(original, copy);
  const move = (weights: Matrix): Matrix =>
    transpose(project(linearPart(to, -1), lift(linearPart(from, -1), transpose(weights))));
  const origin = project(from, fromRows([to.mean]));
  const first = encoder.layers[0];
  encoder.layers[0] = { weights: move(first.weights), bias: applyLayer(first, origin) };
  if (encoder.bypass) {
    const last = encoder.layers[encoder.layers.length - 1];
    last.bias = combine([1, 1], [last.bias, multiply(origin, encoder.bypass)]);
    encoder.bypass = move(encoder.bypass);
  }
  return encoder;
}

function rebaseDecoder(original: Network, from: Basis, to: Basis): Network {
  const decoder = mapNetwork(original, copy);
  const move = (weights: Matrix): Matrix => project(linearPart(to, 1), lift(linearPart(from, 1), weights));
  const last = decoder.layers[decoder.layers.length - 1];
  last.weights = move(last.weights);
  last.bias = project(to, lift(from, last.bias));
  decoder.bypass &&= move(decoder.bypass);
  return decoder;
}

/** The same encoder and decoder of the state, written for another basis. */
export function withAutoencoderFor<T extends Autoencoder>(fit: T, from: Basis, to: Basis): T {
  return {
    ...fit,
    encoder: rebaseEncoder(fit.encoder, from, to),
    decoder: rebaseDecoder(fit.decoder, from, to),
  };
}

/** The same functions of the state, written for a new basis, with coefficients for new samples. */
export function carryOver(fit: LatentFit, from: Design & { basis: Basis }, to: typeof from): LatentFit {
  return {
    ...withAutoencoderFor(fit, from.basis, to.basis),
    coefficients: fitterOf(fit.dynamics).carry(fit, from.samples, to.samples),
  };
}
