import { zipSync } from 'fflate';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { UNSEEN } from '../../../bench/unseenProblems';
import { fieldOf, gridShape } from '../../../src/data/stateLayout';
import { encodeNpy } from '../../../src/formats/numpy/npy';
import { at, row } from '../../../src/numerics/matrix';
import { linspace, product, range } from '../../../src/numerics/vector';
import { readTrajectory } from '../../../src/problems/files/readTrajectory';
import { scratchFolder } from '../../support/helpers';
import { PUBLIC_SAMPLES } from '../../support/publicSamples';

const scratch = scratchFolder();
const SPAN = { time: { start: 0, end: 1 } };
const array = (shape, value: any = (i) => 1 + Math.sin(i / 50) / 2) => ({
  shape,
  data: Float64Array.from(range(product(shape)), value),
});
const times = (count) => ({ shape: [count], data: linspace(0, 3, count).map((t) => t * t) });

function read(contents, settings = {}, place = {}) {
  const bytes =
    typeof contents === 'string'
      ? contents
      : contents.shape
        ? encodeNpy(contents)
        : zipSync(
            Object.fromEntries(
              Object.entries<any>(contents).map(([name, one]) => [`${name}.npy`, encodeNpy(one)]),
            ),
          );
  writeFileSync(scratch('case'), bytes);
  return readTrajectory({ file: scratch('case'), ...place }, settings);
}

describe('the time axis', () => {
  it('is the one as long as the times, which may be uneven', async () => {
    const u = array([20, 30, 10]);
    const found = await read({ u, t: times(10), x: times(30) });
    expect([found.rows, gridShape(found.layout), found.times[9], at(found, 3, 31)]).toEqual([
      10,
      [20, 30],
      9,
      u.data[313],
    ]);
    expect(found.layout.axes[1]).toMatchObject({ name: 'x', count: 30, first: 0, last: 9 });
    expect(found.layout.axes[1].coordinates?.[10]).toBeCloseTo(9 * (10 / 29) ** 2, 12);
  });

  it('is the one that leaves the shape, or that the config names, or else the first', async () => {
    const rows = async (settings) => (await read(array([36, 10]), { ...SPAN, ...settings })).rows;
    expect([await rows({ shape: [6, 6] }), await rows({ timeAxis: -1 }), await rows({})]).toEqual([
      10, 10, 36,
    ]);
  });

  it('is that of one slice of a stack', async () => {
    const train_sol = array([3, 12, 40]);
    const found = await read({ train_sol, train_param: array([3, 2]), t_grid: times(12) }, {}, { slice: 2 });
    expect([found.rows, found.data[0]]).toEqual([12, train_sol.data[960]]);
  });

  it('runs down a table, whose first column may be the time', async () => {
    const lines = range(9)
      .map((n) => `${n / 4} ${n + 0.5} 7.5`)
      .join('\n');
    for (const [text, settings] of [
      [`t a b\n${lines}`, {}],
      [lines, { time: 'first column' }],
      [lines, { time: { start: 0, end: 2 } }],
    ] as const)
      expect(await read(text, settings)).toMatchObject({ columns: 2, times: linspace(0, 2, 9) });
    await expect(read(lines, SPAN)).rejects.toThrow(/first column is not headed as the time.*"first column"/);
    expect((await read(lines, { ...SPAN, timeAxis: 0 })).columns).toBe(3);
    expect(await read(`step time u\n${lines.replace(/^/gm, '10 ').replace(/ 7.5$/gm, '')}`)).toMatchObject({
      columns: 1,
      times: linspace(0, 2, 9),
    });
  });
});

