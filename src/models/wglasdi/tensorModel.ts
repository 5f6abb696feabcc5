import * as tf from '@tensorflow/tfjs-core';
import { tabulate } from '../../numerics/matrix';
import { range } from '../../numerics/vector';
import { monomials, type Library } from '../stateSpace/library';
import type { Activation, Network } from '../stateSpace/network';
import { affine } from './backend/productGradients';
import { toTensor } from './backend/tensorBackend';

// The differentiable twins of rom/network.ts and rom/library.ts.

type Tensor = tf.Tensor2D;

const ACTIVATIONS: Record<
  Activation,
  { value: (x: Tensor) => Tensor; slope: (x: Tensor, value: Tensor) => Tensor }
> = {
  sine: { value: (x) => tf.sin(x), slope: (x) => tf.cos(x) },
  relu: { value: (x) => tf.relu(x), slope: (x) => tf.step(x) },
  tanh: { value: (x) => tf.tanh(x), slope: (_, value) => tf.sub(1, tf.square(value)) },
};

export interface ForwardPass {
  value: Tensor;
  /** Row by row, the network's Jacobian at the input times `tangent`. */
  jacobianTimes(tangent: Tensor): Tensor;
}

/** Pushing a tangent through the layers beside the value (forward-mode differentiation) gives Jacobian products with first-order autodiff only. */
export function forward({ activation, layers, bypass }: Network<Tensor>, inputs: Tensor): ForwardPass {
  const { value: activate, slope } = ACTIVATIONS[activation];
  const plusBypass = (outputs: Tensor, x: Tensor): Tensor =>
    bypass ? tf.add(outputs, tf.matMul(x, bypass)) : outputs;
  const hidden: { before: Tensor; after: Tensor }[] = [];
  const outputs = layers.reduce((x, { weights, bias }, depth) => {
    const before = affine(x, weights, bias);
    if (depth === layers.length - 1) return before;
    hidden.push({ before, after: activate(before) });
    return hidden[depth].after;
  }, inputs);
  return {
    value: plusBypass(outputs, inputs),
    jacobianTimes(tangent): Tensor {
      const pushed = layers.reduce((dx, { weights }, depth) => {
        const linear = tf.matMul<Tensor>(dx, weights);
        return depth < hidden.length
          ? tf.mul<Tensor>(linear, slope(hidden[depth].before, hidden[depth].after))
          : linear;
      }, tangent);
      return plusBypass(pushed, tangent);
    },
  };
}

/** Θ(z) without its memory: [rows, latent] to [rows, terms]. The d-th factor of every monomial is picked by one product with a 0/1 matrix. */
export function libraryTerms(library: Library, z: Tensor): Tensor {
  const products = monomials(library);
  const polynomial = range(library.degree)
    .map((d) => {
      const selector = tabulate(library.size, products.length, (i, k) => (products[k][d] === i ? 1 : 0));
      const padding = tabulate(1, products.length, (_, k) => (d < products[k].length ? 0 : 1));
      return affine(z, toTensor(selector), toTensor(padding));
    })
    .reduce((a, b) => tf.mul<Tensor>(a, b));
  return library.trigonometric ? tf.concat([polynomial, tf.sin(z), tf.cos(z)], 1) : polynomial;
}
