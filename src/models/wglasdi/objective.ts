import * as tf from '@tensorflow/tfjs-core';
import type { Matrix } from '../../numerics/matrix';
import { toTensor } from './backend/tensorBackend';

/** Gives the tensor that stands for one of the parameter matrices during a step. */
export type TensorOf = (parameter: Matrix) => tf.Tensor2D;

/** One share of a loss, as named terms that are already weighted. */
export type LossShare = (tensorOf: TensorOf) => Record<string, tf.Scalar>;

/** A loss over some matrices, split into shares small enough to differentiate one at a time. */
export interface Objective {
  parameters: Matrix[];
  shares: LossShare[];
  /** Frees the tensors that hold the data. */
  dispose(): void;
}

export interface Gradient {
  terms: Record<string, number>;
  total: number;
  /** One for each parameter matrix. */
  gradients: Float32Array[];
}

export function differentiate({ parameters, shares }: Objective): Gradient {
  const result: Gradient = {
    terms: {},
    total: 0,
    gradients: parameters.map(({ data }) => new Float32Array(data.length)),
  };
  for (const share of shares) {
    tf.tidy(() => {
      const tensors = parameters.map(toTensor);
      const lossOf = (): tf.Scalar => {
        const terms = share((parameter) => tensors[parameters.indexOf(parameter)]);
        for (const [name, term] of Object.entries(terms))
          result.terms[name] = (result.terms[name] ?? 0) + term.dataSync()[0];
        return tf.addN(Object.values(terms));
      };
      // The engine's own entry point, because tf.grads refuses a parameter that a share does not use.
      const { value, grads } = tf.engine().gradients(lossOf, tensors);
      result.total += value.dataSync()[0];
      grads.forEach((gradient: tf.Tensor | undefined, k) => {
        const values = gradient?.dataSync() ?? [];
        const sum = result.gradients[k];
        for (let i = 0; i < values.length; i++) sum[i] += values[i];
      });
    });
  }
  return result;
}
