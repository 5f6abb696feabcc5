// The loop with a solver that runs in copies of a template and writes its own VTK files.
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { evaluate } from '../../src/analysis/evaluate';
import { openSurrogate } from '../../src/analysis/outputs/openSurrogate';
import { sweep } from '../../src/analysis/sweep/sweep';
import { loadConfig } from '../../src/config/loadConfig';
import { train } from '../../src/experiment/train';
import { assess } from '../../src/messages/predictions';
import { openProblem } from '../../src/problems/createProblem';
import { readModel } from '../../src/runs/storedModels';
import { scratchFolder } from '../support/helpers';
import { python } from '../support/python';
import { bar, writeFiles } from '../support/solverFiles/bar';
import { foamDomain } from '../support/solverFiles/foam';
import { inPython } from '../support/studies';

const scratch = scratchFolder();
const ignore = () => undefined;

/** Heat decays in a rod. Past k = 1.8 the solver does as `trouble` says. */
const solverWith = (trouble) => `
  const fs = require('fs'), k = {{k}}, trouble = k > 1.8 ? '${trouble}' : '';
  fs.appendFileSync('../../../calls', k + ' ');
  if (trouble === 'crash' || fs.existsSync('../../../broken')) { console.error('Courant number too large'); process.exit(1); }
  const xs = [0, 1, 2, 3, 4, 5];
  for (let n = 0; n < (trouble === 'early' ? 9 : 12); n++) {
    const T = xs.map((x) => Math.exp(-k * x * n / 20) + (trouble === 'blow-up' ? (-9) ** n : 0));
    fs.writeFileSync('rod_' + n + '.vtk', ['# vtk DataFile Version 2.0', 'rod', 'ASCII', 'DATASET UNSTRUCTURED_GRID',
      'POINTS 6 double', ...xs.map((x) => x + ' 0 0'), 'CELLS 5 15', ...xs.slice(1).map((x) => [2, x - 1, x].join(' ')),
      'CELL_TYPES 5', '3 3 3 3 3', 'POINT_DATA 6', 'FIELD fields 2', 'T 1 6 double', T.join(' '),
      'conductivity 1 6 double', xs.map((x) => k + x).join(' '), ''].join('\\n'));
  }`;

function study(name, trouble = '', problem = {}, sampling = {}) {
  const config = {
    problem: { type: 'command', template: 'rod', solve: [process.execPath, 'solve.cjs'], ...problem },
    parameters: { k: { min: 1, max: 2 } },
    sampling: { samples: 5, ...sampling },
    method: 'pod',
  };
  writeFiles(scratch(name), {
    'rod/solve.cjs': solverWith(trouble),
    'x.wglasdi.json': JSON.stringify(config),
  });
  const configPath = scratch(name, 'x.wglasdi.json');
  return {
    path: (...parts) => scratch(name, ...parts),
    calls: () => readFileSync(scratch(name, 'calls'), 'utf8').trim().split(' ').map(Number),
    train: (settings = [], run = 'run') => {
      const out = scratch(name, run);
      return train(
        { config: loadConfig(configPath, settings), configPath, out, resume: existsSync(out) },
        ignore,
      );
    },
  };
}
const valuesOf = (some) => some.map(({ parameters }) => parameters.k);

