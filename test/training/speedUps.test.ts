import { setImmediate } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../src/config/loadConfig';
import { normsOver } from '../../src/data/errorMeasures';
import { encodeArchive } from '../../src/formats/numpy/archive';
import { gridPoints } from '../../src/parameters/lattices';
import { createBuiltIn } from '../../src/problems/builtIn/createBuiltIn';
import { createPredictor } from '../../src/rom/predict';
import { indicatorFrom, reducedIndicators, relativeResiduals } from '../../src/sampling/indicator';
import { lift } from '../../src/space/basis';
import { compactStates } from '../../src/space/compactStates';
import { copyingThreads } from '../support/copyingThreads';
import { datasetOf } from '../support/datasets';
import { fitOf } from '../support/fits';
import { expectClose, maxRelativeError, randomMatrix } from '../support/helpers';

const example = (name, resolution, ...settings) =>
  loadConfig(`examples/${name}.wglasdi.json`, [
    `problem.resolution=${resolution}`,
    'problem.steps=40',
    'method=auto',
    'training.epochs=100',
    ...settings,
  ]);
const onOption = () => setImmediate();

// Near the floor that noise sets, networks would not be tried.
it.each([
  [['noise.level=0', 'autoencoder.latent=3', 'refinements.correction=false']],
  [['autoencoder.hidden=[16]']],
])('a fit gives the same model with other threads as without: %s', async (settings) => {
  const config = example('burgers1d', 61, ...settings);
  const dataset = datasetOf(config, 9);
  const helpers = copyingThreads();
  const bytesWith = async (threads) =>
    Buffer.from(encodeArchive((await fitOf(dataset, config, { monitor: onOption, threads })).model));
  expect((await bytesWith(helpers)).equals(await bytesWith(undefined))).toBe(true);
  expect([...helpers.served]).toEqual(
    expect.arrayContaining(['interpolants', 'rate ratios', 'tuning', 'trial']),
  );
});

it('offers a model well before the search ends, whose error is near that of the last', async () => {
  const config = example('burgers1d', 61);
  const [dataset, point] = [datasetOf(config, 9), { a: 0.83, w: 0.97 }];
  const errorOf = ({ surrogate }) =>
    maxRelativeError(
      createBuiltIn(config.problem).solve(point),
      createPredictor({ ...dataset.frame, surrogate })(point),
    );
  let [options, first] = [0, undefined];
  const monitor = () => setImmediate(void options++);
  const onProvisional = async (make) => void (first ??= { options, error: errorOf(await make()) });
  const last = await fitOf(dataset, config, { monitor, onProvisional });
  expect(first.options).toBeLessThan(0.75 * options);
  expect(first.error).toBeLessThan(Math.min(2 * errorOf(last), 0.05));
});

it('a greedy round keeps the structure of the last search, until the samples have grown by half', async () => {
  const config = example('burgers1d', 61);
  const round = async (samples, previous?) => {
    const dataset = datasetOf(config, samples);
    let options = 0;
    const monitor = ({ activity }) => setImmediate(void (options += Number(activity.doing === 'odes')));
    const { handOver, choices, error } = await fitOf(dataset, config, { isLast: false, previous, monitor });
    return { frame: dataset.frame, ...handOver, choices, options, error };
  };
  const first = await round(9);
  const [second, afresh] = [await round(12, first), await round(12)];
  const third = await round(16, second);
  expect([second.kept.samples, third.kept.samples]).toEqual([9, 16]);
  const { library, dynamics } = first.kept.recipe;
  expect(second.kept.recipe).toMatchObject({ library, dynamics });
  expect(second.options).toBeLessThan(Math.min(afresh.options, third.options) / 2);
  expect(second.error).toBeLessThan(1.5 * afresh.error);
});

describe('in reduced coordinates', () => {
  it.each([
    ['burgers1d', 61],
    ['burgers2d', 14],
    ['advection', 16],
  ])('the indicator of %s is that of the whole mesh', async (name, resolution) => {
    const config = example(name, resolution, 'autoencoder.hidden=[]');
    const problem = createBuiltIn(config.problem);
    const { model } = await fitOf(datasetOf(config, 4), config, { isLast: false });
    const [points, residualsAt] = [gridPoints(config.parameters, 9), relativeResiduals(problem, model, 8)];
    const ratios = reducedIndicators(problem, model, points, 8).map(
      (value, k) => value / indicatorFrom(residualsAt(points[k]).values),
    );
    expectClose(ratios, Array(9).fill(1), 1e-5);
    const ranges = { ...model.ranges, Re: { min: 1e3, max: 1e4, points: 3 } };
    expect(!reducedIndicators(problem, { ...model, ranges }, [], 8)).toBe(name === 'burgers2d');
  });

  it('states keep their norms and distances, even beside an offset and in a group smaller than the basis', () => {
    const basis = {
      mean: randomMatrix(1, 40, 1).data.map((value) => 1e5 + value),
      scale: new Float64Array(40).fill(0.01),
      modes: [randomMatrix(2, 10, 2), randomMatrix(4, 30, 5)],
    };
    const groups = [Int32Array.of(0, 5, 9), Int32Array.from({ length: 30 }, (_, j) => 10 + j)];
    const [compact, a, b] = [
      compactStates({ stages: [], basis }, groups, new Float64Array(40).fill(1)),
      randomMatrix(4, 6, 3),
      randomMatrix(4, 6, 4),
    ];
    groups.forEach((whole, k) => {
      const few = compact.groups[k];
      expectClose(normsOver(few, compact.decode(a)), normsOver(whole, lift(basis, a)), 1e-4);
      expectClose(
        normsOver(few, compact.decode(a), compact.decode(b)),
        normsOver(whole, lift(basis, a), lift(basis, b)),
        1e-8,
      );
    });
  });
});
