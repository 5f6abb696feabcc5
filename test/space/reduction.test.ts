import { describe, expect, it } from 'vitest';
import { UNSEEN } from '../../bench/unseenProblems';
import { estimateNoise, estimateNoiseVariances } from '../../src/data/noiseEstimate';
import { observe } from '../../src/data/observation';
import { steadyNoiseVariances } from '../../src/data/steadyNoise';
import { applyNetwork } from '../../src/models/stateSpace/network';
import { carryOver } from '../../src/models/wglasdi/carryOver';
import { combine, rowsOf, tabulate, type Matrix } from '../../src/numerics/matrix';
import { Random } from '../../src/numerics/random';
import { linspace, mean } from '../../src/numerics/vector';
import { createBuiltIn } from '../../src/problems/builtIn/createBuiltIn';
import { lift, project } from '../../src/space/basis';
import { findModes } from '../../src/space/reduction';
import { datasetOf } from '../support/datasets';
import { fitOf } from '../support/fits';
import { asTrajectory, expectClose, maxRelativeError, randomMatrix, smallConfig } from '../support/helpers';

describe('the noise estimate', () => {
  const times = linspace(0, 1, 300).map((t) => t + 0.2 * t * t);
  const signal = tabulate(300, 200, (n, j) => 1000 + 5 * Math.sin(20 * times[n] + j));

  it('finds a level that differs from place to place, on uneven steps', () => {
    const random = new Random(0, 'test');
    const noisy = combine(
      [1, 1],
      [signal, tabulate(300, 200, (_, j) => (j < 100 ? 0.1 : 1) * random.normal())],
    );
    const variances = estimateNoiseVariances(noisy, times);
    expectClose([mean(variances.subarray(0, 100)) / 0.01, mean(variances.subarray(100))], [1, 1], 0.06);
  });

  it('finds next to none in clean data', () => {
    expect(Math.sqrt(mean(estimateNoiseVariances(signal, times)))).toBeLessThan(1e-6);
  });
});

it('takes more splines for a faster signal', () => {
  const times = linspace(0, 1, 300);
  const splinesFor = (frequency) => {
    const snapshots = combine(
      [1, 0.1],
      [tabulate(300, 100, (n, j) => Math.sin(frequency * times[n] + j)), randomMatrix(300, 100)],
    );
    return observe({}, asTrajectory(snapshots, times), smallConfig().refinements).rows.rows;
  };
  expect(splinesFor(1)).toBeLessThanOrEqual(5);
  expect(splinesFor(60)).toBeGreaterThan(30);
});

it('does not smooth away a jump in noisy data, nor take coarse steps for noise', () => {
  const { refinements } = smallConfig();
  const jump = tabulate(60, 200, (n, j) => Number(n > 20) * Math.sin(j) + n / 60);
  const noisy = asTrajectory(combine([1, 0.05], [jump, randomMatrix(60, 200)]), linspace(0, 1, 60));
  expect(observe({}, noisy, refinements).compressed).toBe(false);
  const coarse = tabulate(60, 200, (n, j) => Math.sin(2 * n + j));
  expect(
    Math.max(...observe({}, asTrajectory(coarse, linspace(0, 1, 60)), refinements).noiseVariances),
  ).toBeLessThan(1e-12);
});

describe('the noise of steady cases', () => {
  const noiseIn = (valueAt, level) => {
    const cases = combine([1, level], [tabulate(24, 400, valueAt), randomMatrix(24, 400)]);
    return Math.sqrt(mean(steadyNoiseVariances(rowsOf(cases).map((values) => () => values))));
  };
  const smooth = (i, j) => 300 + Math.sin((3 + i / 12) * (j / 400) * Math.PI);

  it('is found from the singular values', () => expect(noiseIn(smooth, 0.05) / 0.05).toBeCloseTo(1, 1));

  it.each([
    ['a smooth field', smooth],
    ['a moving jump', (i, j) => Number(j > 16 * i + 5)],
    ['narrow peaks that do not overlap', (i, j) => Math.exp(-(((j - 16 * i - 8) / 2) ** 2))],
  ])('is not found in %s', (_, valueAt) => expect(noiseIn(valueAt, 0)).toBeLessThan(1e-6));
});

