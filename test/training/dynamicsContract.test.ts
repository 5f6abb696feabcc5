// What every kind of dynamics must do, with each further part that it combines with.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { exportRun } from '../../src/analysis/exportRun';
import { train } from '../../src/experiment/train';
import { decodeNpy } from '../../src/formats/numpy/npy';
import { assess } from '../../src/messages/predictions';
import { createPredictor } from '../../src/rom/predict';
import { readModel } from '../../src/runs/storedModels';
import { measureError } from '../../src/validate/measuredError';
import { configFor, solverOf } from '../support/closedForm';
import { expectClose, scratchFolder } from '../support/helpers';
import { predictExactly, predictPlainly } from '../support/onnxRecipe';
import { python } from '../support/python';

const scratch = scratchFolder();
const { sin, cos, exp, PI } = Math;
/** A damped wave, whose speed and height are the parameters. */
const solve = solverOf(
  ({ c, a }, t, x) => a * exp(-c * t) * (sin(PI * x) * cos(5 * c * t) + sin(2 * PI * x) * sin(5 * c * t)),
);
const [POINT, WANTED] = [{ c: 1.37, a: 2.6 }, Float64Array.of(0, 0.013, 0.5, 1, 1.31)];
const START = solve({ c: 1, a: 2 }).data.slice(0, 24);

const SCRIPT = `
import json, numpy as np
from rom import Rom
rom, point, times = Rom(), ${JSON.stringify(POINT)}, [${WANTED}]
np.save("usual.npy", rom.predict(point, times=times))
np.save("given.npy", rom.predict(point, np.array([${START}]), until=1.2))
print(json.dumps(rom.assess(point, times=times)))
`;

const PARTS = {
  plain: [
    'dynamics.clock=false',
    'dynamics.memory=false',
    'dynamics.degree=1',
    'refinements.correction=false',
  ],
  'a clock, memory and a correction': [
    'dynamics.clock=true',
    'dynamics.memory=true',
    'dynamics.degree=1',
    'refinements.odeWeight=0.5',
  ],
  'networks, a clock and a quadratic library': [
    'dynamics.clock=true',
    'dynamics.memory=false',
    'dynamics.degree=2',
    'autoencoder.hidden=[8]',
    'refinements.start=modes',
    'training.epochs=30',
    'training.learningRate=1e-4',
  ],
};

it('every kind has a fitter', () => {
  expect(Object.keys(FITTERS)).toEqual(Object.keys(DYNAMICS_KINDS));
});

describe.each(
  Object.keys(DYNAMICS_KINDS).flatMap((kind) => Object.keys(PARTS).map((parts) => [kind, parts])),
)('%s dynamics: %s', (kind, parts) => {
  const folder = scratch(`${kind} ${parts} export`);
  let run, model;
  beforeAll(async () => {
    const settings = [
      'sampling.type=grid',
      'sampling.samples=12',
      'autoencoder.latent=2',
      `dynamics.coefficients=${kind}`,
    ];
    const config = configFor(
      { c: { min: 1, max: 2 }, a: { min: 1, max: 4, scale: 'log' } },
      ...settings,
      ...PARTS[parts],
    );
    ({ run } = await train(
      { config, configPath: scratch('x.wglasdi.json'), out: scratch(`${kind} ${parts}`), problem: { solve } },
      () => undefined,
    ));
    model = readModel(run);
    exportRun(run, folder, '.');
  });

  it('is fitted, stored, and integrated to any time', () => {
    expect([model.dynamics.kind, !!model.clock]).toEqual([kind, parts !== 'plain']);
    const predicted = createPredictor(model)(POINT, { times: WANTED });
    expect(measureError(solve(POINT, WANTED), predicted).scaledError).toBeLessThan(0.02);
  });

  it('describes itself, with equations whose trajectories follow the encoder', () => {
    const { description, samples } = run.read('latent');
    expect(description).toContain(DYNAMICS_KINDS[kind].describe(model.dynamics, model));
    expect(samples[5].equations).toEqual([
      expect.stringMatching(/^dz1\/dt = .*z2/),
      expect.stringMatching(/^dz2\/dt = .*z1/),
    ]);
    expectClose(samples[5].identified.flat(), samples[5].encoder.flat(), 0.05);
  });

  it.skipIf(!python)('agrees with the exported Python, in its estimate too', () => {
    const said = JSON.parse(
      execFileSync(python, ['-W', 'ignore', '-c', SCRIPT], { cwd: folder, encoding: 'utf8' }),
    );
    const read = (name) => decodeNpy(readFileSync(`${folder}/${name}.npy`)).data;
    const predict = createPredictor(model);
    expectClose(read('usual'), predict(POINT, { times: WANTED }).data, 1e-6);
    const times = Float64Array.from({ length: 49 }, (_, n) => n / 40);
    expectClose(read('given'), predict(POINT, { initialState: START, times }).data, 1e-6);
    const { estimate, warnings } = assess(model, POINT, { times: WANTED });
    for (const key of ['error', 'low', 'high']) expect(said.estimate[key] / estimate[key]).toBeCloseTo(1, 3);
    expect([said.estimate.measure, said.warnings.length]).toEqual([estimate.measure, warnings.length]);
  });

  it('agrees with the ONNX files: exactly, and nearly by the plain recipe', async () => {
    const ours = createPredictor(model)(POINT, { initialState: START }).data;
    expectClose((await predictExactly(folder, POINT, START)).data, ours, 1e-4);
    expectClose((await predictPlainly(folder, POINT, START)).data, ours, 0.03);
  });
});
