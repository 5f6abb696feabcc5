import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';
import { delimiter, dirname, join, resolve } from 'node:path';
import util from 'node:util';
import type { BackendChoice } from '../../config/backends';

export interface BackendRequest {
  choice: BackendChoice;
  /** A folder in which a native package is installed. */
  path?: string;
}

export type NativeBackend = keyof typeof NATIVE_PACKAGES;

export const NATIVE_PACKAGES = { gpu: '@tensorflow/tfjs-node-gpu', cpu: '@tensorflow/tfjs-node' };

/** Generous, since loading the GPU's libraries can be slow. It only has to end a probe that hangs. */
const PROBE_LIMIT_MS = 120_000;

/** A native library that does not suit the machine can crash its process, so it is tried in another one first. */
const PROBE = `
const [script, kind] = process.argv.slice(1);
require('node:util').isNullOrUndefined ??= (value) => value == null;
const tf = require(script);
tf.setBackend('tensorflow').then((isReady) => {
  const refuse = (cause) => (console.log(cause), process.exit(1));
  if (!isReady) refuse('its back end did not start');
  if (!tf.version_core.startsWith('4.')) refuse('it is version ' + tf.version_core + ', and version 4 is needed');
  if (kind === 'gpu' && !tf.backend().isUsingGpuDevice) refuse('it finds no GPU');
  if (tf.matMul(tf.tensor2d([[1, 2]]), tf.tensor2d([[3], [4]])).dataSync()[0] !== 11) refuse('it multiplies wrongly');
});`;

/** The package's script, as Node would find it from one of the folders. */
export function findPackage(kind: NativeBackend, folders: string[]): string | undefined {
  for (const folder of folders) {
    try {
      return createRequire(join(resolve(folder), 'index.js')).resolve(NATIVE_PACKAGES[kind]);
    } catch {
      // Try the next folder.
    }
  }
  return undefined;
}

/** How to get a package that works on this system. `where` names the folder to install it in. */
export function installAdvice(
  kind: NativeBackend,
  where: string,
  platform: string = process.platform,
): string {
  if (kind === 'gpu' && platform === 'darwin') return 'It does not support macOS. Choose another back end.';
  return [
    `Run "npm install ${NATIVE_PACKAGES[kind]}" in ${where}.`,
    ...(platform === 'win32'
      ? ["On Windows, npm may have to compile it, with Python and Visual Studio's C++ tools."]
      : []),
    ...(kind === 'gpu'
      ? ['It needs an NVIDIA GPU with CUDA 11.2 and cuDNN 8.1: CUDA 12 does not serve.']
      : []),
  ].join(' ');
}

/** On Windows, the package's installer often leaves tensorflow.dll where the binding does not look. It does look along PATH. */
function exposeLibrary(script: string): void {
  const folder = join(dirname(script), '..', 'deps', 'lib');
  const { PATH = '' } = process.env;
  if (process.platform === 'win32' && !PATH.includes(folder)) process.env.PATH = PATH + delimiter + folder;
}

/** Why the package cannot be used, if it cannot. */
export function probe(script: string, kind: NativeBackend): Promise<string | undefined> {
  exposeLibrary(script);
  const options = { env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' }, timeout: PROBE_LIMIT_MS };
  return new Promise((done) =>
    execFile(process.execPath, ['-e', PROBE, script, kind], options, (error, stdout, stderr) => {
      if (!error) return done(undefined);
      const said = stdout.trim().split('\n').at(-1) || /^\w*Error: (.*)$/m.exec(stderr)?.[1];
      done(error.signal ? `it crashed with ${error.signal}` : (said ?? `it ended with status ${error.code}`));
    }),
  );
}

/** Loading registers the back end "tensorflow" with the engine, which all copies of TensorFlow.js share. */
export function loadPackage(script: string): void {
  // Version 4.22 calls this function, which Node 23 removed.
  (util as unknown as Record<string, unknown>).isNullOrUndefined ??= (value: unknown): boolean =>
    value === null || value === undefined;
  createRequire(script)(script);
}
