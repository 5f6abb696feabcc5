// Studies from FEniCSx and OpenFOAM, which bench/studies/make.py makes, trained with default settings.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findPython } from '../scripts/systemPackages';
import { measureCases, WORK, type Case, type Result } from './harness';

const STUDIES = [
  'membrane',
  'reaction',
  'quench',
  'forced',
  'consolidation',
  'cavity',
  'materials',
  'bridge',
];
const PACKAGES = ['openfoam', 'python3-dolfinx', 'python3-gmsh', 'g++', 'python3-dev'];
const FOLDER = join(WORK, 'studies');

export interface StudyResult extends Result {
  about: string;
}

/** A study is made once, and kept. */
export function studyCases(): Case[] {
  const missing = STUDIES.filter((study) => !existsSync(join(FOLDER, study, 'about.txt')));
  if (missing.length > 0) {
    const python = findPython(['dolfinx', 'gmsh'], PACKAGES);
    if (!python) throw new Error(`The studies need these Debian packages: ${PACKAGES.join(', ')}.`);
    execFileSync(python, ['bench/studies/make.py', FOLDER, ...missing], { stdio: 'inherit' });
  }
  return STUDIES.map((label) => ({
    label,
    config: join(FOLDER, label, `${label}.wglasdi.json`),
    settings: [],
  }));
}

export async function measureStudies(): Promise<StudyResult[]> {
  const results = await measureCases('study-runs', studyCases(), { sharesProblem: false });
  return results.map((result) => ({
    ...result,
    about: readFileSync(join(FOLDER, result.label, 'about.txt'), 'utf8').trim(),
  }));
}
