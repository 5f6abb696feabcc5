import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { exportRun } from '../../src/analysis/exportRun';
import { openSurrogate } from '../../src/analysis/outputs/openSurrogate';
import { loadConfig } from '../../src/config/loadConfig';
import { experimentFromData } from '../../src/experiment/fromData/experimentFromData';
import { train } from '../../src/experiment/train';
import { range } from '../../src/numerics/vector';
import { rangeReader } from '../../src/outputs/outputRanges';
import { byName, outputReader } from '../../src/outputs/readOutputs';
import { askPython } from '../support/exports';
import { expectClose, scratchFolder } from '../support/helpers';
import { restNeedsPython } from '../support/python';
import { writeFiles } from '../support/solverFiles/bar';
import { npy, TIMES, X } from '../support/studies';

const scratch = scratchFolder();

async function init(name, files, answers = {}) {
  const folder = writeFiles(scratch(name), files);
  const configPath = join(folder, 'a.wglasdi.json');
  const outcome: any = await experimentFromData({ folder, configPath, answers, cannotAsk: true });
  return { ...outcome, config: outcome.question ? undefined : loadConfig(configPath) };
}

async function fit({ configPath }, outputs = {}) {
  const text = readFileSync(configPath, 'utf8');
  writeFileSync(
    configPath,
    text.replace('"problem"', `"method": "pod", "outputs": ${JSON.stringify(outputs)}, "problem"`),
  );
  const { run, record } = await train({ config: loadConfig(configPath), configPath }, () => undefined);
  expect(record.status, record.message).toBe('finished');
  const { model, outputs: all } = openSurrogate(run);
  const at = (point): any => byName(all, outputReader(model, all)(point));
  return { run, record, at, rangesAt: (point): any => byName(all, rangeReader(model, all)(point)) };
}

describe('a plain table', () => {
  const beam = ({ L, F }) => ({ sag: (F * L ** 3) / 3, lift: Math.sin(2 * L) - F / 10 });
  const grid = [1, 1.3, 1.6, 2].flatMap((L) => [2, 4, 7].map((F) => ({ L, F })));
  const rowOf = (point) => [point.L, point.F, ...Object.values(beam(point))];
  const table = (rows) => ['L,F,sag [mm],lift,split', ...rows.map((row) => row.join())].join('\n');
  let study;
  beforeAll(async () => {
    const rows = [...grid.map(rowOf).with(4, [1.3, 4, 'failed', '']), [...rowOf({ L: 1.5, F: 5 }), 'test']];
    study = await fit(await init('beam', { 'doe.csv': table(rows) }), {
      both: { expression: 'sag + 2 * lift' },
    });
  });

  it('takes what follows a whole grid for results, and sets aside a row without them', () => {
    expect(study.record.findings).toContainEqual(
      expect.objectContaining({ code: 'notFinite', case: 'line 6' }),
    );
    expect(study.record.measuredMaxScaledError).toBeLessThan(0.02);
  });

  it('gives each result, and an expression of them, within its own range', () => {
    const point = { L: 1.45, F: 3 };
    const [values, ranges, { sag, lift }] = [study.at(point), study.rangesAt(point), beam(point)];
    expect(Math.abs(values.sag / sag - 1)).toBeLessThan(0.01);
    for (const [name, truth] of Object.entries({ sag, lift, both: sag + 2 * lift })) {
      expect(truth).toBeGreaterThan(ranges[name].low);
      expect(truth).toBeLessThan(ranges[name].high);
    }
    const reach = (name) => ranges[name].high - values[name];
    expect(reach('lift')).toBeLessThan(0.1);
    expect(reach('both')).toBeCloseTo(Math.hypot(reach('sag'), 2 * reach('lift')), 9);
  });

  it('asks which columns are results where the rows are no grid, and averages repeated points', async () => {
    const rows = range(9).map((k) => rowOf({ L: 1 + k / 9, F: 2 + ((k * 4) % 9) }));
    const files = { 'doe.csv': table([...rows, rows[0]]) };
    expect((await init('scattered', files)).question).toMatchObject({
      key: 'result',
      options: ['L', 'F', 'sag [mm]', 'lift'],
    });
    const { config, notes } = await init('scattered', files, { result: ['sag', 'lift'] });
    expect(Object.keys(config.parameters)).toEqual(['L', 'F']);
    expect(config.sampling.samples).toBe(9);
    expect(notes.join()).toContain('as lines 2 and 11 do');
  });

  it('names a mistyped result, and no corner of a power law', async () => {
    const rows = grid.map(rowOf);
    const warnings = async (name, own) =>
      (await init(name, { 'doe.csv': table(own) })).notes.filter((note) => note.startsWith('warning'));
    expect(await warnings('sound', rows)).toEqual([]);
    expect(await warnings('typo', rows.with(4, rows[4].with(2, 10 * rows[4][2])))).toEqual([
      expect.stringMatching(/line 6 .* disagrees/),
    ]);
  });
});

