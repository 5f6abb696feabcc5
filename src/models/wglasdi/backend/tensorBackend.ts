import type { EventEmitter } from 'node:events';
import '@tensorflow/tfjs-backend-wasm';
import * as tf from '@tensorflow/tfjs-core';
import '@tensorflow/tfjs-core/dist/register_all_gradients';
import type { Matrix } from '../../../numerics/matrix';
import { mendProductGradients } from './productGradients';
import { replaceSineKernels } from './sineKernels';

export type BackendName = 'wasm' | 'tensorflow';

/** The WebAssembly module adds listeners that end the process at any stray error, even in a program that handles those. */
async function withoutNewErrorListeners<T>(load: () => Promise<T>): Promise<T> {
  const emitter: EventEmitter = process;
  const events = ['uncaughtException', 'unhandledRejection'];
  const before = events.flatMap((event) => emitter.listeners(event));
  const result = await load();
  for (const event of events)
    for (const listener of emitter.listeners(event))
      if (!before.includes(listener)) emitter.off(event, listener as () => void);
  return result;
}

export async function activateBackend(name: BackendName): Promise<void> {
  tf.enableProdMode();
  if (!(await withoutNewErrorListeners(() => tf.setBackend(name))))
    throw new Error(`The ${name} back end of TensorFlow.js did not load.`);
  // A native package brings its own copies of the gradients, so this comes after it.
  mendProductGradients();
  if (name === 'wasm') replaceSineKernels();
}

export function toTensor({ rows, columns, data }: Matrix): tf.Tensor2D {
  return tf.tensor2d(new Float32Array(data), [rows, columns]);
}
