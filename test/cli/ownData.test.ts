import { zipSync } from 'fflate';
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { caseFile, writeCases } from '../../bench/caseFiles';
import { drifting, randomPoints } from '../../bench/unseenProblems';
import { numbersInNames } from '../../src/experiment/fromData/fileNames';
import { decodeNpy, encodeNpy } from '../../src/formats/numpy/npy';
import { row, stack, tabulate } from '../../src/numerics/matrix';
import { Random } from '../../src/numerics/random';
import { linspace } from '../../src/numerics/vector';
import { gridPoints } from '../../src/parameters/lattices';
import { cliJson, QUICK, wglasdi } from '../support/cli';
import { expectClose, maxRelativeError, scratchFolder } from '../support/helpers';

const scratch = scratchFolder();
const { ranges, solve } = drifting(100, 60);
const train = { points: gridPoints(ranges, 9), noise: 0.05 };
const tested = randomPoints(ranges, 4, new Random(0, 'test'));
const readNpy = (name) => decodeNpy(readFileSync(scratch(name)));
const asMatrix = ({ shape, data }) => ({ rows: shape[0], columns: data.length / shape[0], data });

describe('a run on noisy cases', () => {
  const run = scratch('run');
  const at = ['--param', `C=${tested[0].c}`, '--param', `w=${tested[0].w}`];
  let config, trained;
  beforeAll(() => {
    config = writeCases(scratch('pulse'), solve, { train, test: { points: tested, noise: 0 } });
    trained = cliJson('train', config, '--out', run, ...QUICK);
  });

  it('uses every training case and no test case, and suggests new simulations', () => {
    expect(trained.samples.map(({ parameters }) => parameters)).toEqual(train.points);
    expect(
      new Set([...trained.suggestions, ...train.points].map((point) => JSON.stringify(point))).size,
    ).toBe(14);
    expect(trained.diagnosis.warning).toBeUndefined();
  });

  it('has measured the test cases unasked, and has no headline below that', () => {
    const { maxScaledError, points } = cliJson('evaluate', run);
    expect(trained.errors).toMatchObject({ measure: 'scaled', measured: maxScaledError });
    expect(trained.errors.estimated).toBeGreaterThanOrEqual(maxScaledError);
    const { estimate, warnings } = cliJson('predict', run, ...at);
    expect([warnings, estimate.high > points[0].scaledError]).toEqual([[], true]);
  });

  it('predicts until a later time, with a warning, and refuses one before the start', () => {
    const { stderr } = wglasdi('predict', run, ...at, '--until', '1.5', '--out', scratch('later.npy'));
    expect([readNpy('later.npy').shape, stderr]).toEqual([
      [91, 100],
      expect.stringMatching(/^warning: the forecast/),
    ]);
    expect(wglasdi('predict', run, ...at, '--time=-1', '--json')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('from 0 to'),
    });
  });

  it('measures on the test cases what predict gives, and about the same when they are noisy', () => {
    const clean = cliJson('evaluate', run);
    wglasdi('predict', run, ...at, '--out', scratch('p.npy'));
    expect([clean.against, clean.noise, clean.maxError < 0.03]).toEqual(['test cases', undefined, true]);
    expect(clean.points[0].error).toBeCloseTo(
      maxRelativeError(solve(tested[0]), asMatrix(readNpy('p.npy'))),
      9,
    );

    writeCases(scratch('pulse'), solve, { train, test: { points: tested, noise: 0.1 } });
    const noisy = cliJson('evaluate', run);
    expect(noisy.noise).toBeCloseTo(0.1, 2);
    expect(noisy.meanError).toBeLessThan(0.03);
    expect(wglasdi('evaluate', run).stdout).toMatch(
      /against 4 test cases, with an estimated [\d.]+ % of noise taken out/,
    );
  });

  it('starts from a given state in place of the interpolated one', () => {
    const wide = { ...tested[0], w: 0.158 };
    writeFileSync(scratch('u0.txt'), row(solve(wide), 0).join('\n'));
    const firstError = (...args) => {
      wglasdi(
        'predict',
        run,
        '--param',
        `c=${wide.c}`,
        '--param',
        'w=0.125',
        '--time',
        '0',
        '--out',
        scratch('first.npy'),
        ...args,
      );
      return maxRelativeError({ ...solve(wide), rows: 1 }, asMatrix(readNpy('first.npy')));
    };
    expect(firstError('--initial', scratch('u0.txt'))).toBeLessThan(0.4 * firstError());
  });

  it('writes a table of points as .npy and .csv, and ParaView series', () => {
    writeFileSync(
      scratch('points.csv'),
      `W;c\n0,13;0,21\n${`${tested[0].w};${tested[0].c}`.replaceAll('.', ',')}\n`,
    );
    const table = ['predict', run, '--points', scratch('points.csv'), '--out'];
    wglasdi(...table, scratch('two.npy'));
    expect(readNpy('two.npy').shape).toEqual([2, 61, 100]);
    expectClose(readNpy('two.npy').data.subarray(6100), readNpy('p.npy').data, 0);
    wglasdi(...table, scratch('two.csv'), '--at', '40,7');
    const lines = readFileSync(scratch('two.csv'), 'utf8').trim().split('\r\n');
    expect([lines[0], lines.length]).toEqual(['c,w,time,u[40],u[7]', 123]);
    expectClose(
      lines[122].split(',').map(Number),
      [tested[0].c, tested[0].w, 1, ...[6040, 6007].map((j) => readNpy('p.npy').data[j])],
      1e-6,
    );
    wglasdi(...table, scratch('view', 'u.pvd'));
    expect(readFileSync(scratch('view', 'u-2.pvd'), 'utf8')).toContain(
      'timestep="1" part="0" file="u-2-steps/00060.vti"',
    );
    expect(readdirSync(scratch('view', 'u-2-steps'))).toHaveLength(61);
  });

  it('picks from a pool, grows, and says which data changed', () => {
    const args = ['train', config, '--out', scratch('pool'), '--set', 'method=pod', '--set'];
    expect(
      cliJson(...args, 'sampling.samples=6')
        .samples.map(({ origin }) => origin)
        .join(),
    ).toBe('initial,initial,initial,initial,greedy,greedy');
    expect(cliJson(...args, 'sampling.samples=7', '--resume').samples).toHaveLength(7);
    appendFileSync(scratch('pulse', 'train-3.npz'), ' ');
    expect(wglasdi(...args, 'sampling.samples=8', '--resume')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('the data have changed: train-3.npz changed'),
    });
  });

  it("reads no data for someone else's run, until the config is named", () => {
    cpSync(run, scratch('theirs'), { recursive: true });
    const record = scratch('theirs', 'run.json');
    writeFileSync(record, JSON.stringify({ ...JSON.parse(readFileSync(record, 'utf8')), id: 'theirs' }));
    expect(wglasdi('evaluate', scratch('theirs'))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--config'),
    });
    expect(wglasdi('evaluate', scratch('theirs'), '--config', config).status).toBe(0);
  });
});