describe('fields of size 1e5 and 1 are told apart', () => {
  const sized = (isLarge) => (i) => (isLarge(i) ? 1e5 : 1) * (2 + Math.sin(i / 500));
  it.each([
    [
      'in two variables',
      {
        p: array(
          [10, 40],
          sized(() => true),
        ),
        c: array(
          [10, 40],
          sized(() => false),
        ),
      },
      { variable: ['p', 'c'] },
    ],
    [
      'along a first axis',
      array(
        [10, 2, 40],
        sized((i) => i % 80 < 40),
      ),
      {},
    ],
    [
      'along a last axis',
      array(
        [10, 40, 2],
        sized((i) => i % 2 === 0),
      ),
      {},
    ],
    [
      'one after the other in a flat state',
      array(
        [10, 80],
        sized((i) => i % 80 < 40),
      ),
      {},
    ],
    [
      'alternating in a flat state',
      array(
        [10, 80],
        sized((i) => i % 2 === 0),
      ),
      {},
    ],
  ])('%s', async (_, contents, settings) => {
    const found = await read(contents, { ...SPAN, ...settings });
    const [large, small] = [0, 1].map((field) => fieldOf(found.layout, row(found, 4), field));
    expect([large.length, Math.min(...large) >= 1e5, Math.max(...small) <= 3]).toEqual([40, true, true]);
  });
});

it('does not take nodes in no order for fields', async () => {
  expect(
    (await read({ shape: [101, 200], data: UNSEEN.sharpFront.solve({ c: 0.3 }).data }, SPAN)).layout.fields,
  ).toEqual(['u']);
});

it('does not take the tails of a clean pulse for fields', async () => {
  const pulse = array([21, 128], (i) =>
    Math.exp(-((((i % 128) / 127 - 0.3 - 0.01 * Math.floor(i / 128)) / 0.05) ** 2)),
  );
  expect((await read(pulse, SPAN)).layout.fields).toEqual(['u']);
});

it.each([
  [{ u: array([10, 10]), t: times(10) }, {}, /case: axes 0 and 1 .* ambiguous. Set "problem.timeAxis"/],
  [
    { u: array([10, 20]), v: array([10, 20]) },
    SPAN,
    /several arrays could be the snapshots: "u" \(10 x 20\), "v"/,
  ],
  [array([10, 20]), {}, /holds no times/],
  [array([10, 20], (i) => (i === 45 ? NaN : 1)), SPAN, /array\[2, 5\] is NaN/],
  [array([3, 20]), SPAN, /too few time steps: 3/],
  [
    { u: array([10, 20]), t: array([10], (n) => Math.min(n, 6)) },
    {},
    /in "t", the times do not increase: 6 at index 6/,
  ],
  [{ u: array([10, 20]), t: times(11) }, {}, /"t" has 11 times, but no axis/],
  [{ usol: array([10, 20]) }, { variable: 'usoll' }, /Did you mean "usol"/],
  [{ u: array([10, 20]), v: array([11, 21]) }, { variable: ['u', 'v'] }, /mismatched sizes/],
  [array([10, 20]), { ...SPAN, shape: [3, 7] }, /no multiple of 21/],
])('asks or refuses %#, naming the file and the place', async (contents, settings, message) => {
  await expect(read(contents, settings)).rejects.toThrow(message);
});

describe.skipIf(!PUBLIC_SAMPLES)("other people's files", () => {
  const sample = (name, settings = {}) => readTrajectory({ file: join(PUBLIC_SAMPLES, name) }, settings);

  it('are read with time first, and with no help where they settle it', async () => {
    expect(at(await sample('burgers_shock.mat'), 50, 64)).toBe(0.5949461680698681);
    const burgers = await sample('burgers.mat');
    expect([burgers.columns, at(burgers, 50, 100)]).toEqual([256, 0.30087193476341956]);
    expect(await sample('NLS.mat')).toMatchObject({ rows: 201, columns: 512, layout: { isComplex: true } });
    expect(at(await sample('data_driven_heat.h5', { variable: 'snapshots' }), 300, 100)).toBe(
      1.6145237288099188,
    );
  });

  it('are not misread where space comes first and nothing says so', async () => {
    await expect(sample('heat_90.npy', SPAN)).rejects.toThrow(/time axis is ambiguous/);
    expect(at(await sample('heat_90.npy', { ...SPAN, shape: [21, 21] }), 7, 220)).toBe(
      -0.0065859917358983494,
    );
  });
});
