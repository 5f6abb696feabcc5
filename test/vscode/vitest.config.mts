import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';
import { LONG_WORKBENCH_SUITES } from '../longSuites';

export default defineConfig(({ mode }) => ({
  test: {
    include: ['test/vscode/*.test.ts'],
    exclude: mode === 'short' ? LONG_WORKBENCH_SUITES : [],
    reporters: ['default', './test/support/skipReporter.ts'],
    // A workbench spends much of its time waiting, so two at once end sooner.
    maxWorkers: 2,
    // These only end a test that hangs, so they leave room for a machine that is several times as slow.
    testTimeout: 360_000,
    // The first run sets up VS Code itself.
    hookTimeout: 600_000,
    expect: { poll: { timeout: 90_000, interval: 100 } },
    globalSetup: 'test/vscode/setUp.ts',
    env: { WGLASDI_CACHE_MB: '0', WGLASDI_STATE_DIR: resolve('.cache', 'state') },
  },
}));
