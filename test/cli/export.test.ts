import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import * as ort from 'onnxruntime-web';
import { expect, it } from 'vitest';
import { decodeNpy } from '../../src/formats/numpy/npy';
import { combine, fromRows } from '../../src/numerics/matrix';
import { multiply } from '../../src/numerics/products';
import { resample } from '../../src/numerics/resampling';
import { smoothVariant, weightFunction } from '../../src/rom/interpolation';
import { integrateLatent } from '../../src/rom/latentOde';
import { python } from '../support/python';
import { wglasdi } from '../support/cli';
import { expectClose, scratchFolder, SMALL_CONFIG } from '../support/helpers';

const scratch = scratchFolder();

const SCRIPT = `
import sys, numpy as np
from rom import Rom
point = {"w": 1.0, "a": 0.775}
initial = None if sys.argv[1] == "pod" else np.load("solved.npy")[0]
np.save("given.npy", Rom().predict(point, initial))
np.save("interpolated.npy", Rom().predict(point))
`;

async function runOnnx(path, { rows, columns, data }) {
  ort.env.wasm.numThreads = 1;
  const session = await ort.InferenceSession.create(readFileSync(path));
  const outputs = await session.run({
    [session.inputNames[0]]: new ort.Tensor('float32', new Float32Array(data), [rows, columns]),
  });
  const { dims, data: values } = outputs[session.outputNames[0]];
  return { rows: dims[0], columns: dims[1], data: Float64Array.from(values as Float32Array) };
}

/** The recipe of the manual, from the ONNX files and dynamics.json alone. */
async function predictByOnnx(folder, point, initial) {
  const { parameters, samples, coefficients, starts, interpolation, library, odeTimes, correction } =
    JSON.parse(readFileSync(`${folder}/dynamics.json`, 'utf8'));
  const position = parameters.map(({ name, min, max }) => (point[name] - min) / (max - min));
  const weights = (rule) => weightFunction(rule, fromRows(samples))(position);
  const xi = combine(weights(interpolation), coefficients.map(fromRows));
  const decodedFrom = (z) =>
    runOnnx(`${folder}/decoder.onnx`, integrateLatent(library, xi, z.data, odeTimes));
  const decoded = await decodedFrom(await runOnnx(`${folder}/encoder.onnx`, fromRows([initial])));
  if (!correction) return decoded;
  const usual = await decodedFrom(
    multiply(fromRows([weights(smoothVariant(interpolation))]), fromRows(starts)),
  );
  const rest = resample(
    combine(weights(correction.interpolation), correction.values.map(fromRows)),
    correction.times,
    odeTimes,
  );
  return combine(
    [1, correction.odeWeight - 1, 1],
    [decoded, usual, await runOnnx(`${folder}/correction.onnx`, rest)],
  );
}

it.each([
  ['corrected', ['dynamics.interpolation=gp']],
  [
    'rbf',
    [
      'dynamics.interpolation=rbf',
      'dynamics.degree=2',
      'dynamics.trigonometric=true',
      'refinements.correction=false',
      'autoencoder.activation=tanh',
    ],
  ],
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
])('the exported model predicts what we do, in Python and in ONNX (%s)', async (name, settings) => {
  const [config, run, folder] = [scratch('x.wglasdi.json'), scratch(name), scratch(`${name} export`)];
  const at = ['--param', 'a=0.775', '--param', 'w=1'];
  const read = (file) => decodeNpy(readFileSync(`${folder}/${file}.npy`)).data;
  writeFileSync(config, JSON.stringify({ ...SMALL_CONFIG, sampling: { type: 'grid', samples: 9 } }));
  wglasdi('train', config, '--out', run, ...settings.flatMap((setting) => ['--set', setting]));
  expect(wglasdi('export', run, '--out', folder).status).toBe(0);
  wglasdi('solve', config, ...at, '--out', `${folder}/solved.npy`);
  wglasdi('predict', run, ...at, '--out', `${folder}/ours.npy`);
  expect(wglasdi('export', run, '--out', folder).stderr).toContain('holds other files');
  expect(existsSync(`${folder}/correction.onnx`)).toBe(name === 'corrected');
  if (name !== 'pod')
    expectClose(
      (await predictByOnnx(folder, { a: 0.775, w: 1 }, read('solved').slice(0, 101))).data,
      read('ours'),
      1e-5,
    );
  if (!python) return;
  execFileSync(python, ['-c', SCRIPT, name], { cwd: folder });
  expectClose(read('given'), read('ours'), 1e-6);
  expectClose(read('interpolated'), read('solved'), 0.05);
});