it.each([
  [
    'another size',
    caseFile(drifting(90, 60).solve(tested[0])),
    /train-5\.npz: mismatched sizes: .* 90 values here, and 100 values in .*train-0\.npz/,
  ],
  ['half a file', caseFile(solve(tested[0])).subarray(0, 20_000), /train-5\.npz: .*cut short/],
])('refuses a case with %s, and leaves the folder free', (name, bytes, message) => {
  const config = writeCases(scratch(name), solve, { train });
  writeFileSync(scratch(name, 'train-5.npz'), bytes);
  expect(wglasdi('train', config, '--out', scratch(name, 'run'))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
  expect(existsSync(scratch(name, 'run'))).toBe(false);
});

describe('init', () => {
  const folderWith = (name, files) => {
    mkdirSync(scratch(name));
    for (const [file, bytes] of Object.entries<any>(files)) writeFileSync(scratch(name, file), bytes);
    return scratch(name);
  };
  const plain = (states) => encodeNpy({ shape: [states.rows, states.columns], data: states.data });
  const samplesOf = (name) =>
    cliJson('train', scratch(name, `${name}.wglasdi.json`), '--set', 'method=pod').samples.map(
      ({ parameters }) => parameters,
    );
  const points = gridPoints(ranges, 4);

  it('takes parameters from the names of files, and never overwrites', () => {
    const folder = folderWith(
      'named',
      Object.fromEntries(
        points.map((point, k) => [`run${k}_c${point.c}_w=${point.w}.npy`, plain(solve(point))]),
      ),
    );
    expect(wglasdi('init', folder)).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('hold no times'),
    });
    expect(samplesOf('named')).toEqual(points);
    expect(wglasdi('init', folder).stdout).toContain('no new one');
    expect(wglasdi('init', folder, '--steady').stderr).toContain('exists already');
  });

  it.each([
    [
      ['a-2', 'a-1', 'a0'],
      [{ a: -2 }, { a: -1 }, { a: 0 }],
    ],
    [
      ['Re-100', 'Re-200'],
      [{ Re: 100 }, { Re: 200 }],
    ],
    [
      ['mu_0.7_0.9', 'w1=-2_nu1e-3_b0p5', 'a1_2'],
      [
        { mu: 0.7, mu2: 0.9 },
        { w1: -2, nu: 0.001, b: 0.5 },
        { a: 1, a2: 2 },
      ],
    ],
  ])('reads the names %j', (names, expected) =>
    expect(numbersInNames(names.map((name) => `${name}.npy`))).toEqual(expected),
  );

  it('takes cases from a stacked array', () => {
    const members = {
      'train_sol.npy': encodeNpy({ shape: [4, 61, 100], data: stack(points.map(solve)).data }),
      'train_param.npy': encodeNpy({ shape: [4, 2], data: Float64Array.from(points.flatMap(Object.values)) }),
    };
    expect(
      wglasdi('init', folderWith('stacked', { 'all.npz': zipSync(members) }), '--time', '0:2').status,
    ).toBe(0);
    expect(samplesOf('stacked')).toEqual(points.map(({ c, w }) => ({ p1: c, p2: w })));
  });

  it('asks what the files leave open, as inspect does, and writes nothing meanwhile', () => {
    const folder = folderWith('open', {
      'both.npz': zipSync({ 'u.npy': plain(solve(points[0])), 'v.npy': plain(solve(points[1])) }),
    });
    expect(wglasdi('inspect', scratch('open', 'both.npz')).stdout).toMatch(
      /v +61 x 100[^]*must settle this: several arrays/,
    );
    expect(wglasdi('init', folder)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--variable'),
    });
    expect(existsSync(scratch('open', 'cases.csv'))).toBe(false);
  });

  it('makes a model of a single complex case with no parameter', () => {
    const part = (wave) => tabulate(80, 32, (n, j) => wave(0.3 * n + 0.2 * j)).data;
    const psi = { shape: [80, 32], data: part(Math.cos), imaginary: part(Math.sin) };
    wglasdi(
      'init',
      folderWith('single', {
        'psi.npz': zipSync({
          'psi.npy': encodeNpy(psi),
          't.npy': encodeNpy({ shape: [80], data: linspace(5, 9, 80) }),
        }),
      }),
    );
    const [config, run] = [scratch('single', 'single.wglasdi.json'), scratch('single', 'run')];
    expect(wglasdi('train', config, '--out', run, '--set', 'training.epochs=50').stdout).toContain(
      'mark some cases "test"',
    );
    wglasdi('predict', run, '--out', scratch('psi.npy'));
    expectClose(readNpy('psi.npy').imaginary, psi.imaginary, 0.01);
    expect(wglasdi('evaluate', run).stdout).toContain('1 training case, since none is marked "test"');
  });
});
