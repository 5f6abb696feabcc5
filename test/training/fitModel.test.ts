import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../src/config/loadConfig';
import { modelName } from '../../src/messages/modelNames';
import { DivergenceError } from '../../src/models/divergence';
import { ensureBackend } from '../../src/models/wglasdi/backend/chosenBackend';
import { gridPoints } from '../../src/parameters/lattices';
import { createBuiltIn } from '../../src/problems/builtIn/createBuiltIn';
import { createPredictor } from '../../src/rom/predict';
import { estimatedModel } from '../../src/training/estimates';
import { fitted } from '../support/closedForm';
import { datasetOf } from '../support/datasets';
import { fitOf } from '../support/fits';
import { maxRelativeError, smallConfig } from '../support/helpers';

const fit = (dataset, config, monitor?) => fitOf(dataset, config, { monitor });

function worstError(model, problem, count) {
  const predict = createPredictor(model);
  return Math.max(
    ...gridPoints(model.ranges, count).map((point) =>
      maxRelativeError(problem.solve(point), predict(point, { initialState: problem.initialState(point) })),
    ),
  );
}

it.each([
  'method=wglasdi',
  'loss.type=I',
  'method=glasdi',
  'method=wlasdi',
  'method=pod',
  'dynamics.interpolation=knn',
  'dynamics.trigonometric=true',
  'dynamics.degree=2',
  'autoencoder.hidden=[]',
  'autoencoder.hidden=[16,12,8]',
  'autoencoder.activation=tanh',
  'refinements.start=parameters',
  'refinements.noiseEstimate=false',
  'refinements.timeSmoothing=false',
  'refinements.basis=false',
  'refinements.normalisation=false',
  'refinements.annealing=false',
  'refinements.rolloutFinish=false',
  'refinements.leastSquares=false',
  'refinements.correction=true',
  'dynamics.interpolation=gp',
])('learns small Burgers with %s', async (setting) => {
  const config = smallConfig(
    `training.epochs=${setting.includes('leastSquares') ? 1500 : 200}`,
    'refinements.correction=false',
    setting,
  );
  const { model } = await fit(datasetOf(config, 9), config);
  // Predicting the mean state would give 30 %.
  expect(worstError(model, createBuiltIn(config.problem), 16)).toBeLessThan(
    setting.includes('[]') ? 0.08 : 0.04,
  );
});

it('ties exact initial states to the denoised starts, and lets one that clearly differs count', async () => {
  const config = smallConfig('noise.level=0.2', 'autoencoder.hidden=[]');
  const [dataset, problem] = [datasetOf(config, 9), createBuiltIn(config.problem)];
  const exactStarts = dataset.points.map((point) => problem.initialState(point));
  const result = await fit(dataset, config);
  const [point, start] = [dataset.points[4], exactStarts[4]];
  const effectOf = (initialState, isDenoised) => {
    const predict = createPredictor(
      estimatedModel(dataset, result, { leading: 'relative', bounds: [], exactStarts, isDenoised }).model,
    );
    return maxRelativeError(predict(point), predict(point, { initialState }));
  };
  expect(effectOf(start, true)).toBeLessThan(0.1 * effectOf(start, false));
  expect(
    effectOf(
      start.map((value) => 1.2 * value),
      true,
    ),
  ).toBeGreaterThan(0.16);
});

it('trains networks under "wglasdi" even where a linear model is exact, and under "auto" does not', async () => {
  const decay = ({ k }, t, x) => Math.exp(-k * t) * Math.sin(Math.PI * x);
  const namedBy = async (method) => {
    const settings = [`method=${method}`, 'autoencoder.hidden=auto', 'training.epochs=10'];
    return modelName((await fitted(decay, { k: { min: 1, max: 2 } }, 5, ...settings)).model, method);
  };
  expect(await namedBy('wglasdi')).toContain('WgLaSDI');
  expect(await namedBy('auto')).toMatch(/weak-form (operator inference|LaSDI)/);
});

it('thresholding leaves sparse equations that still predict', async () => {
  const config = smallConfig('dynamics.degree=2', 'dynamics.threshold=0.2', 'refinements.correction=false');
  const { model } = await fit(datasetOf(config, 9), config);
  const coefficients = [...model.surrogate.coefficients[0].data];
  expect(coefficients.filter((value) => value === 0).length).toBeGreaterThan(coefficients.length / 2);
  expect(worstError(model, createBuiltIn(config.problem), 16)).toBeLessThan(0.04);
});

it('leaks no tensor, whether it finishes or diverges', async () => {
  await ensureBackend();
  const [dataset, before] = [datasetOf(smallConfig(), 4), tf.memory().numTensors];
  await fit(dataset, smallConfig('refinements.start=auto', 'training.epochs=10'));
  await expect(fit(dataset, smallConfig('training.learningRate=1e6'))).rejects.toThrow(DivergenceError);
  expect(tf.memory().numTensors).toBe(before);
});

describe("the paper's recipes", () => {
  async function lossesOf(config, samples) {
    const totals = [];
    const { model } = await fit(
      datasetOf(config, samples),
      config,
      ({ epoch }) =>
        void (epoch && totals.push(epoch.losses.reconstruction + epoch.losses.latent + epoch.losses.decoded)),
    );
    return { model, totals };
  }

  it.each([
    ['burgers1d', 41, [100, 5], 700, 0.01, 0.05],
    // The paper gives these up to 400,000 epochs. A test can only show them setting out.
    ['burgers2d', 10, [100, 5], 250, 0.02, 0.12],
    ['advection', 12, [100, 3], 300, 0.05, 0.25],
    ['vlasov', 8, [1000, 100, 50, 50, 50, 3], 60, 0.8, 0.4],
  ])('%s trains on a coarse mesh', async (name, resolution, widths, epochs, lossLeft, tolerance) => {
    // On so few nodes noise does not average out, and would put a floor under the loss.
    const coarse = [
      `problem.resolution=${resolution}`,
      'problem.steps=30',
      'noise.level=0',
      `training.epochs=${epochs}`,
    ];
    const config = loadConfig(`examples/paper/${name}.wglasdi.json`, coarse);
    const { model, totals }: any = await lossesOf(config, 4);
    const ode = model.surrogate;
    expect(ode.encoder.layers.map(({ weights }) => weights.columns)).toEqual(widths);
    expect([model.space.basis.modes, ode.encoder.bypass, ode.clock, ode.dynamics.interpolation]).toEqual([
      undefined,
      undefined,
      undefined,
      { type: 'knn', neighbours: 4 },
    ]);
    expect(totals.at(-1)).toBeLessThan(lossLeft * totals[0]);
    expect(worstError(model, createBuiltIn(config.problem), 9)).toBeLessThan(tolerance);
  });

  it('burgers1d lowers its loss at full size, where the samples take several batches', async () => {
    const { totals } = await lossesOf(
      loadConfig('examples/paper/burgers1d.wglasdi.json', ['training.epochs=3']),
      4,
    );
    expect(totals[2]).toBeLessThan(totals[0]);
  });
});
