import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { ProgressDisplay } from '../../src/cli/progressDisplay';
import { train } from '../../src/experiment/train';
import { decodeNpy, encodeNpy } from '../../src/formats/numpy/npy';
import { wglasdi } from '../support/cli';
import { scratchFolder, SMALL_CONFIG, smallConfig, maxRelativeError } from '../support/helpers';

const scratch = scratchFolder();
const [config, run] = [scratch('small.wglasdi.json'), scratch('run')];
const at = ['--param', 'w=1', '--param', 'a=0.75'];
const readField = (name) => {
  const { shape, data } = decodeNpy(readFileSync(scratch(name)));
  return { rows: shape[0], columns: shape[1], data };
};
let trained;

beforeAll(() => {
  writeFileSync(config, JSON.stringify(SMALL_CONFIG, null, 2));
  trained = wglasdi('train', config, '--out', run, '--json');
});

it('train prints JSON alone on standard output, and plain progress on standard error', () => {
  const result = JSON.parse(trained.stdout);
  expect(trained.status).toBe(0);
  expect(result).toMatchObject({ run, status: 'finished', seconds: expect.any(Number) });
  expect(result.samples[0]).toEqual({ parameters: { a: 0.7, w: 0.9 }, origin: 'initial' });
  expect(trained.stderr).toMatch(/Sample 7: a = /);
  expect(trained.stderr).not.toContain('\r');
});

it('threads give the model that one thread gives', async () => {
  const alone = await train(
    { config: smallConfig(), configPath: config, out: scratch('alone') },
    () => undefined,
  );
  expect(readFileSync(alone.run.file('model.npz')).equals(readFileSync(scratch('run', 'model.npz')))).toBe(
    true,
  );
});

it('evaluate gives the error that predict and solve give', () => {
  const { maxError, meanError, points, baseline } = JSON.parse(wglasdi('evaluate', run, '--json').stdout);
  expect(wglasdi('predict', run, ...at, '--out', scratch('p.npy'))).toMatchObject({ status: 0, stderr: '' });
  expect(wglasdi('solve', config, ...at, '--out', scratch('s.npy')).status).toBe(0);
  const { error } = points.find(({ parameters }) => parameters.a === 0.75 && parameters.w === 1);
  expect(maxRelativeError(readField('s.npy'), readField('p.npy'))).toBeCloseTo(error, 12);
  expect(maxError).toBe(Math.max(...points.map((point) => point.error)));
  expect(meanError).toBeLessThan(maxError);
  expect(baseline.maxError).toBeGreaterThan(0);
  expect(wglasdi('evaluate', run).stdout).toMatch(/model +[\d.]+ %.*\n +baseline \(pod\) +[\d.]+ %/);
});

it('predict starts from a given state', () => {
  wglasdi('solve', config, '--param', 'a=0.85', '--param', 'w=1', '--out', scratch('higher.npy'));
  const higher = readField('higher.npy');
  writeFileSync(scratch('u0.npy'), encodeNpy({ shape: [101], data: higher.data.slice(0, 101) }));
  wglasdi('predict', run, ...at, '--initial', scratch('u0.npy'), '--out', scratch('from.npy'));
  expect(maxRelativeError(higher, readField('from.npy'))).toBeLessThan(0.04);
});

it('predict warns outside the trained range', () => {
  const { status, stderr } = wglasdi(
    'predict',
    run,
    '--param',
    'a=1',
    '--param',
    'w=1',
    '--out',
    scratch('far.npy'),
  );
  expect([status, existsSync(scratch('far.npy'))]).toEqual([0, true]);
  expect(stderr).toMatch(/^warning: a = 1 is outside the trained range, 0.7 to 0.9/);
});

it('train prints the equations, and compare shows how runs differ', () => {
  expect(
    wglasdi('train', config, '--set', 'sampling.type=grid', '--set', 'sampling.samples=4').stdout,
  ).toMatch(/dz3\/dt = .* z1/);
  const runs = [run, scratch('small.runs', 'run-001')];
  expect(wglasdi('compare', ...runs).stdout).toMatch(/sampling\.type +"greedy" +"grid"/);
  expect(JSON.parse(wglasdi('compare', ...runs, '--json').stdout).runs.map(({ samples }) => samples)).toEqual(
    [7, 4],
  );
});

describe('exit status', () => {
  const out = ['--out', scratch('never.npy')];

  it.each([
    [['train', 'absent.wglasdi.json'], 'absent.wglasdi.json: no such file'],
    [['train', config, '--set', 'noise.levl=1'], 'Did you mean "level"?'],
    [['train', config, '--jsn'], 'Did you mean --json?'],
    [['train', config, '--resume', '--out', scratch('nowhere')], 'no such run folder'],
    [['evaluate', 'examples'], 'not a run folder'],
    [['predict', run, '--param', 'a=0.8', ...out], 'no value is given for parameter "w"'],
    [['predict', run, '--param', 'a=0,8', ...out], '"0,8" is not a number'],
    [
      ['predict', run, ...at, '--initial', scratch('p.npy'), ...out],
      'an initial state is one array of 101 values',
    ],
    [['solve', config, '--param', 'A=0.8', '--param', 'w=1', ...out], 'Did you mean "a"?'],
    [['solve', config, ...at, '--out', 'field.xls'], 'must end in one of .npy, .csv'],
  ])('is 2 for bad input %#, with the cause and no stack trace', (args, message) => {
    const { status, stdout, stderr } = wglasdi(...args);
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toContain(message);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  it('is 1 when training diverges', () => {
    const { status, stdout, stderr } = wglasdi(
      'train',
      config,
      '--set',
      'training.learningRate=1e6',
      '--out',
      scratch('diverged'),
      '--json',
    );
    expect([status, JSON.parse(stdout).status]).toEqual([1, 'diverged']);
    expect(stderr).toContain('error: Training diverged');
  });
});

it('draws a bar that fits a terminal, and keeps notes above it', () => {
  const written = [];
  const display = new ProgressDisplay(
    { isTTY: true, columns: 40, write: (text) => written.push(text) > 0 },
    {},
  );
  display.show({ type: 'progress', stage: 'training on 16 samples', fraction: 0.5 });
  display.show({ type: 'note', message: 'Hello' });
  const bar = `${'█'.repeat(12)}${'░'.repeat(12)}  50 % training`;
  expect(written).toEqual([`\r\x1b[2K${bar}`, `\r\x1b[2KHello\n${bar}`]);
});
