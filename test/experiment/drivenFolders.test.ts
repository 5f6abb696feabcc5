// Driven studies as users have them: logs of sensors, folders with tables of loads, and a solver.
import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { inputsAt } from '../../src/data/history';
import { range } from '../../src/numerics/vector';
import { openHistory } from '../../src/problems/files/readHistory';
import { cliJson, wglasdi } from '../support/cli';
import { response, staircase, STEP, tableOf } from '../support/drivenStudy';
import { expectClose, scratchFolder } from '../support/helpers';
import { writeFiles } from '../support/solverFiles/bar';
import { npy, trained } from '../support/studies';

const scratch = scratchFolder();
const read = async (text, timeUnit?, times?) => {
  writeFileSync(scratch('load.csv'), text);
  const { history, overCase } = await openHistory(scratch('load.csv'), ['power', 'flow'], timeUnit);
  return times ? overCase(times) : history;
};

it('a history is the same whatever its delimiter, its line ends, and the order of its columns', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(fc.nat(3), fc.integer(), fc.double({ min: -1e6, max: 1e6, noNaN: true })), {
        minLength: 1,
        maxLength: 12,
      }),
      fc.constantFrom(',', ';', '\t', ' '),
      fc.constantFrom('\n', '\r\n'),
      fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 }),
      async (drawn, delimiter, end, order) => {
        let time = 1;
        const rows = [
          [0, 0, 0, 7],
          ...drawn.map(([step, power, flow]) => [(time += step / 4), power, flow + 0, 7]),
        ];
        const lines = [['t', 'power', 'flow', 'other'], ...rows].map((cells) =>
          order.map((k) => cells[k]).join(delimiter),
        );
        const { times, values } = await read(lines.join(end));
        expect([[...times], [...values.data]]).toEqual([
          rows.map(([t]) => t),
          rows.flatMap((row) => row.slice(1, 3)),
        ]);
      },
    ),
    { seed: 1, numRuns: 60 },
  ));

it('a history is linear between rows, jumps at two rows of one time, and is converted to the case’s unit of time', async () => {
  const history = await read('time [ms],power,flow\n0,0,1\n1000,4,1\n1000,8,2\n3000,0,2', 's');
  expect([0.25, 1, 2.5].map((time) => [...inputsAt(history, time)])).toEqual([
    [1, 1],
    [8, 2],
    [2, 2],
  ]);
});

it.each([
  ['t,power\n0,1\n1,1', /load\.csv:1: there is no column for input "flow"/],
  ['t,power,flow\n0,1,1\n2,1,1\n1,1,1\n5,1,1', /load\.csv:4: the times run backward/],
  ['t,power,flow\n0,1,1\n2,1,1', /load\.csv:3: the history ends at time 2, before its case does at 3/],
  ['t,power,flow\n0,1,1\n2,nan,1\n3,1,1', /load\.csv:3: input "power" is NaN/],
])('the mistake in %j is placed', (text, message) =>
  expect(read(text, undefined, Float64Array.of(0, 1, 2, 3))).rejects.toThrow(message),
);

