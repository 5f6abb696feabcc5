// A study on a stretched mesh, whose outputs, indices and optima are known in closed form.
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { beforeAll, beforeEach, expect, it } from 'vitest';
import { configDifferences } from '../../src/config/configDifferences';
import { loadConfig, parseConfig } from '../../src/config/loadConfig';
import { parseTable } from '../../src/formats/text/table';
import { range } from '../../src/numerics/vector';
import { outputMistakes } from '../../src/runs/runOutputs';
import { readModel } from '../../src/runs/storedModels';
import { cliJson, wglasdi } from '../support/cli';
import { writeNpz } from '../support/dataFiles';
import { expectClose, scratchFolder } from '../support/helpers';
import { restNeedsPython } from '../support/python';
import { inPython, TIMES, trained, writeStudy } from '../support/studies';

const scratch = scratchFolder();
const { load, sweep, optimise, calibrate, outputAcross } = createRequire(import.meta.url)(
  '../../dist/library.js',
);

const [XS, YS] = [
  [0, 0.1, 0.3, 0.7, 1.2, 2],
  [0, 0.2, 0.5, 1],
];
const NODES = YS.flatMap((y) => XS.map((x) => [x, y]));
const QUADS = range(18).flatMap((k) => (k % 6 < 5 ? [k, k + 1, k + 7, k + 6] : []));
const temperature = ({ a, b }, t, [x, y]) => 300 + a * x * t + 3 * a * b * y * t * t;
const velocity = ({ a, b }, t, [x]) => [3 * (a + b) * t * x, 4 * (a + b) * t * x];
const array = (values, shape) => ({ shape, data: Float64Array.from(values.flat(2)) });
const writeCase = (path, point, names = ['T', 'U'], heat = temperature) => {
  const all = {
    T: array(
      TIMES.map((t) => NODES.map((node) => heat(point, t, node))),
      [21, 24],
    ),
    U: array(
      TIMES.map((t) => NODES.map((node) => velocity(point, t, node))),
      [21, 24, 2],
    ),
  };
  return writeNpz(path, {
    t: array(TIMES, [21]),
    ...Object.fromEntries(names.map((name) => [name, all[name]])),
  });
};

const OUTPUTS = {
  mean: { field: 'T', space: 'mean', time: 'final' },
  peak: { field: 'T', space: 'max', time: 'max' },
  coldest: { field: 'T', space: 'min', time: 'min' },
  flux: { field: 'U', space: 'integral', component: 1, time: 0.425 },
  speed: { field: 'U', space: 'mean', time: 'mean' },
  fastest: { field: 'U', space: 'max' },
  sensor: { field: 'T', at: [0.9, 0.6] },
  probe: { field: 'U', at: [1.5, 0.1] },
};
const exactly = ({ a, b }) => ({
  mean: 300 + a + 1.5 * a * b,
  peak: 300 + 2 * a + 3 * a * b,
  coldest: 300,
  flux: 8 * (a + b) * 0.425,
  speed: 2.5 * (a + b),
  fastest: TIMES.map((t) => 10 * (a + b) * t),
  sensor: TIMES.map((t) => temperature({ a, b }, t, [0.9, 0.6])),
  probe: TIMES.map((t) => 7.5 * (a + b) * t),
});
const flat = (values) => Object.values<any>(values).flat();
const [POINT, AT] = [{ a: 1.25, b: 0.45 }, ['--param', 'a=1.25', '--param', 'b=0.45']];

let [config, original] = ['', ''];
let run;
const textWith = (outputs) => JSON.stringify({ ...JSON.parse(original), outputs }, null, 2);
const setOutputs = (outputs) => writeFileSync(config, textWith(outputs));

beforeAll(async () => {
  const rows = [1, 1.3, 1.7, 2].flatMap((a) =>
    [0, 0.3, 0.6, 1].map((b) => ({ file: `case-${a}-${b}.npz`, a, b })),
  );
  const parameters = { a: { min: 1, max: 2, scale: 'linear' }, b: { min: 0, max: 1 } };
  const stored = { old: OUTPUTS.mean };
  config = writeStudy(
    scratch(),
    rows,
    {},
    { variable: ['T', 'U'], mesh: 'mesh.npz' },
    { parameters, outputs: stored },
  );
  writeNpz(scratch('mesh.npz'), { points: array(NODES, [24, 2]), cells: array(QUADS, [15, 4]) });
  for (const row of rows) writeCase(scratch(row.file), row);
  ({ run } = await trained(config));
  original = readFileSync(config, 'utf8');
});
beforeEach(() => setOutputs(OUTPUTS));

