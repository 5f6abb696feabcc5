import type { EventEmitter } from 'node:events';
import '@tensorflow/tfjs-backend-wasm';
import * as tf from '@tensorflow/tfjs-core';
import '@tensorflow/tfjs-core/dist/register_all_gradients';
import type { Backend } from '../../../config/backends';
import { InputError } from '../../../config/inputError';
import type { Matrix } from '../../../numerics/matrix';
import { findPackage, installAdvice, loadPackage, NATIVE_PACKAGES, probe, type BackendRequest, type NativeBackend } from './nativeBackend';
import { mendProductGradients } from './productGradients';
import { replaceSineKernels } from './sineKernels';

let isStarted = false;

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

async function activate(name: 'wasm' | 'tensorflow'): Promise<void> {
  if (!(await withoutNewErrorListeners(() => tf.setBackend(name))))
    throw new Error(`The ${name} back end of TensorFlow.js did not load.`);
  // A native package brings its own copies of the gradients, so this comes after it.
  mendProductGradients();
  if (name === 'wasm') replaceSineKernels();
  isStarted = true;
}

/** Why a native back end could not be started, if it could not. */
async function startNative(kind: NativeBackend, folders: string[]): Promise<string | undefined> {
  const script = findPackage(kind, folders);
  if (!script) return 'is not installed';
  const fault = await probe(script, kind);
  if (fault) return `cannot be used (${fault})`;
  loadPackage(script);
  await activate('tensorflow');
  return undefined;
}

/** Starts TensorFlow.js on the back end asked for. A native package is looked for at the request's path, or from `folder` up. */
export async function startBackend(
  { choice, path }: BackendRequest = { choice: 'wasm' },
  folder: string = '.',
  note?: (message: string) => void,
): Promise<Backend> {
  tf.enableProdMode();
  const faults: string[] = [];
  for (const kind of choice === 'auto' ? (['gpu', 'cpu'] as const) : choice === 'wasm' ? [] : [choice]) {
    const [fault, name] = [await startNative(kind, path ? [path] : [folder]), NATIVE_PACKAGES[kind]];
    if (fault === undefined) return kind;
    if (choice !== 'auto') {
      throw InputError.at(
        undefined,
        `the ${kind} back end needs ${name}, which ${fault}. ${installAdvice(kind, path ?? "the config's folder, or set the back end's path to a folder that has it")}`,
      );
    }
    if (fault !== 'is not installed') faults.push(`${name} ${fault}`);
  }
  if (choice === 'auto')
    note?.(
      `Using the wasm back end: ${faults.join(', and ') || 'no native TensorFlow package is installed'}.`,
    );
  await activate('wasm');
  return 'wasm';
}

/** Starts the WebAssembly back end, unless one is running. */
export async function ensureBackend(): Promise<void> {
  if (!isStarted) await startBackend();
}

export function runsOnWebAssembly(): boolean {
  return !isStarted || tf.getBackend() === 'wasm';
}

export function toTensor({ rows, columns, data }: Matrix): tf.Tensor2D {
  return tf.tensor2d(new Float32Array(data), [rows, columns]);
}
