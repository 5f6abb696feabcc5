import { readFileSync, writeFileSync } from 'node:fs';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { readCasesTable } from '../../src/config/casesTable';
import { screenConfig } from '../../src/experiment/fromData/studyScreening';
import { EditableTable } from '../../src/experiment/fromData/tableEdits';
import { Random } from '../../src/numerics/random';
import { range } from '../../src/numerics/vector';
import { cliJson, wglasdi } from '../support/cli';
import { scratchFolder } from '../support/helpers';
import { npy, relativeMiss, TIMES, trained, writeStudy, X } from '../support/studies';

const scratch = scratchFolder();
const { sin, exp, PI } = Math;
const heated = ({ k, q }) =>
  TIMES.map((t) =>
    X.map((x) => 300 + q * ((1 - exp(-k * t)) * sin(PI * x) + 0.3 * (1 - exp(-4 * k * t)) * sin(2 * PI * x))),
  );
const POINTS = [1, 1.5, 2, 2.5].flatMap((k) => [10, 15, 20].map((q) => ({ k, q })));

/** `damage` changes the snapshots of the cases with these indices. */
function study(name, damaged = [], damage = (states) => states, listed: any[] = POINTS, points = POINTS) {
  const files = points.map((point, i) => {
    const states = damaged.includes(i) ? damage(heated(point)) : heated(point);
    return [`runs/c${i}.npz`, zipSync({ 'u.npy': npy(states), 't.npy': npy(TIMES.slice(0, states.length)) })];
  });
  const rows = listed.map((point, i) => ({ file: `runs/c${i}.npz`, split: '', ...point }));
  return writeStudy(scratch(name), rows, Object.fromEntries(files), { timeAxis: 0 });
}

const codesOf = (findings) => findings.map(({ code, case: name }) => [code, name]);
const growing = (rate) => (states) =>
  states.map((state, n) => state.map((value, j) => value + 1e-6 * (-1) ** j * rate ** n));

describe.each([
  ['blownUp', 'soars', growing(3.5)],
  ['blownUp', 'nearly overflows', growing(1e15)],
  ['notFinite', 'overflows', growing(1e30)],
  ['notFinite', 'turns NaN', (states) => states.map((state, n) => (n > 9 ? state.map(() => NaN) : state))],
  ['stoppedEarly', 'stops half way', (states) => states.slice(0, 11)],
  ['tooShort', 'stops at a third', (states) => states.slice(0, 7)],
  ['neverSolved', 'stays as it began', (states) => states.map(() => states[0])],
])('%s: a case that %s', (code, name, damage) => {
  it('is set aside, and costs the model nothing more', async () => {
    const { record, rom } = await trained(study(name, [4], damage));
    expect(codesOf(record.findings)).toEqual([[code, 'runs/c4.npz']]);
    expect(/the model misses it by 0\.\d+ %\.$/.test(record.findings[0].message)).toBe(
      code === 'stoppedEarly',
    );
    expect([record.samples.length, rom.times.length]).toEqual([11, TIMES.length]);
    const change = (states) =>
      states.map((state) => Array.from<number>(state, (value: number) => value - 300));
    expect(
      relativeMiss(change(rom.predict({ k: 1.7, q: 13 })), change(heated({ k: 1.7, q: 13 }))),
    ).toBeLessThan(0.005);
  });

  it('is named before training, even where it comes first or has company', async () =>
    expect(codesOf(await screenConfig(study(`${name} twice`, [0, 7], damage)))).toEqual([
      [code, 'runs/c0.npz'],
      [code, 'runs/c7.npz'],
    ]));
});

it.each([
  ['a load of zero', [0, 10, 20]],
  ['loads of either sign', [-10, 0, 10]],
  ['loads over eight decades', [1e-2, 1e2, 1e6]],
])('nothing is said of a sound study with %s', async (name, loads) => {
  const points = [1, 1.5, 2, 2.5].flatMap((k) => loads.map((q) => ({ k, q })));
  expect(await screenConfig(study(name, [], undefined, points, points))).toEqual([]);
});

