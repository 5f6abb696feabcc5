// Driven models, from their files to their exports.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { exportRun } from '../../src/analysis/exportRun';
import { loadConfig } from '../../src/config/loadConfig';
import { train } from '../../src/experiment/train';
import { romOf } from '../../src/library/rom';
import { recordsOf } from '../../src/models/driven/records';
import { costOf } from '../../src/models/driven/refine';
import { wholeSpans } from '../../src/models/driven/judging';
import { drivenLibrary, termCount } from '../../src/models/driven/library';
import { votedRun } from '../../src/models/driven/vote';
import { combine, fromRows } from '../../src/numerics/matrix';
import { distance, linspace, mean, norm, range } from '../../src/numerics/vector';
import { appraiseHistory } from '../../src/rom/assessHistory';
import { coordinatePredictor } from '../../src/rom/predict';
import { checkedModel } from '../../src/runs/modelCheck';
import { readModel } from '../../src/runs/storedModels';
import { cliJson, wglasdi } from '../support/cli';
import { PLACES, response, staircase, STEP, tableOf, writeDrivenStudy } from '../support/drivenStudy';
import { askPython, fmpy, runOnnx } from '../support/exports';
import { expectClose, randomMatrix, scratchFolder } from '../support/helpers';
import { python } from '../support/python';
import { trained } from '../support/studies';

const scratch = scratchFolder();
const [POINT, inputs] = [{ k: 1.35 }, staircase(9, 80)];
const flat = (states) => states.flatMap((state) => Array.from<number>(state));
const lessOffset = (states) => flat(states).map((value) => value - 300);

it.each([true, false])(
  'the gradient of free runs is that of finite differences (common start: %s)',
  (hasCommonStart) => {
    const cases = [0.2, 0.9].map((unit, k) => ({
      position: [unit],
      times: linspace(0, 11 * (1 + k), 12),
      coordinates: randomMatrix(12, 3, k),
      history: { times: Float64Array.of(0, 4.3, 4.3, 22), values: randomMatrix(4, 2, 5 + k) },
      scales: [1],
    }));
    const ranges = { k: { min: 1, max: 2, points: 2 } };
    const records = recordsOf({ ranges, cases, parts: [{ first: 0, end: 3 }], hasCommonStart } as any);
    const library = drivenLibrary(2, 2, { degree: 2, inputDegree: 2, isBilinear: true, units: 2 });
    const small = (rows, columns, seed) => combine([0.05], [randomMatrix(rows, columns, seed)]);
    const system: any = {
      ...{ library, dependence: { axes: ['reciprocal'], degree: 1 } },
      ...{
        rates: small(2 * termCount(library), 2, 1),
        units: randomMatrix(4, 5, 2),
        start: small(2, 2, 3),
        starts: small(2, 2, 4),
      },
    };
    system.rates.data[0] = system.rates.data[3] = -0.5;
    const training = { ranges, records, spans: wholeSpans(records), hasCommonStart };
    const { cost, first } = costOf(system, training, { iterations: 1, decay: 0.01, floor: 1e-4, pace: 0.5 });
    const differences = first.map(
      (value, k) =>
        (cost(first.with(k, value + 1e-4)).value - cost(first.with(k, value - 1e-4)).value) / 2e-4,
    );
    expectClose(cost(first).gradient, differences, 1e-3);
  },
);

it('members count by their merit, and by how near they are to the others', () => {
  const vote = (values, merits = values.map(() => 1)) =>
    votedRun(
      values.map((value) => fromRows([[value]])),
      { marker: fromRows([[1]]), merits },
    ).data[0];
  // The pairs are 1, 3 and 2 apart, so they count 1/2, 1/10 and 1/5.
  expect(vote([0, 1, 3])).toBeCloseTo((0.7 * 1 + 0.3 * 3) / (0.6 + 0.7 + 0.3), 12);
  expect(vote([1, 1.2, 1e6])).toBeCloseTo(1.1, 4);
  expect(vote([1, -1e6, 1e7, 1.2])).toBeCloseTo(1.1, 4);
  expect(vote([1, 1.001, 1.005])).toBeCloseTo(1.002, 6);
  expect(vote([0, 0.001, 0.001], [1, 0.05, 0.05])).toBeCloseTo(0.001 / 11, 9);
  expect(vote([1e8, 1, 1.2], [1, 0.05, 0.05])).toBeCloseTo(1.1, 4);
});

