import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { writeCases } from '../../bench/caseFiles';
import { drifting, testPoints, trainingPoints, UNSEEN } from '../../bench/unseenProblems';
import { evaluate } from '../../src/analysis/evaluate';
import { loadConfig } from '../../src/config/loadConfig';
import { observe } from '../../src/data/observation';
import { train } from '../../src/experiment/train';
import { ObservationStore } from '../../src/experiment/workers/observationStore';
import { readModel } from '../../src/runs/storedModels';
import { scratchFolder, smallConfig } from '../support/helpers';

const scratch = scratchFolder();
const ignore = () => undefined;

function trainOn(name, problem, ...settings) {
  const splits = {
    train: { points: trainingPoints(problem, 0), noise: problem.noise },
    test: { points: testPoints(problem).slice(0, 8), noise: 0 },
  };
  const configPath = writeCases(scratch(name), problem.solve, splits);
  return train({ config: loadConfig(configPath, settings), configPath }, ignore);
}

it.each(['oscillation', 'furnace', 'twoFields'])(
  'the defaults serve a problem unlike the built-in ones: %s',
  async (name) => {
    const { run, record } = await trainOn(name, UNSEEN[name]);
    const [{ maxError, baseline, estimates, fields = [] }] = await evaluate([run], ignore);
    expect(maxError).toBeLessThan(Math.min(Math.max(1.3 * baseline.maxError, 0.01), 0.025));
    expect(estimates.coverage).toBeGreaterThan(0.7);
    expect(fields.map((field) => field.maxError < 0.04)).toEqual(name === 'twoFields' ? [true, true] : []);
    expect(record.diagnosis.warning).toBeUndefined();
  },
);

it('a start from rest, with a case that ends early, gives a good model and one warning', async () => {
  const { diffusion } = UNSEEN;
  const solve = (point) => {
    const cooling = diffusion.solve(point);
    const rows = point.k === 0.1 ? 150 : cooling.rows;
    const data = cooling.data
      .slice(0, rows * cooling.columns)
      .map((value, i) => cooling.data[i % cooling.columns] - value);
    return { ...cooling, rows, data, times: cooling.times.slice(0, rows) };
  };
  const { run, record } = await trainOn(
    'from rest',
    { ...diffusion, noise: 0.005, solve },
    'autoencoder.hidden=[]',
  );
  const [{ maxScaledError }] = await evaluate([run], ignore);
  expect(maxScaledError).toBeLessThan(0.01);
  expect(readModel(run).times.at(-1)).toBe(1);
  expect(record.diagnosis.warning).toBeUndefined();
  expect(readFileSync(run.file('train.log'), 'utf8').match(/warning: .*/g)).toEqual([
    expect.stringMatching(/train-7\.npz.*stopped early, at time 0\.745/),
  ]);
});

const PINNED = ['dynamics.degree=1', 'autoencoder.hidden=[]'];

it.each([
  ['basis', UNSEEN.sharpFront, ['refinements.maxModes=2', 'autoencoder.latent=2']],
  [
    'autoencoder',
    UNSEEN.wave,
    ['autoencoder.latent=2', 'refinements.correction=false', 'dynamics.memory=false'],
  ],
  [
    'dynamics',
    UNSEEN.oscillation,
    [
      'autoencoder.latent=2',
      'dynamics.ridge=100',
      'dynamics.clock=false',
      'refinements.correction=false',
      'refinements.trajectoryFit=false',
      'refinements.rolloutFinish=false',
    ],
  ],
  ['interpolation', UNSEEN.oscillation, ['autoencoder.latent=2', 'method=pod']],
])('a poor model is put down to its %s', async (cause, problem, settings) => {
  const { record } = await trainOn(cause, problem, ...PINNED, ...settings);
  expect(record.diagnosis).toMatchObject({
    cause,
    warning: expect.stringContaining(`The main cause is the ${cause}`),
  });
});

it('observations that do not fit in memory come back whole from the disk', () => {
  const store = new ObservationStore(scratch('spilled'), 0);
  const observation = observe({}, drifting(50, 20).solve({ c: 0.2, w: 0.1 }), smallConfig().refinements);
  const kept = store.keep(observation);
  expect(kept.rows.data).toEqual(observation.rows.data);
  store.clear();
  expect(() => kept.rows.data).toThrow(/ENOENT/);
});
