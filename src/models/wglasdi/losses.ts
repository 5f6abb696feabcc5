import * as tf from '@tensorflow/tfjs-core';
import type { Library } from '../stateSpace/library';
import type { Network } from '../stateSpace/network';
import { forward, libraryTerms } from './tensorModel';

type Tensor = tf.Tensor2D;

/** Some samples' trajectories. Rows run over times, and within each time over the samples. */
export interface Batch {
  /** u, [times · samples, coordinates]. */
  states: Tensor;
  /** D u, shaped like u. */
  stateRates: Tensor;
  /** P and D, [times, times]: row n is the test centred on time n, or zero where there is none. */
  values: Tensor;
  derivatives: Tensor;
  /** [times, times]: the integral from the start to each time, for a library with memory. */
  integrals?: Tensor;
}

export interface TensorModel {
  encoder: Network<Tensor>;
  decoder: Network<Tensor>;
  library: Library;
  /** Ξ of the batch's samples, [samples, terms, latent]. */
  coefficients: tf.Tensor3D;
}

/** Sums of squares over the batch; the caller weights them. */
export interface DataLosses {
  /** L_AE, equation (5). */
  reconstruction: tf.Scalar;
  /** L_ż: equation (18) in weak form, and (9) in strong form. */
  latent: tf.Scalar;
  /** L_u̇: equation (23) in weak form, and (10) in strong form. */
  decoded: tf.Scalar;
}

export function squaredNorm(x: tf.Tensor): tf.Scalar {
  return tf.sum(tf.square(x));
}

/** Applies an operator over the time points to every sample at once. */
function overTime(operator: Tensor, x: Tensor): Tensor {
  return tf.reshape(tf.matMul(operator, tf.reshape(x, [operator.shape[1], -1])), x.shape);
}

/** Θ(z) Ξ of equation (7), each sample with its own Ξ. */
function identifiedRates({ library, coefficients }: TensorModel, z: Tensor, integrals?: Tensor): Tensor {
  const [samples, terms] = coefficients.shape;
  const present = libraryTerms(library, z);
  const all = integrals
    ? tf.concat([present, overTime(integrals, tf.slice(present, [0, 0], [-1, library.size + 1]))], 1)
    : present;
  const bySample = tf.transpose(tf.reshape(all, [-1, samples, terms]), [1, 0, 2]);
  return tf.reshape(tf.transpose(tf.matMul(bySample, coefficients), [1, 0, 2]), z.shape);
}

/**
 * Type I: J_e D u of equation (16) against P Θ(z) Ξ of (13), and J_d P Θ(z) Ξ of (21) against D u. Each Jacobian is taken
 * at the test's centre. With the strong operators these are equations (8) and (11), and the loss is gLaSDI's.
 */
export function typeOneLosses(
  model: TensorModel,
  { states: u, stateRates: Du, values: P, integrals }: Batch,
): DataLosses {
  const encoded = forward(model.encoder, u);
  const decoded = forward(model.decoder, encoded.value);
  const rates = overTime(P, identifiedRates(model, encoded.value, integrals));
  return {
    reconstruction: squaredNorm(tf.sub(decoded.value, u)),
    latent: squaredNorm(tf.sub(encoded.jacobianTimes(Du), rates)),
    decoded: squaredNorm(tf.sub(decoded.jacobianTimes(rates), Du)),
  };
}

/** Type II: D z of equation (17) against P Θ(z) Ξ of (13), and D û of (22) against D u. */
export function typeTwoLosses(
  model: TensorModel,
  { states: u, values: P, derivatives: D, integrals }: Batch,
): DataLosses {
  const z = forward(model.encoder, u).value;
  const error = tf.sub<Tensor>(forward(model.decoder, z).value, u);
  return {
    reconstruction: squaredNorm(error),
    latent: squaredNorm(tf.sub(overTime(D, z), overTime(P, identifiedRates(model, z, integrals)))),
    decoded: squaredNorm(overTime(D, error)),
  };
}
