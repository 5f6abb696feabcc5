// `npm test` has to end within a quarter of an hour, so its `--mode short` leaves these out. `npm run test:all` runs them too.

/** Measurements of accuracy and coverage, and tests that start and kill many processes. */
export const LONG_UNIT_SUITES = [
  'test/cli/backends.test.ts',
  'test/cli/durability.test.ts',
  'test/cli/export.test.ts',
  'test/cli/ownSolver.test.ts',
  'test/experiment/unseen.test.ts',
  'test/outputs/calibration.test.ts',
  'test/package/tutorials.test.ts',
  'test/training/speedUps.test.ts',
];

/** Tests outside the workbench cover most of what these do. */
export const LONG_WORKBENCH_SUITES = [
  'test/vscode/driven.test.ts',
  'test/vscode/meshes.test.ts',
  'test/vscode/ownData.test.ts',
  'test/vscode/processes.test.ts',
  'test/vscode/screening.test.ts',
];
