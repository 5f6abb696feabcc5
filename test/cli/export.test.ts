import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, it } from 'vitest';
import { decodeNpy } from '../../src/formats/numpy/npy';
import { distance, norm } from '../../src/numerics/vector';
import { wglasdi } from '../support/cli';
import { runOnnx } from '../support/exports';
import { expectClose, scratchFolder, SMALL_CONFIG } from '../support/helpers';
import { python, restNeedsPython } from '../support/python';

const scratch = scratchFolder();
const { load } = createRequire(import.meta.url)('../../dist/library.js');
const POINT = { w: 1, a: 0.775 };
const AT = ['--param', 'a=0.775', '--param', 'w=1'];

const SCRIPT = `
import numpy as np
from rom import Rom
point = ${JSON.stringify(POINT)}
np.save("given.npy", Rom().predict(point, np.load("solved.npy")[0]))
np.save("python own.npy", Rom().fields([point, point], "own")["u"][1])
np.save("python interpolated.npy", Rom().predict(point))
`;

async function expectOneAnswer(name, config, run, context) {
  const folder = scratch(`${name} export`);
  const read = (file) => decodeNpy(readFileSync(`${folder}/${file}.npy`)).data;
  expect(wglasdi('export', run, '--out', folder).stdout).toMatch(
    /model\.onnx, README\.md[^]*differs from the model by at most/,
  );
  expect(readFileSync(`${folder}/README.md`, 'utf8')).toContain('| a |  | 0.7 to 0.9 |');
  wglasdi('solve', config, ...AT, '--out', `${folder}/solved.npy`);
  wglasdi('predict', run, ...AT, '--out', `${folder}/own.npy`);
  wglasdi('predict', run, ...AT, '--start', 'interpolated', '--out', `${folder}/interpolated.npy`);
  expect(wglasdi('export', run, '--out', folder).stderr).toContain('holds other files');

  // Agreement would say little of a poor model, or of two starts that are the same within the tolerance.
  expect(distance(read('own'), read('solved')) / norm(read('solved'))).toBeLessThan(0.1);
  expect(() => expectClose(read('own'), read('interpolated'), 1e-5)).toThrow();

  const rom = load(run);
  const flat = (options) => rom.predict(POINT, options).flatMap((state) => [...state]);
  expectClose(flat({}), read('interpolated'), 1e-12);
  expectClose(flat({ start: 'own' }), read('own'), 1e-12);
  const [{ u }] = await runOnnx(`${folder}/model.onnx`, { parameters: [POINT.a, POINT.w], times: rom.times });
  expectClose(u.data, read('own'), 1e-6);
  restNeedsPython(context);
  execFileSync(python, ['-c', SCRIPT], { cwd: folder });
  expectClose(read('given'), read('own'), 1e-6);
  expectClose(read('python own'), read('own'), 1e-6);
  expectClose(read('python interpolated'), read('interpolated'), 1e-6);
}

it.for<any>([
  [
    'trigonometric',
    [
      'dynamics.degree=2',
      'dynamics.trigonometric=true',
      'training.epochs=100',
      'refinements.correction=false',
      'autoencoder.activation=tanh',
    ],
  ],
  [
    "the paper's kind",
    [
      'dynamics.coefficients=perSample',
      'dynamics.memory=false',
      'dynamics.gain=false',
      'refinements.noiseEstimate=false',
      'dynamics.interpolation=knn',
      'dynamics.neighbours=3',
      'refinements.basis=false',
      'refinements.start=random',
      'autoencoder.activation=relu',
      'autoencoder.hidden=[16,8]',
    ],
  ],
])(
  'the command line, the library, Python and ONNX give one answer from either start (%s)',
  async ([name, settings], context) => {
    const [config, run] = [scratch('x.wglasdi.json'), scratch(name)];
    writeFileSync(config, JSON.stringify({ ...SMALL_CONFIG, sampling: { type: 'grid', samples: 4 } }));
    wglasdi('train', config, '--out', run, ...settings.flatMap((setting) => ['--set', setting]));
    await expectOneAnswer(name, config, run, context);
  },
);

it('so does the stored run of format 1', (context) =>
  expectOneAnswer(
    'stored',
    'test/fixtures/run-format-1/small.wglasdi.json',
    'test/fixtures/run-format-1/run',
    context,
  ));