it('reads outputs that were added after training, alike through the command, the library and Python', (context) => {
  expect(configDifferences([run.readConfig(), loadConfig(config)])).toEqual([]);
  const { outputs, outputRanges } = cliJson('predict', run.path, ...AT);
  expect(Object.keys(outputs)).toEqual(Object.keys(OUTPUTS));
  expectClose(flat(outputs), flat(exactly(POINT)), 0.01);
  const [low, high] = ['low', 'high'].map((end) =>
    Object.values<any>(outputRanges).flatMap((one) => one[end]),
  );
  flat(exactly(POINT)).forEach((value, k) =>
    expect(low[k] - 1e-6 <= value && value <= high[k] + 1e-6).toBe(true),
  );
  expectClose(low, high, 0.3);

  const rom = load(run.path);
  expect(rom.outputs(POINT)).toEqual(outputs);
  expect(rom.outputRanges(POINT)).toEqual(outputRanges);
  // Alone, a linear output takes the short cut that decodes nothing.
  expect(load(run.path, { outputs: { flux: OUTPUTS.flux } }).outputs(POINT).flux).toBeCloseTo(
    outputs.flux,
    9,
  );
  const early = rom.outputs(POINT, { times: [0.5, 0.25] });
  expectClose([early.mean, ...early.probe], [300 + 0.625 + 0.2109, 6.375, 3.1875], 0.01);
  restNeedsPython(context);
  const [p, listed] = [JSON.stringify(POINT), '__import__("numpy").hstack'];
  const expression = `[${listed}(list(rom.outputs(${p}).values())).tolist()] + [${listed}([one[end] for one in rom.output_ranges(${p}).values()]).tolist() for end in ("low", "high")]`;
  inPython(run, expression).forEach((values, k) => expectClose(values, [flat(outputs), low, high][k], 1e-6));
});

it("falls back on the run's own outputs where its config is gone or half edited", () => {
  writeFileSync(config, '{ "problem": ');
  const broken = wglasdi('predict', run.path, ...AT, '--json');
  expect(Object.keys(JSON.parse(broken.stdout).outputs)).toEqual(['old']);
  expect(broken.stderr).toContain('its config cannot be read');
  rmSync(config);
  expect(Object.keys(load(run.path).outputs(POINT))).toEqual(['old']);
});

it.each([
  [{ field: 'Temp', space: 'max' }, 'no field "Temp"'],
  [
    { field: 'T', at: [2.5, 0.5] },
    'the place (2.5, 0.5) is outside the mesh, which lies within x from 0 to 2, y from 0 to 1',
  ],
  [{ field: 'T', at: [0.5] }, 'has 1 coordinate'],
  [{ field: 'U', space: 'max', component: 2 }, 'has 2 components'],
  [{ field: 'T', space: 'max', time: -1 }, 'must be a number from 0'],
])('places the mistake in %j', (output, cause) => {
  const text = textWith({ wrong: output });
  const [mistake, ...others] = outputMistakes(text, 'study', readModel(run));
  expect([mistake.cause, others]).toEqual([expect.stringContaining(cause), []]);
  expect(mistake.line).toBeGreaterThan(text.split('"wrong"')[0].split('\n').length);
});

it('refuses a wrong output before training, and on the command line', () => {
  const parse = (output) => () => parseConfig(textWith({ wrong: output }), config);
  expect(parse({ field: 'u', space: 'max' })).toThrow('Did you mean "U"?');
  expect(parse({ field: 'T' })).toThrow('needs "space"');
  expect(parse({ field: 'T', space: 'max', at: [0, 0] })).toThrow('both');
  setOutputs({ wrong: { field: 'T', at: [9, 9], time: 'max' } });
  expect(wglasdi('sweep', run.path)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/wglasdi\.json:\d+:\d+: .*outside the mesh/),
  });
});

