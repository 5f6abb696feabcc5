import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';
import { LONG_UNIT_SUITES } from './test/longSuites';

/** These replace a module, so they cannot share theirs with other files. */
const MOCKING = ['test/platforms.test.ts', 'test/extension/sidebar.test.ts', 'test/webview/viewer.test.ts'];

export default defineConfig(({ mode }) => ({
  // As in the build, TensorFlow.js must come from its ES modules, which Node alone cannot resolve.
  resolve: {
    alias: [
      { find: /^@tensorflow\/(tfjs-core|tfjs-backend-wasm)$/, replacement: '@tensorflow/$1/dist/index.js' },
    ],
  },
  test: {
    projects: [
      {
        extends: true,
        // These files share their modules, which saves loading and compiling the engine for each.
        test: {
          name: 'shared',
          include: ['test/**/*.test.ts'],
          exclude: ['test/vscode/**', ...MOCKING, ...(mode === 'short' ? LONG_UNIT_SUITES : [])],
          isolate: false,
        },
      },
      { extends: true, test: { name: 'apart', include: MOCKING } },
    ],
    globalSetup: 'test/setUp.ts',
    setupFiles: 'test/support/hooks.ts',
    reporters: ['default', './test/support/skipReporter.ts'],
    maxWorkers: '100%',
    // Compiling the engine takes longer than most tests do.
    experimental: { fsModuleCache: true, fsModuleCachePath: resolve('.cache', 'vitest') },
    // Fits make many short-lived arrays, which a larger young generation collects less often.
    execArgv: ['--max-semi-space-size=64'],
    // These only end a test that hangs, so they leave room for a machine that is several times as slow.
    testTimeout: 360_000,
    hookTimeout: 360_000,
    env: { WGLASDI_CACHE_MB: '0', WGLASDI_STATE_DIR: resolve('.cache', 'state') },
    server: { deps: { inline: [/@tensorflow\/[^/]+\/dist\//] } },
  },
}));
