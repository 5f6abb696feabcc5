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
import { fitModel } from '../../src/training/fitModel';
import { serveJob } from '../../src/training/jobs';
import { datasetOf } from '../support/datasets';
import { expectClose, maxRelativeError, randomMatrix } from '../support/helpers';

const example = (name, resolution, ...settings) =>
  loadConfig(`examples/${name}.wglasdi.json`, [
    `problem.resolution=${resolution}`,
    'problem.steps=40',
    'training.epochs=100',
    ...settings,
  ]);
const onOption = () => setImmediate();

// Near the floor that noise sets, the one trial of networks would stay on the calling thread.
it.each([[['noise.level=0']], [['autoencoder.hidden=[16]']]])(
  'a fit gives the same model with other threads as without: %s',
  async (settings) => {
    const config = example('burgers1d', 61, ...settings);
    const dataset = datasetOf(config, 9);
    const names = new Set();
    // One at a time, and as copies, like a real thread's.
    let queue = Promise.resolve();
    const run = (request) => {
      names.add(request.name);
      const copy = structuredClone(request);
      const reply = queue.then(() => serveJob(copy)).then((result) => structuredClone(result));
      queue = reply.then(() => undefined);
      return reply;
    };
    const bytesWith = async (threads) =>
      Buffer.from(
        encodeArchive((await fitModel(dataset, config, true, undefined, onOption, { threads })).model),
      );
    expect((await bytesWith({ count: 3, run })).equals(await bytesWith(undefined))).toBe(true);
    expect([...names]).toEqual(expect.arrayContaining(['interpolants', 'rate ratios', 'tuning', 'trial']));
  },
);

it('offers a model that predicts before the search has ended', async () => {
  const config = example('burgers1d', 61);
  const [problem, point] = [createBuiltIn(config.problem), { a: 0.83, w: 0.97 }];
  const [offered, stages] = [[], []];
  const monitor = ({ stage }) => setImmediate(void (offered.length > 0 && stages.push(stage)));
  await fitModel(datasetOf(config, 9), config, true, undefined, monitor, {
    onProvisional: async (make) => void offered.push((await make()).model),
  });
  expect(maxRelativeError(problem.solve(point), createPredictor(offered[0])(point))).toBeLessThan(0.05);
  expect(stages.some((stage) => stage.startsWith('trying networks'))).toBe(true);
});

it('a greedy round keeps the structure of the last search, until the samples have grown by half', async () => {
  const config = example('burgers1d', 61);
  const round = async (samples, previous) => {
    const dataset = datasetOf(config, samples);
    let options = 0;
    const { kept, choices } = await fitModel(dataset, config, false, previous, () =>
      setImmediate(void options++),
    );
    return { frame: dataset.frame, kept, choices, options };
  };
  const first = await round(9, undefined);
  const second = await round(12, first);
  expect(second.kept.samples).toBe(9);
  expect(second.options).toBeLessThan(first.options / 2);
  expect((await round(16, second)).kept.samples).toBe(16);
});

describe('in reduced coordinates', () => {
  it.each([
    ['burgers1d', 61],
    ['burgers2d', 14],
    ['advection', 16],
  ])('the indicator of %s is that of the whole mesh', async (name, resolution) => {
    const config = example(name, resolution, 'autoencoder.hidden=[]');
    const problem = createBuiltIn(config.problem);
    const { model } = await fitModel(datasetOf(config, 4), config, false, undefined, onOption);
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
      modes: randomMatrix(6, 40, 2),
    };
    const groups = [Int32Array.of(0, 5, 9), Int32Array.from({ length: 30 }, (_, j) => 10 + j)];
    const [compact, a, b] = [compactStates(basis, groups), randomMatrix(4, 6, 3), randomMatrix(4, 6, 4)];
    groups.forEach((whole, k) => {
      const few = compact.groups[k];
      expectClose(normsOver(few, compact.lift(a)), normsOver(whole, lift(basis, a)), 1e-4);
      expectClose(
        normsOver(few, compact.lift(a), compact.lift(b)),
        normsOver(whole, lift(basis, a), lift(basis, b)),
        1e-8,
      );
    });
  });
});
