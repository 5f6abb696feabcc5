import * as tf from '@tensorflow/tfjs-core';

function swapLastAxes(x: tf.Tensor): tf.Tensor {
  return tf.transpose(x, x.rank === 2 ? [1, 0] : [0, 2, 1]);
}

/** The gradients of a · b, with the transposes spelt out. `swapped` is dyᵀ, where the caller has it anyway. */
function productGradients(
  dy: tf.Tensor,
  [a, b]: tf.Tensor[],
  swapped?: tf.Tensor,
): Record<'a' | 'b', () => tf.Tensor> {
  // The back end repacks the right factor of every product, so the narrower one goes there.
  const isWidening = dy.shape[dy.rank - 1] > a.shape[a.rank - 1];
  return {
    a: () => tf.matMul(dy, swapLastAxes(b)),
    b: () =>
      isWidening ? swapLastAxes(tf.matMul(swapped ?? swapLastAxes(dy), a)) : tf.matMul(swapLastAxes(a), dy),
  };
}

let stock: tf.GradConfig | undefined;

/** The WebAssembly back end multiplies ten times slower when a transpose flag is set, and the stock gradients set them. */
export function mendProductGradients(): void {
  stock ??= tf.getGradient(tf.BatchMatMul);
  const { gradFunc } = stock;
  tf.registerGradient({
    ...stock,
    gradFunc: (dy, saved, attributes) =>
      attributes.transposeA || attributes.transposeB
        ? gradFunc(dy, saved, attributes)
        : productGradients(dy as tf.Tensor, saved),
  });
  tf.registerGradient({
    kernelName: tf._FusedMatMul,
    inputsToSave: ['a', 'b'],
    gradFunc(dy, saved) {
      const swapped = swapLastAxes(dy as tf.Tensor);
      const bias = (): tf.Tensor => tf.reshape(tf.sum(swapped, -1), [-1]);
      return { ...productGradients(dy as tf.Tensor, saved, swapped), bias };
    },
  });
}

/** x · weights + bias in one kernel. Adding the bias apart, by broadcasting, costs more than the product. */
export function affine(x: tf.Tensor2D, weights: tf.Tensor2D, bias: tf.Tensor2D): tf.Tensor2D {
  // The kernel needs a bias whose storage is flat. A reshape alone keeps the storage, so it is multiplied by 1.
  const inputs = { a: tf.expandDims(x), b: tf.expandDims(weights), bias: tf.mul(tf.reshape(bias, [-1]), 1) };
  const attributes = { transposeA: false, transposeB: false, activation: 'linear' };
  return tf.reshape(tf.engine().runKernel<tf.Tensor>(tf._FusedMatMul, inputs, attributes), [x.shape[0], -1]);
}
