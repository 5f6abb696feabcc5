// Bundles every entry point into dist/, with all dependencies inside.
import { build, type BuildOptions } from 'esbuild';
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { configJsonSchema } from '../src/config/schemaComplaints';

const shared: BuildOptions = { bundle: true, outdir: 'dist', logLevel: 'warning', minify: true, keepNames: false, legalComments: 'linked' };

async function main(): Promise<void> {
  mkdirSync('dist', { recursive: true });
  await build({
    ...shared,
    entryPoints: { cli: 'src/cli/main.ts', thread: 'src/worker/thread.ts' },
    platform: 'node',
    target: 'node20',
    // The ES modules of TensorFlow.js can be pruned, and hold the gradients.
    mainFields: ['module', 'main'],
    external: ['vscode'],
  });
  // The back end looks for its binary beside the script: the first where the processor has SIMD, else the second.
  for (const name of ['tfjs-backend-wasm-simd.wasm', 'tfjs-backend-wasm.wasm']) {
    copyFileSync(`node_modules/@tensorflow/tfjs-backend-wasm/dist/${name}`, `dist/${name}`);
  }
  writeFileSync('dist/config.schema.json', JSON.stringify({ ...configJsonSchema(), allowComments: true, allowTrailingCommas: true }));
}

void main();
