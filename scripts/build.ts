// Bundles every entry point into dist/, with all dependencies inside.
import { build, type BuildOptions, type Metafile, type Plugin } from 'esbuild';
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { editorSchema } from '../src/config/editorSchema';
import { buildFmuRuntime } from './fmuRuntime';

const shared = {
  bundle: true,
  outdir: 'dist',
  logLevel: 'warning',
  minify: true,
  legalComments: 'none',
  metafile: true,
  sourcemap: process.argv.includes('--sourcemap'),
} satisfies BuildOptions;

/** The HDF5 library is 5 MB, so it gets a file of its own, which is loaded only for an HDF5 file. */
const hdf5Apart: Plugin = {
  name: 'hdf5-apart',
  setup: (bundler) =>
    bundler.onResolve({ filter: /h5wasm\/dist\/node\/hdf5_util\.js$/ }, () => ({
      path: './h5wasm.mjs',
      external: true,
    })),
};

/** TensorFlow.js is a third of a bundle, which every command and thread would parse. Only a network needs it. */
const tensorflowApart: Plugin = {
  name: 'tensorflow-apart',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^@tensorflow\// }, () => ({ path: './tensorflow.js', external: true })),
};

const TENSORFLOW = `
  import '@tensorflow/tfjs-backend-wasm';
  import '@tensorflow/tfjs-core/dist/register_all_gradients';
  export * from '@tensorflow/tfjs-core';`;

/** The library's public types depend on nothing else, so its two files can be declared on their own. */
function writeDeclarations(): void {
  for (const [source, target] of [
    ['main', 'library'],
    ['types', 'types'],
  ]) {
    const { outputText } = ts.transpileDeclaration(readFileSync(`src/library/${source}.ts`, 'utf8'), {});
    writeFileSync(`dist/${target}.d.ts`, outputText);
  }
}

/** The licence of each package that was bundled, which we must pass on. */
function thirdPartyNotices(metafiles: Metafile[]): string {
  const inputs = metafiles.flatMap((metafile) => Object.keys(metafile.inputs));
  const folders = new Set(
    inputs.flatMap(
      (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path.replace('(disabled):', ''))?.[0] ?? [],
    ),
  );
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(
      readFileSync(join(folder, 'package.json'), 'utf8'),
    ) as Record<string, string>;
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8') : ''}`;
  });
  return notices.join(`\n${'-'.repeat(80)}\n`);
}

async function main(): Promise<void> {
  rmSync('dist', { recursive: true, force: true });
  mkdirSync('dist');
  const results = await Promise.all([
    build({
      ...shared,
      entryPoints: {
        cli: 'src/cli/main.ts',
        extension: 'src/extension/main.ts',
        worker: 'src/worker/main.ts',
        thread: 'src/worker/thread.ts',
        library: 'src/library/main.ts',
      },
      platform: 'node',
      target: 'node20',
      mainFields: ['module', 'main'],
      external: ['vscode'],
      plugins: [hdf5Apart, tensorflowApart],
    }),
    build({
      ...shared,
      stdin: { contents: TENSORFLOW, resolveDir: '.' },
      entryNames: 'tensorflow',
      platform: 'node',
      target: 'node20',
      // Its ES modules hold the gradients. It wants node-fetch only to download a model.
      mainFields: ['module', 'main'],
      external: ['node-fetch'],
    }),
    build({
      ...shared,
      entryPoints: { h5wasm: 'node_modules/h5wasm/dist/node/hdf5_util.js' },
      platform: 'node',
      target: 'node20',
      format: 'esm',
      charset: 'utf8',
      outExtension: { '.js': '.mjs' },
    }),
    build({
      ...shared,
      // The page fetches vtk.js only when it has a mesh to draw.
      entryPoints: {
        dashboard: 'webview/main.ts',
        viewer: 'webview/viewer/vtkPainter.ts',
        signOff: 'webview/signOff/main.ts',
      },
      platform: 'browser',
      target: 'es2022',
    }),
  ]);
  // The back end looks for its binary beside the script: the first where the processor has SIMD, else the second.
  for (const name of ['tfjs-backend-wasm-simd.wasm', 'tfjs-backend-wasm.wasm']) {
    copyFileSync(`node_modules/@tensorflow/tfjs-backend-wasm/dist/${name}`, `dist/${name}`);
  }
  writeDeclarations();
  buildFmuRuntime();
  writeFileSync('dist/config.schema.json', editorSchema());
  writeFileSync('dist/THIRD-PARTY-NOTICES.txt', thirdPartyNotices(results.map(({ metafile }) => metafile)));
}

void main();
