// FMPy, an importer of FMUs, for the tests.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pythonWith } from './systemPackages';

const FOLDER = resolve('.cache', 'fmpy');
const OWN_PYTHON = resolve(FOLDER, 'bin', 'python');

export const pythonWithFmpy = (): string | undefined =>
  existsSync(OWN_PYTHON) ? OWN_PYTHON : pythonWith(['fmpy']);

// Run as a script, it installs FMPy from conda-forge, where micromamba is present.
if (process.argv[1].endsWith('fmpy.ts') && !pythonWithFmpy()) {
  const { status } = spawnSync(
    'micromamba',
    ['create', '--yes', '--quiet', '--no-pyc', '--prefix', FOLDER, '--channel', 'conda-forge', 'fmpy-base'],
    { stdio: 'ignore', timeout: 180_000 },
  );
  if (status !== 0)
    console.warn('FMPy could not be installed with micromamba, so the tests that use it will be skipped.');
}
