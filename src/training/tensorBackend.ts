import '@tensorflow/tfjs-backend-wasm';
import * as tf from '@tensorflow/tfjs-core';
import '@tensorflow/tfjs-core/dist/register_all_gradients';
import type { Matrix } from '../numerics/matrix';
import { replaceSineKernels } from './sineKernels';

function swapLastAxes(x: tf.Tensor): tf.Tensor {
  return tf.transpose(x, x.rank === 2 ? [1, 0] : [0, 2, 1]);
}

/**
 * The WebAssembly back end multiplies ten times slower when a transpose flag is set, and the stock
 * gradient of a product sets them. This one transposes explicitly.
 */
function mendProductGradient(): void {
  const stock = tf.getGradient(tf.BatchMatMul);
  tf.unregisterGradient(tf.BatchMatMul);
  tf.registerGradient({
    ...stock,
    gradFunc(dy, [a, b], attributes) {
      if (attributes.transposeA || attributes.transposeB) return stock.gradFunc(dy, [a, b], attributes);
      const upstream = dy as tf.Tensor;
      return {
        a: (): tf.Tensor => tf.matMul(upstream, swapLastAxes(b)),
        b: (): tf.Tensor => tf.matMul(swapLastAxes(a), upstream),
      };
    },
  });
}

let ready: Promise<void> | undefined;

/** Starts TensorFlow.js on its WebAssembly back end, once. */
export function startBackend(): Promise<void> {
  ready ??= (async (): Promise<void> => {
    tf.enableProdMode();
    if (!(await tf.setBackend('wasm')))
      throw new Error('The WebAssembly back end of TensorFlow.js did not load.');
    mendProductGradient();
    replaceSineKernels();
  })();
  return ready;
}

export function toTensor({ rows, columns, data }: Matrix): tf.Tensor2D {
  return tf.tensor2d(new Float32Array(data), [rows, columns]);
}
