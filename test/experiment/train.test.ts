import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { evaluate } from '../../src/analysis/evaluate';
import { readCheckpoint } from '../../src/experiment/resuming/checkpoint';
import { train } from '../../src/experiment/train';
import { assess } from '../../src/messages/predictions';
import { cornerPoints } from '../../src/parameters/lattices';
import { createBuiltIn } from '../../src/problems/builtIn/createBuiltIn';
import { RunFolder } from '../../src/runs/runFolder';
import { readModel } from '../../src/runs/storedModels';
import { scratchFolder, smallConfig } from '../support/helpers';

const scratch = scratchFolder();
const ignore = () => undefined;
/** Quicker, for tests that are not about the networks. */
const LINEAR = ['autoencoder.hidden=[]', 'autoencoder.latent=8'];
const request = (name, ...settings) => ({
  config: smallConfig(...settings),
  configPath: scratch('small.wglasdi.json'),
  out: scratch(name),
});
const modelBytes = (run) => readFileSync(run.file('model.npz'));

describe('a greedy run', () => {
  let run, record;
  const events = [];
  beforeAll(async () => {
    ({ run, record } = await train(request('greedy'), (event) => events.push(event)));
  });

  it('starts at the corners and adds distinct samples up to the budget', () => {
    expect(record).toMatchObject({
      status: 'finished',
      stoppedBy: 'samples',
      configFile: '../small.wglasdi.json',
    });
    expect(record.samples.slice(0, 4).map(({ parameters }) => parameters)).toEqual(
      cornerPoints(smallConfig().parameters),
    );
    expect(record.samples.map(({ origin }) => origin)).toEqual([
      ...Array(4).fill('initial'),
      ...Array(3).fill('greedy'),
    ]);
    expect(new Set(record.samples.map(({ parameters }) => JSON.stringify(parameters))).size).toBe(7);
  });

  it("keeps each round's indicator map, the losses and the trajectories", () => {
    expect(run.read('rounds').map(({ samples, indicators }) => [samples, indicators.length])).toEqual([
      [4, 21],
      [5, 20],
      [6, 19],
    ]);
    run
      .read('rounds')
      .forEach(({ indicators }, k) => expect(indicators).toContain(record.samples[4 + k].indicator));
    expect(run.readLosses().at(-1)).toMatchObject({ epoch: 3 * 40 + 100, samples: 7 });
    expect(run.read('latent').samples).toHaveLength(7);
    // The corners stay in every fold.
    expect(run.read('estimates').calibration).toHaveLength(3);
  });

  it('reports progress that never goes back', () => {
    const fractions = events.filter(({ type }) => type === 'progress').map(({ fraction }) => fraction);
    expect(events[0]).toEqual({ type: 'started', run: run.path });
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  });

  it('is accurate, and its estimated ranges hold the measured errors', async () => {
    const [evaluation] = await evaluate([run], ignore);
    expect(evaluation.points).toHaveLength(25);
    expect(evaluation.maxError).toBeLessThan(0.02);
    expect(evaluation.baseline.maxError).toBeLessThan(0.03);
    expect(evaluation.estimates.coverage).toBeGreaterThanOrEqual(0.9);
    expect(run.readRecord().measuredMaxError).toBe(evaluation.maxError);
  });

  it('gives another model for another seed', async () => {
    expect(
      modelBytes((await train(request('other seed', 'seed=1'), ignore)).run).equals(modelBytes(run)),
    ).toBe(false);
  });

  it('gives the same model when stopped and resumed, and refuses a changed config', async () => {
    const stop = new AbortController();
    const stopAtSixth = (event) => event.message?.startsWith('Sample 6') && stop.abort();
    const stopped = await train(request('stopped'), stopAtSixth, { signal: stop.signal });
    expect(stopped.record.status).toBe('interrupted');
    const provisional = readModel(stopped.run);
    expect(provisional.samples.rows).toBe(stopped.record.provisional.samples);
    expect(assess(provisional, { a: 0.8, w: 1 }).warnings.join()).toContain('provisional');
    await expect(evaluate([stopped.run], ignore)).rejects.toThrow(/no finished model.*Resume/);
    await expect(train({ ...request('stopped', 'seed=3'), resume: true }, ignore)).rejects.toThrow(
      'seed was 0 and is now 3',
    );
    await train({ ...request('stopped'), resume: true }, ignore);
    expect(modelBytes(stopped.run).equals(modelBytes(run))).toBe(true);
    expect(stopped.run.readRecord().provisional).toBeUndefined();
    expect(stopped.run.readLosses()).toEqual(run.readLosses());
    expect(stopped.run.read('estimates')).toEqual(run.read('estimates'));
  });

  it('takes up a fit in the middle, even if the parameters have been reordered since', async () => {
    const settings = ['sampling.type=grid', 'sampling.samples=4', 'training.epochs=300'];
    const stop = new AbortController();
    const stopInTraining = (event) => event.stage?.startsWith('training on') && stop.abort();
    // Progress is reported by the clock, which a quick fit would outrun.
    let ms = performance.now();
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => (ms += 20));
    const stopped = await train(request('mid-fit', ...settings), stopInTraining, {
      signal: stop.signal,
    }).finally(() => clock.mockRestore());
    expect(readCheckpoint(stopped.run, smallConfig(...settings), []).descent.adam.steps).toBeGreaterThan(0);

    const { a, w } = smallConfig().parameters;
    await train(
      { ...request('mid-fit', ...settings, `parameters=${JSON.stringify({ w, a })}`), resume: true },
      ignore,
    );
    const whole = await train(request('whole fit', ...settings), ignore);
    expect(modelBytes(stopped.run).equals(modelBytes(whole.run))).toBe(true);
    expect(stopped.run.readLosses()).toEqual(whole.run.readLosses());
  });

  it('goes on under a larger budget to the model that it would have given, and drops its old evaluation', async () => {
    const first = await train(request('grown', 'sampling.samples=5'), ignore);
    await evaluate([first.run], ignore);
    const { record: grown } = await train({ ...request('grown'), resume: true }, ignore);
    expect(modelBytes(first.run).equals(modelBytes(run))).toBe(true);
    expect(first.run.readLosses()).toEqual(run.readLosses());
    expect([grown.samples.length, grown.measuredMaxError, first.run.read('evaluation')]).toEqual([
      7,
      undefined,
      undefined,
    ]);
    await expect(train({ ...request('grown', 'sampling.samples=6'), resume: true }, ignore)).rejects.toThrow(
      'sampling.samples was 7 and is now 6',
    );
  });

  it('still opens after it is moved', async () => {
    renameSync((await train(request('to move', 'method=pod'), ignore)).run.path, scratch('moved'));
    expect(readModel(new RunFolder(scratch('moved'))).samples.rows).toBe(7);
  });
});

