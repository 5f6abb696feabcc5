import { createRequire } from 'node:module';
import { beforeAll, expect, it } from 'vitest';
import { Random } from '../../src/numerics/random';
import { linspace, range } from '../../src/numerics/vector';
import { expectClose, scratchFolder } from '../support/helpers';
import { restNeedsPython } from '../support/python';
import { inPython, SPAN, trained, writeArrays, X } from '../support/studies';

const scratch = scratchFolder();
const { sweep, optimise, calibrate } = createRequire(import.meta.url)('../../dist/library.js');

// A string that swings eight to twelve times, so that many frequencies fit in part.
const swing = ({ frequency, height }, t, x) => height * Math.cos(2 * Math.PI * frequency * t + 2 * x);
const times = linspace(0, 1, 161);
const problem = {
  solve: (point) => ({ times, states: Array.from(times, (t) => X.map((x) => swing(point, t, x))) }),
};
let run = '';

beforeAll(async () => {
  const points = [8, 9.5, 11, 12].flatMap((frequency) =>
    [1, 1.5, 2].map((height) => ({ frequency, height })),
  );
  const config = {
    dynamics: { degree: 1, memory: false, coefficients: 'shared' },
    outputs: { sensor: { field: 'u', at: [6] }, last: { field: 'u', at: [0], time: 'final' } },
  };
  const statesAt = (point) => problem.solve(point).states;
  run = (await trained(writeArrays(scratch('string'), points, statesAt, SPAN, config))).run.path;
});

it('finds the frequency among many that fit in part, and its ranges hold the truth', async () => {
  const [random, trials] = [new Random(0, 'trials'), 20];
  let held = 0;
  for (let trial = 0; trial < trials; trial++) {
    const truth = { frequency: 8.1 + 3.8 * random.uniform(), height: 1.1 + 0.8 * random.uniform() };
    const own = range(50).map(() => random.uniform());
    const values = own.map((t, n) => (n % 10 === 3 ? NaN : swing(truth, t, X[6]) + 0.05 * random.normal()));
    const { parameters, warnings } = await calibrate(run, { data: { sensor: { times: own, values } } });
    expect(warnings).toEqual([]);
    expect(Math.abs(parameters.frequency.value - truth.frequency)).toBeLessThan(0.01);
    // Noise alone gives 2 · 1.645 · 0.05 · √(2 / 45) = 0.035.
    expect(parameters.height.high - parameters.height.low).toBeLessThan(0.07);
    for (const [name, { low, high }] of Object.entries<any>(parameters))
      held += Number(low <= truth[name] && truth[name] <= high);
  }
  expect(held / (2 * trials)).toBeGreaterThanOrEqual(0.85);
});

it('reports a second fit that is as good', async () => {
  // Read 20 times a second at x = 0, frequencies of 9 and 11 look the same.
  const own = range(21).map((n) => n / 20);
  const [random, outputs] = [new Random(1, 'aliased'), { end: { field: 'u', at: [0] } }];
  const values = own.map((t) => swing({ frequency: 9, height: 1.5 }, t, 0) + 0.05 * random.normal());
  const { parameters, warnings } = await calibrate(run, { outputs, data: { end: { times: own, values } } });
  expectClose([parameters.frequency.low, parameters.frequency.high], [9, 11], 0.05);
  expect(warnings.join()).toContain('fits about as well');
});

it("averages a logger's many values, and checks an optimum with the program's own problem", async () => {
  const [truth, own, random] = [
    { frequency: 10.3, height: 1.4 },
    linspace(0, 1, 20_000),
    new Random(2, 'logger'),
  ];
  const values = own.map((t) => swing(truth, t, X[6]) + 0.2 * random.normal());
  const { parameters } = await calibrate(run, { data: { sensor: { times: own, values } } });
  expectClose([parameters.frequency.value, parameters.height.value], [10.3, 1.4], 0.01);

  const best = await optimise(run, { minimise: 'last', limits: ['frequency>=11'], check: true, problem });
  expectClose([best.parameters.frequency, best.parameters.height, best.solved.last], [11.5, 2, -2], 0.01);
});

it('answers all three for a steady model with categories', async (context) => {
  const STIFFNESS = { steel: 3, copper: 2, lead: 1 };
  const bend = ({ metal, load }) => X.map((x) => (load * x * x) / STIFFNESS[metal] + STIFFNESS[metal] * x);
  const points = Object.keys(STIFFNESS).flatMap((metal) => [1, 2, 3, 4].map((load) => ({ metal, load })));
  const outputs = { tip: { field: 'u', space: 'max' }, near: { field: 'u', at: [3] } };
  const { run: steady } = await trained(writeArrays(scratch('steady'), points, bend, {}, { outputs }));

  expect((await sweep(steady.path, { samples: 600 })).outputs.tip.mean).toBeCloseTo(2 + (2.5 * 11) / 18, 1);
  const best = await optimise(steady.path, { maximise: 'load', limits: ['tip<=3.9'] });
  expect(best.parameters).toEqual({ metal: 'copper', load: expect.closeTo(3.8, 1) });
  const truth = bend({ metal: 'copper', load: 2.5 });
  const { parameters } = await calibrate(steady.path, {
    data: { tip: { values: [truth[15]] }, near: { values: [truth[3]] } },
    noise: 0.01,
  });
  expect(parameters).toMatchObject({
    metal: { value: 'copper', plausible: ['copper'] },
    load: { value: expect.closeTo(2.5, 1) },
  });
  restNeedsPython(context);
  expect(inPython(steady, 'rom.outputs({"metal": "copper", "load": 2.5})["tip"]')).toBeCloseTo(truth[15], 1);
});