it('a case that never left its noisy start is found', async () => {
  const random = new Random(0, 'noise');
  let count = 0;
  const noisy = (states) =>
    (count++ === 5 ? states.map(() => states[0]) : states).map((state) =>
      state.map((value) => value + 0.2 * random.normal()),
    );
  expect(codesOf(await screenConfig(study('noisy', range(12), noisy)))).toEqual([
    ['neverSolved', 'runs/c5.npz'],
  ]);
});

it('cases that are all alike are refused', async () => {
  const alike = study('alike', range(12), () => heated(POINTS[0]));
  await expect(trained(alike)).rejects.toThrow(
    /cases\.csv: the 12 cases are all the same, although their parameters differ/,
  );
});

it('a study is refused if half of it cannot be read', async () =>
  expect(trained(study('half', range(6), growing(1e30)))).rejects.toThrow(/c0\.npz.*finite/));

describe('a case whose parameter was mistyped', () => {
  const typed = POINTS.with(4, { k: 1.5, q: 18.5 });

  it('is named with its error when left out, and the estimates near it are high', async () => {
    const { record, rom } = await trained(study('typed', [], undefined, typed));
    expect(codesOf(record.findings)[0]).toEqual(['disagrees', 'runs/c4.npz']);
    expect(record.samples[4]).toMatchObject({ case: 'runs/c4.npz', leftOutError: expect.closeTo(0.23, 1) });
    expect(rom.assess(typed[4]).estimate.error).toBeGreaterThan(0.1);
  });

  it.each(['skip', 'keep'])('is settled by the word "%s"', async (word) => {
    const config = study(word, [], undefined, typed);
    const table = new EditableTable(scratch(word, 'cases.csv'));
    table.setCell(6, 'split', word);
    table.save();
    expect(await screenConfig(config)).toEqual([]);
    expect(readCasesTable(scratch(word, 'cases.csv')).cases).toHaveLength(word === 'skip' ? 11 : 12);
  });

  it('is named by inspect, init and train alike', () => {
    const config = study('commands', [0], growing(1e30), typed);
    const expected = [
      ['notFinite', 'runs/c0.npz'],
      ['disagrees', 'runs/c4.npz'],
    ];
    expect(codesOf(cliJson('inspect', scratch('commands', 'cases.csv')).findings)).toEqual(expected);
    expect(wglasdi('init', scratch('commands')).stderr).toMatch(
      /c0\.npz .* set aside[^]*c4\.npz .* disagrees/,
    );
    expect(wglasdi('train', config).stdout).toMatch(
      /when it is left out:\n[^]*runs\/c4\.npz +[\d.]+ % +disagrees/,
    );
  });
});

it('both cases of a swap are named', async () => {
  const swapped = POINTS.with(1, POINTS[8]).with(8, POINTS[1]);
  const names = (await screenConfig(study('swap', [], undefined, swapped))).map((one) => one.case);
  expect(names.sort()).toEqual(['runs/c1.npz', 'runs/c8.npz']);
});

describe('a table of cases', () => {
  const read = (name, text) => {
    writeFileSync(scratch(name), text);
    return readCasesTable(scratch(name));
  };

  it('keeps the slices of a stack in place round a skipped row', () =>
    expect(
      read('stack.csv', 'file,k,split\na.npy,1,\na.npy,oops,skip\na.npy,3,\n').cases.map(
        ({ slice }) => slice,
      ),
    ).toEqual([0, 2]));

  it('gains a column for the decision, in its own style', () => {
    read('plain.csv', 'file;k\r\na.npy;1,5\r\nb.npy;2\r\n');
    const table = new EditableTable(scratch('plain.csv'));
    table.setCell(3, 'split', 'skip');
    table.save();
    expect(readFileSync(scratch('plain.csv'), 'utf8')).toBe('file;k;split\r\na.npy;1,5;\r\nb.npy;2;skip\r\n');
  });

  it.each([
    ['', /:4: column "metal" is empty/],
    ['Tin', /:4: "metal" is "Tin" here, and "tin" in line 2/],
  ])('does not lose a category for one cell of "%s"', (cell, message) => {
    const rows = range(8).map((k) => `${k}.npy,${k},${k === 2 ? cell : ['tin', 'zinc'][k % 2]}`);
    expect(() => read('dirty.csv', ['file,k,metal', ...rows].join('\n'))).toThrow(message);
  });
});