const RATES = [1, 1.2, 1.5, 1.8, 2.1, 2.5];
const eachRate = (filesAt) => Object.assign({}, ...RATES.map(filesAt));

it('models a column and a curve beside the fields, each on the cases that have it, and exports them', async (context) => {
  const drag = (k, t) => 2 + k * Math.exp(-k * t);
  const files = eachRate((k) => ({
    [`k${k}/u.npy`]: npy(TIMES.map((t) => X.map((x) => Math.exp(-k * t) * Math.sin(3 * x)))),
    [`k${k}/postProcessing/body/0/coefficient.dat`]: `# Time\tCd\tCs\n${range(k === 1.5 ? 20 : 50)
      .map((n) => `${(n + 1) / 50}\t${drag(k, (n + 1) / 50)}\t0\n`)
      .join('')}`,
  }));
  const table = ['file,k,mass', ...RATES.map((k) => `k${k}/u.npy,${k},${k === 1.8 ? '' : 3 * k + 1}`)].join(
    '\n',
  );
  const made = await init(
    'beside',
    { ...files, 'cases.csv': table },
    { result: ['mass', 'Cd'], time: { start: 0, end: 1 }, timeAxis: 0 },
  );
  const { run, record, at, rangesAt } = await fit(made, { last: { expression: 'Cd * mass', time: 'final' } });
  expect(record.samples).toHaveLength(6);
  expect(record.findings.map(({ message }) => message).join()).toMatch(
    /"mass", k1.8.* is empty.*"Cd", k1.5.* stopped early/,
  );
  const [values, ranges] = [at({ k: 2 }), rangesAt({ k: 2 })];
  expect(values.mass).toBeCloseTo(7, 2);
  expectClose(
    values.Cd.slice(1),
    TIMES.slice(1).map((t) => drag(2, t)),
    0.01,
  );
  expect(values.last).toBeCloseTo(7 * drag(2, 1), 1);

  // Each export refuses to be written unless it agrees with the model.
  for (const path of ['python', 'a.fmu']) exportRun(run, scratch('beside', path), '.');
  restNeedsPython(context);
  const inPython = askPython(
    scratch('beside', 'python'),
    'from rom import Rom\nsaid = Rom().output_ranges({"k": 2})["last"]',
  );
  expectClose([inPython.low, inPython.high], [ranges.last.low, ranges.last.high], 1e-8);
});

it("takes the last values of Fluent's reports as a study, and doubts one that has not settled", async () => {
  const report = (name, value, decay) =>
    `"${name}-rfile"\n("Iteration" "${name}")\n${range(40)
      .map((n) => `${n + 1} ${value * (1 + decay ** n)}\n`)
      .join('')}`;
  const made = await init(
    'fluent',
    eachRate((k) => ({
      [`U_${k}/drag-rfile.out`]: report('drag-force', k * k, 0.5),
      [`U_${k}/heat-rfile.out`]: report('heat', 300 + k, k === 2.5 ? 0.95 : 0.5),
    })),
  );
  expect(made.config.problem).toMatchObject({
    fields: false,
    results: { drag_force: { file: 'drag-rfile.out', column: 'drag-force' } },
  });
  expect(made.notes.join()).toMatch(/U_2.5.* "heat" has not settled/);
  expect((await fit(made)).at({ U: 2 }).drag_force).toBeCloseTo(4, 2);
});

it('samples a solver of its own that gives nothing but a history', async () => {
  const solver = `require('fs').writeFileSync('history.csv', '"Inner_Iter",  "CD"\\n0, 9\\n1, ' + 1 / process.argv[2] + '\\n')`;
  const folder = writeFiles(scratch('own'), {
    'case/solve.cjs': solver,
    'a.wglasdi.json': JSON.stringify({
      problem: {
        type: 'command',
        template: 'case',
        solve: [process.execPath, 'solve.cjs', '{Re}'],
        fields: false,
        results: { CD: { file: 'history.csv' } },
      },
      parameters: { Re: { min: 1, max: 2 } },
      sampling: { type: 'grid', samples: 4 },
    }),
  });
  expect((await fit({ configPath: join(folder, 'a.wglasdi.json') })).at({ Re: 1.25 }).CD).toBeCloseTo(0.8, 2);
});