it('sweeps to the closed-form mean, deviation and Sobol indices, and writes the table', () => {
  // mean - 300 = a (1 + 1.5 b), a product of two independent factors.
  const [ofA, ofB, both] = [1.75 ** 2 / 12, (1.5 ** 2 * 2.25) / 12, 2.25 / 144];
  const variance = ofA + ofB + both;
  setOutputs({ mean: OUTPUTS.mean, sensor: OUTPUTS.sensor });
  const { outputs } = cliJson('sweep', run.path, '--samples', '1024', '--out', scratch('swept.csv'));
  expect(Object.keys(outputs)).toEqual(['mean']);
  const { mean, deviation, first, total } = outputs.mean;
  expectClose([mean, deviation], [302.625, Math.sqrt(variance)], 0.005);
  expectClose(
    [first.a, first.b, total.a, total.b],
    [ofA, ofB, ofA + both, ofB + both].map((part) => part / variance),
    0.015,
  );
  const table = parseTable(readFileSync(scratch('swept.csv'), 'utf8'), () => true);
  expect([table.headers, table.rows.length]).toEqual([['a', 'b', 'mean'], 1024]);
  expect(table.number(7, 2)).toBeCloseTo(exactly({ a: table.number(7, 0), b: table.number(7, 1) }).mean, 1);
});

it('agrees with the model in a long sweep, and sweeps a table of points', async () => {
  const outputs = { mean: OUTPUTS.mean, peak: OUTPUTS.peak };
  const [{ table }, rom] = [await sweep(run.path, { outputs, samples: 5000 }), load(run.path, { outputs })];
  for (const n of [0, 2500, 4999])
    expectClose([table.values.mean[n], table.values.peak[n]], flat(rom.outputs(table.points[n])), 1e-4);

  const points = range(40).map((k) => ({ a: 1 + k / 39, b: 0.5 }));
  const given = await sweep(run.path, { outputs, points, samples: 512 });
  expectClose([given.outputs.mean.mean, ...flat(given.outputs.mean.total)], [302.625, 1, 0], 0.02);
  const tied = await sweep(run.path, {
    outputs,
    points: points.map(({ a }) => ({ a, b: a - 1 })),
    samples: 2,
  });
  expect(tied.warnings.join()).toContain('a and b go together');
});

it('finds an optimum on a limit, and says when the limits cannot be met', async () => {
  // On a + b = 2, a (1 + 1.5 b) = 4 a - 1.5 a² is greatest at a = 4/3.
  const found = cliJson('optimise', run.path, '--maximise', 'mean', '--limit', 'flux<=6.8');
  expectClose([...flat(found.parameters), found.outputs.mean], [4 / 3, 2 / 3, 300 + 8 / 3], 0.01);
  expect(found.outputs.flux).toBeLessThanOrEqual(6.8);
  expect(found.estimate.error).toBeGreaterThan(0);
  const least = await optimise(run.path, { minimise: 'a', limits: ['peak>=306'] });
  expectClose(flat(least.parameters), [1.2, 1], 0.005);
  expect(least.plane.values.peak).toHaveLength(21 * 21);

  const unmet = wglasdi('optimise', run.path, '--minimise', 'mean', '--limit', 'peak<=301');
  expect(unmet).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/peak <= 301 cannot be met.* peak = 30[12]/),
  });
  await expect(optimise(run.path, { minimise: 'sensor' })).rejects.toThrow('is a curve');
  await expect(optimise(run.path, { minimise: 'peek' })).rejects.toThrow('Did you mean "peak"?');
  await expect(optimise(run.path, { minimise: 'peak', check: true })).rejects.toThrow('no solver');
});

it('charts an output across the parameters, reports progress, and stops when told to', async () => {
  const fractions: number[] = [];
  const onProgress = ({ fraction }) => fractions.push(fraction);
  const { profiles, plane } = await outputAcross(run.path, 'mean', { through: { b: 1 }, onProgress });
  expectClose(
    profiles[0].values,
    profiles[0].places.map((a) => exactly({ a, b: 1 }).mean),
    0.01,
  );
  expect(plane.values.mean[20]).toBeCloseTo(exactly({ a: 1, b: 1 }).mean, 2);
  expect(fractions.length > 0 && fractions).toEqual(fractions.toSorted((a, b) => a - b));
  const stop = new AbortController();
  const stopped = sweep(run.path, { signal: stop.signal, onProgress: () => stop.abort(new Error('enough')) });
  await expect(stopped).rejects.toThrow('enough');
});

const expectPoint = ({ parameters }) =>
  expectClose([parameters.a.value, parameters.b.value], flat(POINT), 0.01);

