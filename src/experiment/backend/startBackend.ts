import type { Backend } from '../../config/backends';
import { InputError } from '../../config/inputError';
import { chooseBackend, ensureBackend } from '../../models/wglasdi/backend/chosenBackend';
import {
  findPackage,
  installAdvice,
  loadPackage,
  NATIVE_PACKAGES,
  probe,
  type BackendRequest,
  type NativeBackend,
} from './nativeBackend';

/** Why a native back end could not be started, if it could not. */
async function startNative(kind: NativeBackend, folders: string[]): Promise<string | undefined> {
  const script = findPackage(kind, folders);
  if (!script) return 'is not installed';
  const fault = await probe(script, kind);
  if (fault) return `cannot be used (${fault})`;
  // The copy of TensorFlow.js that loads first makes the engine, and that must be ours.
  await import('../../models/wglasdi/backend/tensorBackend');
  loadPackage(script);
  chooseBackend('tensorflow');
  await ensureBackend();
  return undefined;
}

/** Settles which back end TensorFlow.js runs on. A native package is looked for at the request's path, or from `folder` up. */
export async function startBackend(
  { choice, path }: BackendRequest = { choice: 'wasm' },
  folder: string = '.',
  note?: (message: string) => void,
): Promise<Backend> {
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
  chooseBackend('wasm');
  return 'wasm';
}