describe('the basis', () => {
  it.each([0, 0.05, 0.5])('has the true rank at noise level %f', (level) => {
    const [parameters, problem] = [UNSEEN.oscillation.ranges, UNSEEN.oscillation];
    expect(
      datasetOf({ ...smallConfig(`noise.level=${level}`), parameters }, 5, problem).frame.space.basis.modes[0]
        .rows,
    ).toBe(2);
  });

  it('is the same when the samples are streamed', () => {
    const wave = (i) =>
      tabulate(12, 300, (k, j) =>
        [1, 2, 3].reduce((u, m) => u + (Math.sin(m * (i + k * k)) * Math.cos(0.02 * m * j + m)) / m, 0),
      );
    const blocks = [0, 1, 2, 3, 4, 5].map((i) => ({
      count: 12,
      rows: () => combine([1, 0.02], [wave(i), randomMatrix(12, 300, i)]),
      noiseVariances: () => new Float64Array(300).fill(0.02 ** 2),
    }));
    const { layout } = asTrajectory(wave(0), []);
    const [whole, streamed] = [Infinity, 0].map((limit) =>
      findModes(blocks, layout, smallConfig().refinements, limit),
    );
    expect([whole.modes.rows, streamed.modes.rows]).toEqual([3, 3]);
    expectClose(streamed.modes.data.map(Math.abs), whole.modes.data.map(Math.abs), 1e-3);
  });

  it('fits an unseen clean solution better with mode denoising', () => {
    const errorWith = (denoising) => {
      const config = smallConfig(
        'problem.resolution=501',
        'noise.level=0.1',
        `refinements.modeDenoising=${denoising}`,
      );
      const { basis } = datasetOf(config, 9).frame.space;
      const solution = createBuiltIn(config.problem).solve({ a: 0.85, w: 0.95 }) as Matrix;
      return maxRelativeError(solution, lift(basis, project(basis, solution)));
    };
    expect(errorWith(true)).toBeLessThan(0.6 * errorWith(false));
  });
});

it.each([true, false])(
  'carrying a network over to a new basis keeps its function (modes: %s)',
  async (basis) => {
    const config = smallConfig(`refinements.basis=${basis}`, 'training.epochsPerRound=20');
    const [before, after] = [datasetOf(config, 4), datasetOf(config, 9)];
    const { fit } = (await fitOf(before, config, { isLast: false })).handOver;
    const [from, to] = [before, after].map(({ frame }) => ({ ...frame, basis: frame.space.basis }));
    const carried = carryOver(fit, from, to);

    const z = applyNetwork(fit.encoder, project(from.basis, lift(to.basis, after.set.coordinates[4])));
    expectClose(applyNetwork(carried.encoder, after.set.coordinates[4]).data, z.data, 1e-9);
    expectClose(
      applyNetwork(carried.decoder, z).data,
      project(to.basis, lift(from.basis, applyNetwork(fit.decoder, z))).data,
      1e-9,
    );
    expectClose(carried.coefficients[0].data, fit.coefficients[0].data, 1e-7);
  },
);

it.each([0, 0.05])('a jump that passes between snapshots is not taken for noise, of level %d', (level) => {
  const [random, times] = [new Random(0, 'bursts'), linspace(0, 1, 51)];
  const states = tabulate(51, 300, (n, j) => Math.sign(j - 6 * n + 0.5) + level * random.normal());
  const layout = { fields: ['u'], axes: [{ name: 'x', count: 300, first: 0, last: 1 }] };
  const found = Math.sqrt(mean(estimateNoise({ ...states, times, layout })));
  expect(found).toBeLessThan(1.6 * level + 0.01);
  expect(found).toBeGreaterThanOrEqual(0.8 * level);
});

it.each([0, 1e-3, 1])('a sudden start between few snapshots is not taken for noise, of level %d', (level) => {
  const [random, times] = [new Random(0, 'start'), linspace(0, 1, 11)];
  // Heat enters a long bar, whose far end holds only the round-off of a text file.
  const heat = (t: number, x: number) => (t > 0 ? 100 * Math.exp(-(x ** 2) / t) : 0);
  const states = tabulate(11, 600, (n, j) => heat(times[n], (j + 1) / 50) + (level + 1e-6) * random.normal());
  const layout = { fields: ['T'], axes: [{ name: 'x', count: 600, first: 0, last: 1 }] };
  const found = Math.sqrt(mean(estimateNoise({ ...states, times, layout })));
  expect(found).toBeLessThan(1.6 * level + 1e-4);
  expect(found).toBeGreaterThanOrEqual(0.6 * level);
});