describe('a run whose solver crashes in a corner', () => {
  let rod, run, record;
  beforeAll(async () => {
    rod = study('crash', 'crash');
    ({ run, record } = await rod.train());
  });

  it('goes on, records the failures with their logs, and tries none twice', async () => {
    expect([record.status, record.samples.length]).toEqual(['finished', 5]);
    const [first, ...later] = run.readRecord().failures;
    expect(first).toMatchObject({ parameters: { k: 2 }, logEnd: ['Courant number too large'] });
    expect(readFileSync(join(run.path, first.log), 'utf8')).toContain('Courant');
    expect(later.length).toBeLessThanOrEqual(1);
    ({ record } = await rod.train(['sampling.samples=6']));
    expect(rod.calls().sort()).toEqual(valuesOf([...record.samples, ...record.failures]).sort());
  });

  it('warns of predictions near a failure', () => {
    const warnsAt = (k) =>
      assess(readModel(run), { k }).warnings.some((text) => text.includes('solver failed'));
    expect([1.3, 1.99].map(warnsAt)).toEqual([false, true]);
  });

  it('says where, in a sweep', async () => {
    const surrogate = openSurrogate(run, { outputs: { last: { field: 'T', space: 'mean', time: 'final' } } });
    const { warnings } = await sweep(surrogate, { samples: 64 });
    expect(warnings.join()).toMatch(/the solver failed near k = (1\.[789]|2)/);
  });

  it.skipIf(!python)('warns of them in Python too', () => {
    expect(inPython(run, '["solver failed" in str(rom.assess({"k": k})) for k in (1.3, 1.99)]')).toEqual([
      false,
      true,
    ]);
  });

  it('is measured where the solver works, on the fields of the model', async () => {
    const notes = [];
    const [{ points, maxScaledError }] = await evaluate(
      [run],
      (event: any) => notes.push(event.message),
      {},
      { points: 12 },
    );
    expect(points.length).toBeLessThan(12);
    expect(notes.join()).toContain(`${12 - points.length} point`);
    expect(maxScaledError).toBeLessThan(0.02);
    expect((await evaluate([run], ignore, {}, { points: 1 }))[0].points).toHaveLength(1);
  });

  it('leaves its cases for a data problem, which gives the same model', async () => {
    const configPath = rod.path('data.wglasdi.json');
    const problem = { type: 'data', cases: 'wglasdi-solves/cases.csv' };
    writeFileSync(
      configPath,
      JSON.stringify({ problem, parameters: { k: { min: 1, max: 2 } }, method: 'pod' }),
    );
    const again: any = readModel((await train({ config: loadConfig(configPath), configPath }, ignore)).run);
    expect(again.layout.fields).toEqual(['T', 'conductivity']);
    expect(again.coordinates).toEqual((readModel(run) as any).coordinates);
  });

  it('is the start of another run, which adds to its cases and is tested on some', async () => {
    const rows = readFileSync(run.file('cases.csv'), 'utf8').trim().split('\r\n');
    const table = rows.map(
      (row, k) => `${row.replace('../', '../crash/')},${['split', '', '', 'test'][k] ?? ''}`,
    );
    const next = study('next', '', { cases: 'old.csv' }, { samples: 7 });
    writeFileSync(next.path('old.csv'), table.join('\n'));
    const outcome = await next.train();
    expect(valuesOf(outcome.record.samples).slice(0, 5)).toEqual(valuesOf(record.samples).toSpliced(2, 1));
    expect(next.calls()).toEqual(valuesOf(outcome.record.samples).slice(5));
    expect(outcome.run.read('evaluation')).toMatchObject({
      against: 'test cases',
      points: [expect.anything()],
    });

    // The first case is at an end of the range, where sampling would start.
    const onEnd = study('on-end', '', { cases: 'old.csv' }, { samples: 3 });
    writeFileSync(onEnd.path('old.csv'), `${table[0]}\n${table[1]}test\n${table[2]}`);
    const values = valuesOf((await onEnd.train()).record.samples);
    expect([values.length, values.includes(valuesOf(record.samples)[0])]).toEqual([3, false]);

    writeFileSync(next.path('old.csv'), table.map((row, k) => `${row},${k ? k : 'h'}`).join('\n'));
    await expect(next.train(['problem.fixed={"h":1}', 'problem.solve=["x","{h}"]'], 'other')).rejects.toThrow(
      /old.csv:3: this case has h = 2/,
    );
  });
});

it.each([
  ['blow-up', /^blew up/],
  ['early', /^ended at time 8, and other solves at 11/],
])('leaves out a solve that ends well after a %s', async (trouble, cause) => {
  const { record } = await study(trouble, trouble, {}, { samples: 4 }).train();
  expect(record.failures[0]).toMatchObject({ parameters: { k: 2 }, cause: expect.stringMatching(cause) });
  expect(valuesOf(record.samples).filter((k) => k <= 1.8)).toHaveLength(4);
});

it('stops if all solves fail, or if it is told to, and can then be resumed', async () => {
  const rod = study('stops', 'crash', { onFailure: 'stop' }, { samples: 3 });
  writeFileSync(rod.path('broken'), '');
  expect((await rod.train(['problem.onFailure=skip'])).record.message).toMatch(
    /^2 of 2 solves failed[^]*Courant/,
  );
  rmSync(rod.path('broken'));
  expect((await rod.train()).record.message).toMatch(/k = 2[^]*"problem.onFailure"/);
  expect((await rod.train(['problem.onFailure=skip'])).record).toMatchObject({
    status: 'finished',
    failures: [{ parameters: { k: 2 } }],
  });
});

it('does not take an OpenFOAM case whose script hid a crash for a steady solution', async () => {
  const rod = study('hidden', '', { solve: [process.execPath, '-e', ''] });
  writeFiles(rod.path('rod'), foamDomain(bar({ steps: 1 })));
  expect((await rod.train()).record.message).toMatch(/^2 of 2 solves failed.*no time after 0/);
});

it('picks in batches, and a larger budget gives the samples that it would have from the outset', async () => {
  const rod = study('batches', '', { parallel: 3 }, { samples: 3 });
  await rod.train();
  const [raised, whole] = [
    await rod.train(['sampling.samples=6']),
    await rod.train(['sampling.samples=6'], 'whole'),
  ];
  expect(raised.record.samples).toEqual(whole.record.samples);
  expect(whole.run.read('rounds').map(({ samples }) => samples)).toEqual([2, 5]);
  expect(rod.calls()).toHaveLength(6);
});

it.each(['openfoam/cavity', 'fenicsx/plate'])('has an example, %s, whose placeholders match', (name) => {
  const path = `examples/${name}.wglasdi.json`;
  expect(openProblem(loadConfig(path), { folder: dirname(path) }).batch).toBeDefined();
});