it('stops at a target error before the budget', async () => {
  const { record, run } = await train(
    request('target', ...LINEAR, 'sampling.samples=20', 'sampling.targetError=0.015', 'sampling.subset=4'),
    ignore,
  );
  expect(record.stoppedBy).toBe('targetError');
  expect(record.samples.length).toBeLessThan(20);
  expect(run.read('rounds').at(-1).candidates).toHaveLength(25 - record.samples.length);
  expect((await evaluate([run], ignore))[0].maxError).toBeLessThan(0.03);
});

it('warns when the budget runs out before the target is met', async () => {
  const notes = [];
  await train(request('unmet', 'method=pod', 'sampling.targetError=1e-6'), (event: any) =>
    notes.push(event.message),
  );
  expect(notes.at(-1)).toMatch(/^warning: .*above the target/);
});

it('works with one parameter and with three', async () => {
  const range = (min, max) => ({ min, max, points: 4 });
  const three = JSON.stringify({ a: range(0.7, 0.9), w: range(0.9, 1.1), Re: range(20, 40) });
  for (const settings of [
    ['parameters={"a":{"min":0.7,"max":0.9}}', 'sampling.samples=4'],
    [
      'problem={"type":"burgers2d","resolution":16,"steps":40}',
      `parameters=${three}`,
      'sampling.samples=11',
      ...LINEAR,
    ],
  ]) {
    const { run } = await train(request(`dimensions ${settings.length}`, ...settings), ignore);
    expect((await evaluate([run], ignore))[0].maxError).toBeLessThan(0.04);
  }
});

it.each(['1e6', '1e30'])('says so when training diverges at rate %s, and saves no model', async (rate) => {
  const { run, record } = await train(request(`diverged ${rate}`, `training.learningRate=${rate}`), ignore);
  expect(record.status).toBe('diverged');
  expect(run.readRecord().message).toMatch(/diverged.*learningRate/);
  expect(existsSync(run.file('model.npz'))).toBe(false);
});

it('reports a solver that gives NaN, with the point', async () => {
  const problem = createBuiltIn(smallConfig().problem);
  const solve = (point) => ({
    ...(problem.solve(point) as any),
    data: new Float64Array(101 * 101).fill(NaN),
  });
  const { record } = await train({ ...request('nan'), problem: { ...problem, solve } }, ignore);
  expect(record).toMatchObject({
    status: 'failed',
    message: 'The solver gave NaN or infinity at a = 0.7, w = 0.9.',
  });
});

it('solves only at its samples, never at a test point', async () => {
  const problem = createBuiltIn(smallConfig().problem);
  const solved = [];
  const { record } = await train(
    {
      ...request('watched', ...LINEAR),
      problem: { ...problem, solve: (point) => (solved.push(point), problem.solve(point)) },
    },
    ignore,
  );
  expect(solved).toEqual(record.samples.map(({ parameters }) => parameters));
});

it('never writes into a folder that holds something', async () => {
  mkdirSync(scratch('occupied'));
  writeFileSync(scratch('occupied', 'thesis.tex'), '');
  await expect(train(request('occupied'), ignore)).rejects.toThrow('holds other files');
  await expect(train(request('greedy'), ignore)).rejects.toThrow('already holds a run');
});