it('calibrates on a table from a spreadsheet, with gaps and a time column for each sensor', () => {
  const rows = range(15).map((n) => {
    const [early, late] = [0.013 + n / 16, 0.1 + n / 15];
    const cells = [
      early,
      n === 4 ? '' : temperature(POINT, early, [0.9, 0.6]),
      late,
      n === 2 ? 'NaN' : 12.75 * late,
      'ok',
    ];
    return cells.join(';').replaceAll('.', ',');
  });
  const text = ['Rig 4', 'Time (s);Sensor [K];t2;probe;remark', 's;K;s;m/s', ...rows].join('\r\n');
  writeFileSync(scratch('measured.csv'), Buffer.from(`\ufeff${text}`, 'utf16le'));
  const result = cliJson('calibrate', run.path, '--data', scratch('measured.csv'));
  expectPoint(result);
  expect(result.warnings).toEqual([
    expect.stringContaining('1 value outside'),
    expect.stringContaining('"remark"'),
  ]);
});

it.each([
  ['time,sensor\n0.1,300\n0.2,hot\n', /bad\.csv:3: .*"hot" is not a number/],
  ['sensor\n300\n301\n', /need their times/],
  ['time,sensor\n100,300\n200,301\n', /no value of "sensor" lies within the model's times, 0 to 1/],
  ['time,sensr\n0.1,300\n', /needs a header with "time" and some of the outputs/],
  ['time,sensor,sensor\n0.1,300,301\n', /two columns/],
])('refuses the table %j', async (text, message) => {
  writeFileSync(scratch('bad.csv'), text);
  await expect(calibrate(run.path, { data: scratch('bad.csv') })).rejects.toThrow(message);
});

it('calibrates on a case, on some of its variables, and on outputs that are numbers', async () => {
  expectPoint(await calibrate(run.path, { data: writeCase(scratch('whole.npz'), POINT) }));
  const part = await calibrate(run.path, { data: writeCase(scratch('part.npz'), POINT, ['T']) });
  expectPoint(part);
  expect([part.warnings, part.fits.map(({ name }) => name)]).toEqual([[], ['T']]);
  const { peak, flux } = exactly(POINT);
  const data = { peak: { values: [peak] }, flux: { values: [flux] } };
  const [bare, noisy] = [
    await calibrate(run.path, { data }),
    await calibrate(run.path, { data, noise: 0.02 }),
  ];
  expectPoint(bare);
  expect(bare.warnings.join()).toContain('too few values to show their noise');
  expect(noisy.parameters.b.high - noisy.parameters.b.low).toBeGreaterThan(
    bare.parameters.b.high - bare.parameters.b.low,
  );
});

it('names the parameters that the data cannot tell apart, and warns when none explain them', async () => {
  // The velocity depends on a + b alone.
  const tied = await calibrate(run.path, { data: writeCase(scratch('flow.npz'), POINT, ['U']) });
  expect(tied.confounded).toEqual([['a', 'b']]);
  expect(tied.warnings.join()).toContain('cannot tell a and b apart');
  expectClose([tied.parameters.a.low, tied.parameters.a.high], [1, 1.7], 0.03);

  const wavy = await calibrate(run.path, {
    data: { sensor: { times: TIMES, values: TIMES.map((t) => 301 + Math.sin(6 * t)) } },
  });
  const bumped = (point, t, [x, y]) => temperature(point, t, [x, y]) + t * Math.sin(9 * x) * Math.cos(7 * y);
  const foreign = await calibrate(run.path, {
    data: writeCase(scratch('foreign.npz'), POINT, ['T'], bumped),
  });
  for (const { warnings, misfit, expectedMisfit } of [wavy, foreign]) {
    expect(warnings.join()).toContain('no parameters within the ranges explain the data');
    expect(misfit).toBeGreaterThan(3 * expectedMisfit);
  }
});

it('gives outputs with ranges for a run of the first release, and checks an optimum with its solver', () => {
  cpSync('test/fixtures/run-format-1/run', scratch('released'), { recursive: true });
  setOutputs({
    height: { field: 'u', space: 'max', time: 'final' },
    mass: { field: 'u', space: 'integral', time: 'final' },
  });
  const { outputRanges, solved, parameters } = cliJson(
    'optimise',
    scratch('released'),
    '--maximise',
    'mass',
    '--check',
    '--config',
    config,
  );
  expect(parameters).toEqual({ a: 0.9, w: 1.1 });
  // The upwind scheme loses a little of the pulse's mass.
  expectClose([solved.mass], [0.9 * 1.1 * Math.sqrt(2 * Math.PI)], 0.1);
  for (const [name, { low, high }] of Object.entries<any>(outputRanges)) {
    expect(low < solved[name] && solved[name] < high).toBe(true);
    expect(high - low).toBeLessThan(solved[name] / 2);
  }
});
