import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

const MOCKING = ['test/platforms.test.ts', 'test/webview/viewer.test.ts'];

export default defineConfig({
  // As in the build, TensorFlow.js must come from its ES modules, which Node alone cannot resolve.
  resolve: {
    alias: [
      { find: /^@tensorflow\/(tfjs-core|tfjs-backend-wasm)$/, replacement: '@tensorflow/$1/dist/index.js' },
    ],
  },
  test: {
    // The files share their modules, which saves loading and compiling the engine for each. Those that replace one cannot.
    poolOptions: { forks: { isolate: false } },
    projects: [
      {
        extends: true,
        test: { name: 'shared', include: ['test/**/*.test.ts'], exclude: ['test/vscode/**', ...MOCKING] },
      },
      { extends: true, test: { name: 'apart', include: MOCKING, pool: 'threads' } },
    ],
    globalSetup: 'test/setUp.ts',
    setupFiles: 'test/support/hooks.ts',
    reporters: ['default', './test/support/skipReporter.ts'],
    maxWorkers: '100%',
    testTimeout: 180_000,
    hookTimeout: 180_000,
    env: { WGLASDI_CACHE_MB: '0', WGLASDI_STATE_DIR: resolve('.cache', 'state') },
    server: { deps: { inline: [/@tensorflow\/[^/]+\/dist\//] } },
  },
});
