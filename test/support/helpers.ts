import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { parseConfig } from '../../src/config/loadConfig';
import { tabulate } from '../../src/numerics/matrix';
import { Random } from '../../src/numerics/random';
import { measureError } from '../../src/validate/measuredError';

export function expectClose(actual, expected, tolerance) {
  expect(actual.length).toBe(expected.length);
  let worst = 0;
  for (let i = 0; i < actual.length; i++) worst = Math.max(worst, Math.abs(actual[i] - expected[i]));
  expect(worst).toBeLessThanOrEqual(tolerance);
}

export function randomMatrix(rows, columns, seed = 0) {
  const random = new Random(seed, 'test matrix');
  return tabulate(rows, columns, () => random.normal());
}

export function maxRelativeError(reference, prediction) {
  return measureError(asTrajectory(reference, []), prediction).relative;
}

/** Snapshots of one field on a line. */
export function asTrajectory(states, times) {
  return {
    ...states,
    times,
    layout: { fields: ['u'], axes: [{ name: 'x', count: states.columns, first: 0, last: 1 }] },
  };
}

/** A folder for one test file, removed afterwards. Returns a function that names paths in it. */
export function scratchFolder() {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'wglasdi é ')));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  return (...parts) => join(root, ...parts);
}

/** 1D Burgers small enough to train in about a second. */
export const SMALL_CONFIG = {
  problem: { type: 'burgers1d', resolution: 101, steps: 100 },
  parameters: { a: { min: 0.7, max: 0.9, points: 5 }, w: { min: 0.9, max: 1.1, points: 5 } },
  noise: { level: 0.02 },
  sampling: { type: 'greedy', samples: 7 },
  autoencoder: { latent: 3, hidden: [16] },
  dynamics: { degree: 1 },
  refinements: { start: 'modes' },
  training: { epochs: 100, epochsPerRound: 40 },
};

export function smallConfig(...overrides) {
  return parseConfig(JSON.stringify(SMALL_CONFIG), 'small', overrides);
}
