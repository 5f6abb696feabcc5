import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { parse } from 'jsonc-parser';
import { describe, expect, it } from 'vitest';
import { decodeNpy, encodeNpy } from '../../../src/formats/numpy/npy';
import { python } from '../../support/python';
import { at, errorOf, project, readJson } from './project';

/** Keeps a copy of its inputs, and answers with a prepared file. */
const REPLY = `
const fs = require('node:fs');
const [answer, out, ...inputs] = process.argv.slice(2);
fs.appendFileSync('calls', answer + '\\n');
for (const input of inputs) fs.copyFileSync(input, require('node:path').basename(input));
console.log('answering');
fs.copyFileSync(answer, out);`;

function replying(answers) {
  const user = project();
  user.write('reply.cjs', REPLY);
  for (const [name, [shape, values]] of Object.entries<any>(answers))
    user.write(name, encodeNpy({ shape, data: Float64Array.from(values) }));
  return user;
}
const reply = (answer, ...inputs) => [process.execPath, 'reply.cjs', answer, '{out}', ...inputs];
const leftovers = (user) => readdirSync(user.path('wglasdi-solves'), { recursive: true }).sort();
const plain = (states) => states.map(({ shape, data }) => [shape, [...data]]);

describe('initial', () => {
  it('runs here once a point, whatever the launcher, and is remembered', async () => {
    const answers = { '1-5.npy': [[2], [1, 2]], '2-5.npy': [[2], [3, 4]] };
    const user = replying(answers);
    const solver = user.solver({ initial: reply('{a}-{b}.npy'), fixed: { b: 5 }, launcher: 'manual' });
    const [first, second] = Object.values(answers);
    expect(plain(await solver.initialStates(at(2, 1, 2)))).toEqual([second, first, second]);
    await solver.initialStates(at(1));
    expect(user.lines('calls')).toHaveLength(2);
    expect(leftovers(user)).toEqual(['.gitignore']);
  });

  it('runs once for all when it takes {points}', async () => {
    const user = replying({
      'all.npy': [
        [2, 1, 2],
        [1, 2, 3, 4],
      ],
    });
    const solver = user.solver({ initial: reply('all.npy', '{points}'), fixed: { b: 5 } });
    expect(plain(await solver.initialStates(at(1, 2)))).toEqual([
      [
        [1, 2],
        [1, 2],
      ],
      [
        [1, 2],
        [3, 4],
      ],
    ]);
    expect(readJson(user.path('points.json'))).toEqual({
      points: [
        { a: 1, b: 5 },
        { a: 2, b: 5 },
      ],
    });
    await expect(solver.initialStates(at(3, 4, 5))).rejects.toThrow(
      /shape is \[2, 1, 2\], and should be \[3,/,
    );
  });

  it('stops at a state that is not finite, and keeps only the log', async () => {
    const user = replying({ '1.npy': [[2], [1, NaN]] });
    const solver = user.solver({ initial: reply('{a}.npy'), parallel: 1 });
    const { message } = await errorOf(solver.initialStates(at(1, 2)));
    expect(message).toMatch(/^The "initial" command at a = 1 .*NaN.*\n.*initial\.log.*\n {2}answering$/);
    expect(user.lines('calls')).toEqual(['1.npy']);
    expect(leftovers(user)).toEqual([
      '.gitignore',
      expect.any(String),
      expect.stringMatching(/initial\.log$/),
    ]);
  });
});

describe('residual', () => {
  const request: any = {
    points: at(1, 2),
    times: [
      [0, 0.5],
      [1, 1.5],
    ],
    stateShape: [2],
    statesAt: (k) => Float64Array.from({ length: 9 }, (_, i) => 8 * k + i - 1).subarray(1),
  };
  const residual = reply('norms.npy', '{points}', '{states}');

  it.each([
    [
      [2, 2],
      [1, 2, NaN, 4],
      [
        [1, 2],
        [NaN, 4],
      ],
    ],
    [
      [2],
      [1, NaN],
      [
        [1, 1],
        [NaN, NaN],
      ],
    ],
    [
      [2, 2, 2],
      [3, 4, 0, -1, NaN, 0, 6, 8],
      [
        [5, 1],
        [NaN, 10],
      ],
    ],
  ])('is given every pair of states, and may answer in the shape %j', async (shape, values, norms) => {
    const user = replying({ 'norms.npy': [shape, values] });
    expect(await user.solver({ residual, fixed: { b: 5 } }).residualNorms(request)).toEqual(norms);
    expect(readJson(user.path('points.json'))).toEqual({
      points: [
        { a: 1, b: 5 },
        { a: 2, b: 5 },
      ],
      times: request.times,
    });
    expect(plain([decodeNpy(readFileSync(user.path('states.npy')))])).toEqual([
      [[2, 2, 2, 2], [...Array(16).keys()]],
    ]);
    expect(user.lines('calls')).toHaveLength(1);
    expect(leftovers(user)).toEqual(['.gitignore']);
  });

  it.each([
    [residual, /shape is \[4\], and should be \[2, 2\]/],
    [reply('plan.json'), /not a NumPy/],
    [reply('absent.npy'), /exit status 1/],
    [[process.execPath, '-e', ''], /without writing its output/],
  ])('reports a bad answer, and keeps only the log (%#)', async (command, cause) => {
    const user = replying({ 'norms.npy': [[4], [1, 2, 3, 4]] });
    await expect(user.solver({ residual: command }).residualNorms(request)).rejects.toThrow(cause);
    expect(leftovers(user)).toEqual([
      '.gitignore',
      expect.any(String),
      expect.stringMatching(/residual\.log$/),
    ]);
  });
});

it.skipIf(!python)("the example's solution starts at its initial state and has no residual", async () => {
  const user = project();
  copyFileSync('examples/own-solver/solver.py', user.path('solver.py'));
  const { problem } = parse(readFileSync('examples/own-solver/fisher.wglasdi.json', 'utf8'));
  const commands = ['solve', 'initial', 'residual'].map((key) => [key, [python, ...problem[key].slice(1)]]);
  const solver = user.solver(Object.fromEntries(commands), { check: async () => undefined });
  const [point, other] = [
    { D: 0.015, r: 10 },
    { D: 0.005, r: 6 },
  ];

  await solver.ensureSolved([point]);
  const { shape, data } = decodeNpy(readFileSync(solver.resultFile(point)));
  expect(shape).toEqual([101, 201]);
  expect((await solver.initialStates([point]))[0].data).toEqual(data.slice(0, 201));

  const steps = [1, 40, 100];
  const [own, foreign] = await solver.residualNorms({
    points: [point, other],
    times: steps.map((n) => [(n - 1) / 100, n / 100]),
    stateShape: [201],
    statesAt: () => Float64Array.from(steps.flatMap((n) => [...data.subarray(201 * (n - 1), 201 * (n + 1))])),
  });
  expect(Math.max(...own)).toBeLessThan(1e-8);
  expect(Math.min(...foreign)).toBeGreaterThan(1e-2);
});
