import type { BackendWasm } from '@tensorflow/tfjs-backend-wasm';
import * as tf from '@tensorflow/tfjs-core';

/** Adding and then subtracting this rounds a double to the nearest whole number. */
const ROUNDER = 2 ** 52 + 2 ** 51;

/** out = sin(x + phase) to single precision: reduce by half turns, then the Taylor polynomial of degree 11. */
function shiftedSine(x: Float32Array, phase: number, out: Float32Array): void {
  for (let i = 0; i < x.length; i++) {
    const angle = x[i] + phase;
    const halfTurns = angle * (1 / Math.PI) + ROUNDER - ROUNDER;
    const r = (angle - halfTurns * Math.PI) * (1 - 2 * (halfTurns & 1));
    const s = r * r;
    out[i] =
      r * (1 + s * (-1 / 6 + s * (1 / 120 + s * (-1 / 5040 + s * (1 / 362880 + s * (-1 / 39916800))))));
  }
}

/** The stock WebAssembly sine and cosine took over half of a training step. These do not branch, and are several times faster. */
export function replaceSineKernels(): void {
  for (const [kernelName, phase] of [
    [tf.Sin, 0],
    [tf.Cos, Math.PI / 2],
  ] as const) {
    tf.unregisterKernel(kernelName, 'wasm');
    tf.registerKernel({
      kernelName,
      backendName: 'wasm',
      kernelFunc({ inputs, backend }) {
        const wasm = backend as BackendWasm;
        const x = inputs.x as tf.TensorInfo;
        const out = wasm.makeOutput(x.shape, 'float32');
        shiftedSine(
          wasm.typedArrayFromHeap(x) as Float32Array,
          phase,
          wasm.typedArrayFromHeap(out) as Float32Array,
        );
        return out;
      },
    });
  }
}