it('logs of two sensors, which begin anywhere and differ in their steps, are a study', async () => {
  const logOf = (seed, every) => {
    const history = staircase(seed, 140);
    const ramps = { times: range(141).map((n) => n * STEP), values: { load: [] } };
    // The load is linear between rows, so the states come from a finer staircase that follows it.
    ramps.values.load = ramps.times.map(
      (t) => 1 + Math.sin((1 + seed / 3) * t) * Math.cos(0.4 * t + history.values.load[0]),
    );
    let [a, b] = [seed / 4, 1 - seed / 3];
    const rows = [];
    for (let n = 0; n < 140; n += every) {
      rows.push([100 * seed + n * STEP, ramps.values.load[n], a, 300 + b].join());
      for (let part = 0.5, h = (every * STEP) / 2000; part < 2000; part++) {
        const [from, to] = [n, n + every].map((k) => ramps.values.load[k]);
        [a, b] = [a + h * (from + (part / 2000) * (to - from) - a), b + h * (a - 3 * b)];
      }
    }
    return ['Time (s),load,level,temperature [K]', ...rows].join('\n');
  };
  writeFiles(scratch('rig'), Object.fromEntries(range(4).map((k) => [`log${k}.csv`, logOf(k, 1 + (k % 2))])));
  writeFileSync(scratch('new.csv'), logOf(2.5, 1));
  expect(wglasdi('init', scratch('rig'), '--input', 'load').stdout).toContain('The inputs are "load"');
  const { run } = await trained(scratch('rig', 'rig.wglasdi.json'));
  const asked = ['predict', run.path, '--inputs', scratch('new.csv'), '--out', scratch('out.csv')];
  expect(cliJson(...asked).warnings.join()).toMatch(/unsure until time/);
  expect(cliJson(...asked, '--initial', scratch('new.csv')).warnings.join()).not.toMatch(/unsure/);
  const levelsIn = (file, column) =>
    readFileSync(scratch(file), 'utf8')
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => Number(line.split(',')[column]));
  expectClose(levelsIn('out.csv', 1), levelsIn('new.csv', 2), 2e-3);
});

it('init finds a table of loads beside each case, and adds new cases later', () => {
  const caseFiles = (k, seed) => ({
    [`k=${k}/T.npy`]: npy(response({ k }, staircase(seed, 30))),
    [`k=${k}/load.csv`]: tableOf({
      times: range(31).map((n) => n * STEP),
      values: { load: range(31).map((n) => Math.sin(n + seed)) },
    }),
  });
  writeFiles(scratch('rod'), { ...caseFiles(1, 0), ...caseFiles(2, 1), ...caseFiles(3, 2) });
  expect(wglasdi('init', scratch('rod')).stdout).toMatch(
    /The inputs are "load".*The parameters are "k"[^]*times 0 to 3 from its history/,
  );
  writeFiles(scratch('rod'), caseFiles(4, 3));
  expect(wglasdi('init', scratch('rod')).stdout).toContain('Added 1 case');
  expect(readFileSync(scratch('rod', 'cases.csv'), 'utf8')).toMatch(/k=4\/T\.npy.*k=4\/load\.csv/);
});

it('a solver is given exciting histories, and then those that the model is least sure of', async () => {
  const solver = `const fs = require('fs'), [table, out] = process.argv.slice(2);
const rows = fs.readFileSync(table, 'utf8').trim().split('\\n').slice(1).map((line) => line.split(',').map(Number));
const at = (t) => { const n = Math.max(rows.findIndex(([time]) => time >= t), 1), [[t0, u0], [t1, u1]] = [rows[n - 1], rows[n]]; return u0 + ((u1 - u0) * (t - t0)) / (t1 - t0); };
let [a, b, lines] = [0, 0, ['t,a,b']];
for (let n = 0; n <= 60000; n++) { if (n % 1000 === 0) lines.push([n / 1e4, a, b].join()); [a, b] = [a + 1e-4 * (at((n + 0.5) / 1e4) - a), b + 1e-4 * (a - 3 * b)]; }
fs.writeFileSync(out, lines.join('\\n'));`;
  const problem = {
    type: 'command',
    solve: [process.execPath, 'solver.cjs', '{inputs}', '{out}'],
    format: 'csv',
    inputs: { load: { min: 0, max: 2, timeScale: 0.5 } },
  };
  writeFiles(scratch('solver'), {
    'solver.cjs': solver,
    's.wglasdi.json': JSON.stringify({ problem, sampling: { samples: 5 }, dynamics: { degree: 1 } }),
  });
  const { record, rom } = await trained(scratch('solver', 's.wglasdi.json'));
  expect(record.samples).toHaveLength(5);
  expect(record.samples.at(-1).indicator).toBeGreaterThan(0);
  const [{ min, max }, times] = [rom.inputs.load, [0, 1, 3]];
  expect(max - min).toBeGreaterThan(1.8);
  const states = rom.predict({}, { inputs: { times: [0, 3], values: { load: [1, 1] } }, times });
  expectClose(
    states.map(([a]) => a),
    times.map((t) => 1 - Math.exp(-t)),
    2e-3,
  );
});
