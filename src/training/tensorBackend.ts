import '@tensorflow/tfjs-backend-wasm';
import * as tf from '@tensorflow/tfjs-core';
import '@tensorflow/tfjs-core/dist/register_all_gradients';
import type { Matrix } from '../numerics/matrix';
import { mendProductGradients } from './productGradients';
import { replaceSineKernels } from './sineKernels';

let ready: Promise<void> | undefined;

/** Starts TensorFlow.js on its WebAssembly back end, once. */
export function startBackend(): Promise<void> {
  ready ??= (async (): Promise<void> => {
    tf.enableProdMode();
    if (!(await tf.setBackend('wasm')))
      throw new Error('The WebAssembly back end of TensorFlow.js did not load.');
    mendProductGradients();
    replaceSineKernels();
  })();
  return ready;
}

export function toTensor({ rows, columns, data }: Matrix): tf.Tensor2D {
  return tf.tensor2d(new Float32Array(data), [rows, columns]);
}
