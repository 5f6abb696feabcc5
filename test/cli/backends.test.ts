import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, it } from 'vitest';
import { wglasdi } from '../support/cli';
import { scratchFolder, SMALL_CONFIG } from '../support/helpers';

const scratch = scratchFolder();
const required = (name) => `require(${JSON.stringify(resolve('node_modules/@tensorflow', name))})`;

// The native packages download their library, so a stand-in takes their place: a second copy of
// TensorFlow.js that registers its plain JavaScript kernels under the native back end's name.
const STAND_IN = `
  const tf = ${required('tfjs-core')}, { MathBackendCPU } = ${required('tfjs-backend-cpu')};
  tf.registerBackend('tensorflow', () => new MathBackendCPU(), 3);
  for (const kernel of tf.getKernelsForBackend('cpu')) tf.registerKernel({ ...kernel, backendName: 'tensorflow' });
  module.exports = tf;`;

function trainWith(name, packages, ...options) {
  mkdirSync(scratch(name));
  for (const [installed, script] of Object.entries<string>(packages)) {
    mkdirSync(scratch(name, 'node_modules', '@tensorflow', installed), { recursive: true });
    writeFileSync(scratch(name, 'node_modules', '@tensorflow', installed, 'index.js'), script);
  }
  writeFileSync(
    scratch(name, 'x.wglasdi.json'),
    JSON.stringify({ ...SMALL_CONFIG, sampling: { samples: 4 }, training: { epochs: 20 } }),
  );
  const outcome = wglasdi(
    'train',
    scratch(name, 'x.wglasdi.json'),
    '--out',
    scratch(name, 'run'),
    ...options,
  );
  return {
    ...outcome,
    record:
      outcome.status === 0 ? JSON.parse(readFileSync(scratch(name, 'run', 'run.json'), 'utf8')) : undefined,
  };
}

it('trains to the same error on a package found beside the config, or at a given path', () => {
  const native = trainWith('native', { 'tfjs-node': STAND_IN, 'tfjs-node-gpu': STAND_IN });
  const elsewhere = trainWith('elsewhere', {}, '--backend', 'cpu', '--backend-path', scratch('native'));
  const builtIn = trainWith('built in', { 'tfjs-node': STAND_IN }, '--backend', 'wasm');
  expect([native, elsewhere, builtIn].map(({ record }) => record.backend)).toEqual(['cpu', 'cpu', 'wasm']);
  expect(native.record.estimatedMaxError).toBeCloseTo(builtIn.record.estimatedMaxError, 3);
});

it('falls back with one line when a package crashes', () => {
  const { stderr, record } = trainWith('crashing', { 'tfjs-node': "process.kill(process.pid, 'SIGKILL')" });
  expect(stderr).toMatch(
    /^Using the wasm back end: @tensorflow\/tfjs-node cannot be used \(it (crashed|ended).*\)\.$/m,
  );
  expect(record.backend).toBe('wasm');
});

it.each([
  [{}, 'which is not installed. Run "npm install @tensorflow/tfjs-node-gpu"'],
  [{ 'tfjs-node-gpu': STAND_IN }, 'it finds no GPU'],
  [{ 'tfjs-node-gpu': "throw new Error('libcudart is missing')" }, '(libcudart is missing)'],
])('refuses an explicit choice that cannot load %#', (packages, message) => {
  expect(trainWith(message.replace(/\W/g, ''), packages, '--backend', 'gpu')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});
