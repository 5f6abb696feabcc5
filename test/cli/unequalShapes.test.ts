import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { Explorer } from '../../src/analysis/explorer';
import { load } from '../../src/library/main';
import { distance, norm } from '../../src/numerics/vector';
import { RunFolder } from '../../src/runs/runFolder';
import { curveFigures } from '../../webview/cards/fieldFigures';
import { cliJson, QUICK, wglasdi } from '../support/cli';
import { arrayOf, readArrays, writeNpz } from '../support/dataFiles';
import { scratchFolder } from '../support/helpers';
import { python, restNeedsPython } from '../support/python';

const scratch = scratchFolder();
const run = scratch('run');
const TIMES = 21;

/** A velocity on scattered nodes, a pressure on a grid, and one number over time. */
function solution(c, grid = [10, 12]) {
  const overTime = (shape, size, value) =>
    arrayOf([TIMES, ...shape], (i) => value(Math.floor(i / size) / (TIMES - 1), i % size));
  return {
    U: overTime([40, 2], 80, (t, j) => (j % 2 ? 0.1 : 1) * Math.sin(Math.floor(j / 2) + c * t)),
    p: overTime(grid, 120, (t, j) => 1e5 + 50 * Math.cos(j / 30 - c * t)),
    drag: overTime([], 1, (t) => 1e-3 * Math.exp(-c * t)),
    t: overTime([], 1, (t) => t),
  };
}

beforeAll(() => {
  mkdirSync(scratch('flow'));
  for (const c of [1, 1.2, 1.4, 1.6]) writeNpz(scratch('flow', `train_c${c}.npz`), solution(c));
  writeNpz(scratch('flow', 'test_c1.3.npz'), solution(1.3));
  const init = wglasdi(
    'init',
    scratch('flow'),
    ...['U', 'p', 'drag'].flatMap((name) => ['--variable', name]),
  );
  expect(init.stdout, init.stderr).toContain('1 field (p) on a grid of 10 x 12');
  cliJson('train', scratch('flow', 'flow.wglasdi.json'), '--out', run, ...QUICK);
});

it('predicts each variable in its own shape, also from a given state', async (context) => {
  const truth = solution(1.3);
  wglasdi('predict', run, '--param', 'c=1.3', '--time', '0', '--out', scratch('start.npz'));
  for (const start of [[], ['--initial', scratch('start.npz')]]) {
    expect(wglasdi('predict', run, '--param', 'c=1.3', ...start, '--out', scratch('p.npz')).stderr).toBe('');
    const predicted = await readArrays(scratch('p.npz'));
    for (const [name, { shape, data }] of Object.entries(truth)) {
      expect(predicted[name].shape).toEqual(shape);
      expect(distance(predicted[name].data, data) / norm(data.map((value) => value - data[0]))).toBeLessThan(
        0.03,
      );
    }
  }
  const script = 'import numpy, sys; print(numpy.load(sys.argv[1])["U"].shape)';
  restNeedsPython(context);
  expect(String(execFileSync(python, ['-c', script, scratch('p.npz')])).trim()).toBe('(21, 40, 2)');
});

it('heads the columns of a table with the field and the node', () => {
  wglasdi('predict', run, '--param', 'c=1.3', '--at', '2,3,81,200', '--out', scratch('p.csv'));
  expect(readFileSync(scratch('p.csv'), 'utf8')).toContain('time,U1[1],U2[1],p[1],drag[0]\r\n');
});

it('tells the library where each variable is', () => {
  expect(load(run)).toMatchObject({
    shape: [201],
    variables: [
      { name: 'U', shape: [40, 2], start: 0 },
      { name: 'p', shape: [10, 12], start: 80 },
      { name: 'drag', shape: [], start: 200 },
    ],
  });
});

it('draws each field with its own axes', () => {
  const explorer = new Explorer(new RunFolder(run), {} as any);
  const [line, image, marker] = ['U2', 'p', 'drag'].map((quantity) =>
    explorer.frame({ point: { c: 1.3 }, stop: 5, quantity, range: 'point' }),
  );
  expect(curveFigures(line.shape, line)[0].series[0].y).toHaveLength(40);
  expect([image.shape.form, image.shape.offsets.length - 1, image.layers[0].values.length]).toEqual([
    'flat',
    9 * 11,
    120,
  ]);
  expect(curveFigures(marker.shape, marker)[0].series).toMatchObject([{ x: [0], style: 'markers' }]);
});

it('evaluates each field, and refuses a case in which one variable has another shape', () => {
  expect(cliJson('evaluate', run).fields.map(({ name }) => name)).toEqual(['U1', 'U2', 'p', 'drag']);
  const refusal = /c1\.\d\.npz: mismatched sizes: .*"p": 12 x 10.* here, and .*"p": 10 x 12/;
  writeNpz(scratch('flow', 'test_c1.3.npz'), solution(1.3, [12, 10]));
  expect(wglasdi('evaluate', run).stderr).toMatch(refusal);
  writeNpz(scratch('flow', 'train_c1.6.npz'), solution(1.6, [12, 10]));
  expect(wglasdi('train', scratch('flow', 'flow.wglasdi.json'), ...QUICK).stderr).toMatch(refusal);
});
