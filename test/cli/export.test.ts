import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { decodeNpy } from '../../src/formats/npy';
import { wglasdi } from '../support/cli';
import { expectClose, scratchFolder, SMALL_CONFIG } from '../support/helpers';

const scratch = scratchFolder();
const python = ['python3', '/usr/bin/python3', 'python'].find(
  (name) => spawnSync(name, ['-c', 'import numpy']).status === 0,
);
if (!python) console.warn('No Python with NumPy was found, so the exported module is not tested.');

const SCRIPT = `
import sys, numpy as np
from rom import Rom
point = {"w": 1.0, "a": 0.775}
initial = None if sys.argv[1] == "pod" else np.load("solved.npy")[0]
np.save("given.npy", Rom().predict(point, initial))
np.save("interpolated.npy", Rom().predict(point))
`;

it.skipIf(!python).each([
  ['rbf', ['dynamics.interpolation=rbf', 'dynamics.degree=2', 'dynamics.trigonometric=true']],
  [
    'knn',
    [
      'dynamics.interpolation=knn',
      'dynamics.neighbours=3',
      'refinements.basis=false',
      'autoencoder.activation=relu',
      'autoencoder.hidden=[16,8]',
    ],
  ],
  ['pod', ['method=pod']],
])('the exported Python module predicts what we do (%s)', (name, settings) => {
  const [config, run, folder] = [scratch('x.wglasdi.json'), scratch(name), scratch(`${name} export`)];
  const at = ['--param', 'a=0.775', '--param', 'w=1'];
  const read = (file) => decodeNpy(readFileSync(`${folder}/${file}.npy`)).data;
  writeFileSync(config, JSON.stringify({ ...SMALL_CONFIG, sampling: { type: 'grid', samples: 9 } }));
  wglasdi('train', config, '--out', run, ...settings.flatMap((setting) => ['--set', setting]));
  expect(wglasdi('export', run, '--out', folder).status).toBe(0);
  wglasdi('solve', config, ...at, '--out', `${folder}/solved.npy`);
  wglasdi('predict', run, ...at, '--out', `${folder}/ours.npy`);
  execFileSync(python, ['-c', SCRIPT, name], { cwd: folder });
  expectClose(read('given'), read('ours'), 1e-9);
  expectClose(read('interpolated'), read('solved'), 0.05);
  expect(wglasdi('export', run, '--out', folder).stderr).toContain('holds other files');
});
