// TensorFlow.js takes about as long to load as a small study takes to read, and many fits train no network. So it is
// loaded when the first one is trained.
import type { BackendName } from './tensorBackend';

let chosen: BackendName = 'wasm';
let activated: Promise<void> | undefined;

/** A native back end's package must be loaded first. */
export function chooseBackend(name: BackendName): void {
  if (name !== chosen) activated = undefined;
  chosen = name;
}

export function ensureBackend(): Promise<void> {
  return (activated ??= import('./tensorBackend').then(({ activateBackend }) => activateBackend(chosen)));
}

export function runsOnWebAssembly(): boolean {
  return chosen === 'wasm';
}
