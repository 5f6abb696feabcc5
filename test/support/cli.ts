import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { expect } from 'vitest';

export const CLI = resolve('dist/cli.js');

/** Options for a training of about a second. */
export const QUICK = [
  'autoencoder.hidden=[]',
  'dynamics.degree=1',
  'dynamics.memory=false',
  'dynamics.coefficients=shared',
].flatMap((setting) => ['--set', setting]);

/** Runs the built command, as a user would. */
export function wglasdi(...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], { encoding: 'utf8' });
  return { status, stdout, stderr };
}

export function cliJson(...args) {
  const { status, stdout, stderr } = wglasdi(...args, '--json');
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}
