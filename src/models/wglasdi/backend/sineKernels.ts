import type { BackendWasm } from '@tensorflow/tfjs-backend-wasm';
import * as tf from '@tensorflow/tfjs-core';
import { singleSine } from '../../../numerics/sine';

/** The stock WebAssembly sine and cosine take one value at a time, and branch. */
export function replaceSineKernels(): void {
  for (const [kernelName, phase] of [
    [tf.Sin, 0],
    [tf.Cos, 0.5],
  ] as const) {
    tf.unregisterKernel(kernelName, 'wasm');
    tf.registerKernel({
      kernelName,
      backendName: 'wasm',
      kernelFunc({ inputs, backend }) {
        const wasm = backend as BackendWasm;
        const x = inputs.x as tf.TensorInfo;
        const out = wasm.makeOutput(x.shape, 'float32');
        singleSine(
          wasm.typedArrayFromHeap(x) as Float32Array,
          phase,
          wasm.typedArrayFromHeap(out) as Float32Array,
        );
        return out;
      },
    });
  }
}