it('a first model is on disk while the search goes on', async () => {
  const configPath = writeDrivenStudy(scratch('first'), 1, { autoencoder: { latent: 2 } });
  const [stop, out] = [new AbortController(), scratch('first', 'run')];
  const watch = setInterval(() => existsSync(`${out}/model.npz`) && stop.abort(), 0);
  const { run, record } = await train({ config: loadConfig(configPath), configPath, out }, () => undefined, {
    signal: stop.signal,
  }).finally(() => clearInterval(watch));
  expect(record).toMatchObject({ status: 'interrupted', provisional: { samples: 5 } });
  const rom = romOf(run);
  expectClose(lessOffset(rom.predict(POINT, { inputs })), lessOffset(response(POINT, inputs, 1)), 0.05);
  expect(rom.assess(POINT, { inputs }).warnings.join()).toContain('provisional');
});

describe.each<any>([
  ['linear', 0, {}, /^linear/, 1e-3],
  ['cubic', 1, { dynamics: { degree: 3 }, autoencoder: { latent: 2 } }, /^polynomial/, 0.01],
  ['network', 1, { method: 'wglasdi', autoencoder: { latent: 2, hidden: [3] } }, /neural|WgLaSDI/, 0.02],
])('a %s model', (name, stiffening, config, title, error) => {
  let run, record, rom;
  const folder = scratch(`${name} export`);
  beforeAll(async () => {
    ({ run, record, rom } = await trained(writeDrivenStudy(scratch(name), stiffening, config)));
    exportRun(run, folder, '.');
  });

  it('predicts a history that it never saw, and stays bounded for a hundred times the span', () => {
    expect(record.model).toMatch(title);
    expectClose(
      lessOffset(rom.predict(POINT, { inputs })),
      lessOffset(response(POINT, inputs, stiffening)),
      error,
    );
    expect(rom.assess(POINT, { inputs }).estimate.high).toBeLessThan(10 * error);
    const long = staircase(3, 7000);
    expect(Math.max(...rom.outputs(POINT, { inputs: long }).peak)).toBeLessThan(303);
  });

  it('steps to the same states, and goes back to a saved one', () => {
    const [stepper, whole] = [
      rom.stepper(POINT, { inputs: { load: 1 } }),
      rom.predict(POINT, { inputs: { times: [0, 2], values: { load: [1, 0] } } }),
    ];
    const ramp = (from) =>
      range(10).forEach((n) => stepper.step(STEP, { load: from - n / 20 }, { load: from - (n + 1) / 20 }));
    ramp(1);
    const saved = JSON.parse(JSON.stringify(stepper.save()));
    stepper.step(5, { load: 2 });
    stepper.restore(saved);
    ramp(0.5);
    expect(stepper.time).toBeCloseTo(2, 9);
    expectClose(lessOffset([stepper.state()]), lessOffset(whole.slice(-1)), 1e-6);
    expect(() => stepper.restore(saved.slice(1))).toThrow(/not the saved state/);
  });

  it('is refused if an array of its system has another size', () => {
    for (const key of ['rates', 'readout', 'start', 'encoder']) {
      const model: any = readModel(run);
      const [{ rows, columns }, others] = [model.surrogate.members[0][key], model.surrogate.members.slice(1)];
      const members = [{ ...model.surrogate.members[0], [key]: randomMatrix(rows + 1, columns) }, ...others];
      expect(() => checkedModel({ ...model, surrogate: { ...model.surrogate, members } })).toThrow();
    }
  });

  it('gives the same in ONNX Runtime, at uneven steps and over a jump', async () => {
    const [times, load] = [
      [2, 2.1, 2.2, 2.2, 2.75, 2.8, 4],
      [0.5, 1, 1, 0.2, 0.4, 1.5, 1],
    ];
    const query = { inputs: { times, values: { load } }, times };
    const [{ T, peak, mean: average, tip }, backward] = await runOnnx(
      `${folder}/model.onnx`,
      { parameters: [POINT.k], times, inputs: load.map((one) => [one]) },
      { parameters: [POINT.k], times: [0, 1, 0.5], inputs: [[1], [1], [1]] },
    );
    expect([T.dims, peak.dims, tip.dims]).toEqual([[7, PLACES.length], [7], []]);
    expectClose(lessOffset([T.data]), lessOffset(rom.predict(POINT, query)), 1e-6);
    expectClose(
      [...peak.data, ...average.data, ...tip.data],
      Object.values(rom.outputs(POINT, query)).flat(),
      1e-9,
    );
    expect(backward.peak.data[2]).toBeNaN();
  });

  it.skipIf(!python)('gives the same in Python, with its estimate, ranges and stepper', () => {
    const wild = { times: [0, 1, 1, 3], values: { load: [0, 0.2, 3.5, 3] } };
    const queries = [
      { inputs },
      { inputs, times: [3.33, 0.07, 8], initial: response(POINT, inputs, stiffening)[20] },
      { inputs: wild },
    ];
    const said = askPython(
      folder,
      `from rom import Rom
rom, point = Rom(), asked["point"]
stepper = rom.stepper(point, {"load": 1})
stepper.step(0.7, {"load": 1}, {"load": 0.3}); saved = stepper.save(); stepper.step(1, {"load": 2}); stepper.restore(saved)
said = {"stepped": stepper.fields()["T"], "units": rom.units, "answers": [[f(point, **q) for f in (rom.predict, rom.assess, rom.output_ranges)] for q in asked["queries"]]}`,
      { point: POINT, queries },
    );
    expect(said.units).toEqual({ k: '1/s', load: 'W' });
    const stepper = rom.stepper(POINT, { inputs: { load: 1 } });
    stepper.step(0.7, { load: 1 }, { load: 0.3 });
    expectClose(lessOffset([said.stepped]), lessOffset([stepper.state()]), 1e-6);
    queries.forEach((query, k) => {
      const [[states, { estimate, warnings }, ranges], ours] = [said.answers[k], rom.assess(POINT, query)];
      expectClose(lessOffset(states), lessOffset(rom.predict(POINT, query)), 1e-6);
      expect(warnings.length).toBe(ours.warnings.length);
      expect(estimate.high / ours.estimate.high).toBeCloseTo(1, 1);
      expect(estimate.error / ours.estimate.error).toBeCloseTo(1, 1);
      expectClose(ranges.peak.high, rom.outputRanges(POINT, query).peak.high, 1e-8);
    });
    expect(said.answers[2][1].warnings.join()).toMatch(
      /"load" leaves its trained range.*faster than.*"T" leaves/,
    );
  });

  it.skipIf(!fmpy)('gives the same as an FMU in FMPy', () => {
    exportRun(run, scratch(`${name}.fmu`), '.');
    const said = askPython(
      scratch(),
      `from fmpy import simulate_fmu
from fmpy.validation import validate_fmu
# FMPy takes the earlier value at a jump.
signal = np.array([(t - 1e-9, u) for t, u in zip(asked["times"], asked["values"]["load"])], dtype=[("time", float), ("load", float)])
result = simulate_fmu("${name}.fmu", stop_time=8, output_interval=${STEP}, start_values=asked["point"], input=signal)
said = {"problems": validate_fmu("${name}.fmu"), **{key: result[key] for key in result.dtype.names}}`,
      { ...inputs, point: POINT },
      fmpy,
    );
    const { peak, mean: average, tip } = rom.outputs(POINT, { inputs });
    expect(said.problems).toEqual([]);
    expectClose(
      lessOffset([said.peak.slice(0, 81), [said.mean.at(-1), said.tip.at(-1)]]),
      lessOffset([peak, [average, tip]]),
      1e-6,
    );
    expect(mean(said.outsideTraining.map(Number))).toBeLessThan(0.3);
  });

  if (name === 'network') {
    it('is not taken along by a member that runs away', () => {
      const model: any = readModel(run);
      const [first, ...others] = model.surrogate.members;
      const members = [{ ...first, rates: combine([-1], [first.rates]) }, ...others];
      const [sound, voted, averaged] = [{}, { members }, { members, vote: undefined }].map(
        (changes) =>
          coordinatePredictor({ ...model, surrogate: { ...model.surrogate, ...changes } })(POINT).data,
      );
      expect(distance(averaged, sound)).toBeGreaterThan(norm(sound));
      expect(distance(voted, sound)).toBeLessThan(0.005 * norm(sound));
    });

    it("lets a fold's system that runs away raise only the top of the range", () => {
      const model: any = readModel(run);
      const [first, ...others] = model.historyErrors.checks;
      const [[sound], [spoilt]] = [first, { ...first, rates: combine([-1], [first.rates]) }].map(
        (check) =>
          appraiseHistory({ ...model }, { ...model.historyErrors, checks: [check, ...others] }, POINT, {})
            .fields,
      );
      expect(spoilt.error).toBeLessThan(2 * sound.error);
      expect(spoilt.high).toBeGreaterThan(100 * sound.high);
    });
  }

  if (name !== 'linear') return;

  it('is the same from the command line, whose threads share the fit', () => {
    const other = cliJson('train', scratch(name, 'study.wglasdi.json'), '--out', scratch('threads')).run;
    expect(readFileSync(`${other}/model.npz`).equals(readFileSync(run.file('model.npz')))).toBe(true);
  });

  it('warns where a history leaves the training, by input and time', () => {
    const { warnings, estimate } = rom.assess(POINT, {
      inputs: { times: [0, 4, 4, 9], values: { load: [1, 1, 6, 6] } },
    });
    expect(warnings).toEqual([
      expect.stringMatching(/load is 6 at time 4, outside/),
      expect.stringMatching(/load changes faster at time 4 /),
      expect.stringMatching(/time 4\.\d, this history takes T beyond/),
    ]);
    expect(estimate.high).toBeGreaterThan(10 * rom.assess(POINT, { inputs }).estimate.high);
  });

  it('predicts, sweeps and calibrates under a table on the command line, and places its mistakes', () => {
    const [table, data] = [scratch('history.csv'), scratch('measured.csv')];
    writeFileSync(table, tableOf(inputs, 'time;load').replaceAll(',', ';').replaceAll('.', ','));
    const { outputs } = cliJson('predict', run.path, '--param', 'k=1.35', '--inputs', table);
    expectClose(outputs.peak, rom.outputs(POINT, { inputs }).peak, 1e-12);
    expect(wglasdi('sweep', run.path, '--inputs', table, '--samples', '16').stdout).toContain('tip');
    writeFileSync(
      data,
      ['time,peak', ...response(POINT, inputs).map((state, n) => `${n * STEP},${Math.max(...state)}`)].join(
        '\n',
      ),
    );
    expect(cliJson('calibrate', run.path, '--inputs', table, '--data', data).parameters.k.value).toBeCloseTo(
      1.35,
      2,
    );
    expect(wglasdi('predict', run.path, '--param', 'k=1.35', '--json').stderr).toContain('--inputs');
    writeFileSync(table, readFileSync(table, 'utf8').replace('load', 'lode'));
    expect(wglasdi('predict', run.path, '--param', 'k=1.35', '--inputs', table, '--json').stderr).toMatch(
      /history\.csv:1: there is no column for input "load"/,
    );
  });
});
