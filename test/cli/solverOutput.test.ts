import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readCasesTable } from '../../src/config/casesTable';
import { loadConfig } from '../../src/config/loadConfig';
import { writeFields } from '../../src/cli/fieldFiles/writeFields';
import { experimentFromData } from '../../src/experiment/fromData/experimentFromData';
import { load } from '../../src/library/main';
import { row } from '../../src/numerics/matrix';
import { range } from '../../src/numerics/vector';
import { openProblem } from '../../src/problems/createProblem';
import { readTrajectory } from '../../src/problems/files/readTrajectory';
import { QUICK, wglasdi } from '../support/cli';
import { arrayOf, readArrays, writeNpz } from '../support/dataFiles';
import { expectClose, scratchFolder } from '../support/helpers';
import { python, restNeedsPython } from '../support/python';
import * as make from '../support/solverFiles';

const scratch = scratchFolder();
const RATES = [1, 1.25, 1.5, 2];
const bar = (k: number, more = {}) => make.bar({ cells: 4, steps: 9, k, ...more });
const read = (file: string, variable?: string[]) => readTrajectory({ file, isUnchecked: true }, { variable });
const succeeds = (...args: string[]) => {
  const result = wglasdi(...args);
  expect(result.status, result.stderr).toBe(0);
  return result;
};

/** A folder with the files of each rate, after `init`. */
async function study(name: string, filesOf: (k: number, n: number) => make.Files) {
  const folder = make.writeFiles(scratch(name), Object.assign({}, ...RATES.map(filesOf)));
  const configPath = join(folder, 'study.wglasdi.json');
  const { notes }: any = await experimentFromData({ folder, configPath, answers: {} });
  const config = loadConfig(configPath);
  const points = readCasesTable(join(folder, 'cases.csv')).cases.map(({ point }) => point);
  return { configPath, config, points, notes: notes.join('\n'), problem: openProblem(config, { folder }) };
}

const foamCase = (k: number): make.Files => ({
  ...make.foamDomain(bar(k)),
  ...make.eachStep(bar(k), (step) => ({
    [`${step / 4}/p`]: make.foamFile(
      'volScalarField',
      'dimensions [0 2 -2 0 0 0 0]; internalField uniform 0; boundaryField { ".*" { type zeroGradient; } }',
    ),
  })),
  'constant/transportProperties': make.foamFile(
    'dictionary',
    `nu [0 2 -1 0 0 0 0] ${k}; // viscosité\nrho 1;`,
  ),
  'system/controlDict': make.foamFile(
    'dictionary',
    `startFrom latestTime; stopAt endTime; endTime 2.25; deltaT ${k / 16}; writeControl timeStep; writeInterval 1;`,
  ),
});

describe('init', () => {
  it('takes the parameters from the names, and the fields that vary', async () => {
    const { points, config, notes } = await study('named', (k, n) =>
      make.inFolder(`Re=${100 * k}_angle=${-n}/results`, make.pvd(bar(k))),
    );
    expect(points[1]).toEqual({ Re: 125, angle: -1 });
    expect(config.problem).toMatchObject({ variable: ['T', 'U'] });
    expect(notes).toMatch(/left out: "material"\./);
  });

  it('takes them from input files, beside numbered files', async () => {
    const { points, problem } = await study('inputs', (k, n) =>
      make.inFolder(`job${n}`, {
        ...make.legacySeries(bar(k), true, false),
        'input.json': JSON.stringify({ cells: 4, k }),
        'log.txt': 'done',
      }),
    );
    expect(points).toEqual(RATES.map((k) => ({ k })));
    expect((await problem.solve({ k: 2 })).rows).toBe(9);
  });

  it("takes them from the settings of the Foundation's OpenFOAM, whose units follow the values", async () => {
    const withUnit = (unit: string, k: number) => ({
      ...foamCase(k),
      'constant/transportProperties': make.foamFile('dictionary', `nu ${k} [m^2/s];`),
      '0/p': make.foamFile(
        'volScalarField',
        `dimensions [m^2/s^2]; internalField uniform 3 [${unit}]; boundaryField {}`,
      ),
    });
    const { points } = await study('foundation', (k, n) => make.inFolder('abcd'[n], withUnit('m^2/s^2', k)));
    expect(points).toEqual(RATES.map((nu) => ({ nu })));
    expect([...row(await read(scratch('foundation', 'a'), ['p']), 0)]).toEqual([3, 3, 3, 3]);
    await expect(read(make.writeFiles(scratch('scaled'), withUnit('mm^2/s^2', 1)), ['p'])).rejects.toThrow(
      /internalField/,
    );
  });

  it('lists the cases, and says what to add, where it finds none', async () => {
    const { points, notes } = await study('nameless', (k, n) =>
      make.inFolder('abcd'[n], make.exodus(bar(k))),
    );
    expect([points.length, notes]).toEqual([4, expect.stringMatching(/warning: .*Replace that column/)]);
  });
});

describe('cases', () => {
  it('in another order are matched by their coordinates', async () => {
    const { problem } = await study('ordered', (k, n) =>
      make.inFolder(`k${k}`, make.pvd(bar(k), {}, n === 2 ? [2, 0, 3, 1] : undefined)),
    );
    expectClose(row(await problem.solve({ k: 1.5 }), 8), [...bar(1.5).T(8), ...bar(1.5).U(8).flat()], 0);
  });

  it.each([
    ['shape', (k: number) => () => k],
    ['motion', (k: number) => (time: number) => 1 + k * time],
  ])(
    'that differ in %s have their coordinates as a field, which moves the written mesh',
    async (name, stretch) => {
      const model = (k: number) => bar(k, { stretch: stretch(k) });
      const found = await (
        await study(name, (k) => make.inFolder(`k${k}`, make.pvd(model(k))))
      ).problem.solve({ k: 2 });
      for (const out of ['a.pvd', 'a.xdmf', 'foam/a.foam'].map((file) => scratch(`${name}-out`, file))) {
        await writeFields(out, { layout: found.layout, times: [...found.times], statesAt: () => found });
        expectClose(row(await read(out, ['coordinates']), 8), model(2).pointsAt(8).flat(), 0);
      }
    },
  );

  it('on different meshes are read on one, morphed', async () => {
    const { problem } = await study('different', (k, n) =>
      make.inFolder(`k${k}`, make.pvd(bar(k, { cells: n === 3 ? 5 : 4 }))),
    );
    const [first, second] = await Promise.all([1, 2].map(async (k) => problem.solve({ k })));
    expect([second.layout.isMorphed, second.layout.mesh]).toEqual([true, first.layout.mesh]);
  });
});

describe('an OpenFOAM study', () => {
  const [run, written] = [scratch('foam-run'), scratch('predicted', 'case.foam')];

  it('trains as init leaves it, and predicts in every format on its own mesh', async () => {
    const { configPath, points } = await study('foam', (k, n) => make.inFolder(`run${n + 1}`, foamCase(k)));
    expect(points).toEqual(RATES.map((nu) => ({ nu })));
    succeeds('train', configPath, '--out', run, ...QUICK);
    const predicted = load(run).predict({ nu: 1.4 });
    expectClose(predicted[8], [...bar(1.4).T(8), ...bar(1.4).U(8).flat()], 0.2);
    for (const out of [scratch('u.pvd'), scratch('u.xdmf'), written]) {
      succeeds('predict', run, '--param', 'nu=1.4', '--out', out);
      const found = await read(out, ['T', 'U']);
      expectClose(row(found, 8), predicted[8], 1e-10);
      expectClose(found.layout.mesh.points, bar(1).pointsAt(0).flat(), 0);
      expect(found.layout.variables.map(({ units }) => units)).toEqual(['K', 'm s^-1']);
    }
    expect(readFileSync(scratch('predicted', 'constant', 'transportProperties'), 'utf8')).toContain(
      '] 1.4; // viscosité',
    );
    expect(readFileSync(scratch('predicted', '2', 'U'), 'utf8')).toMatch(
      /inlet\s*\{\s*type fixedValue;\s*value uniform \( 1 0 0 \)/,
    );
    expect(readFileSync(scratch('predicted', '2', 'p'), 'utf8')).toContain('internalField uniform 0;');
  });

  it('writes the error against a case as a field', async () => {
    succeeds('predict', run, '--param', 'nu=1.5', '--error', '--out', scratch('error.pvd'));
    const [T, error] = [
      await read(scratch('error.pvd'), ['T']),
      await read(scratch('error.pvd'), ['T_error']),
    ];
    expectClose(
      row(error, 4),
      row(T, 4).map((value, point) => value - bar(1.5).T(4)[point]),
      1e-12,
    );
  });

  it("never writes over the user's case", () =>
    expect(
      wglasdi('predict', run, '--param', 'nu=1.4', '--out', scratch('foam', 'run1', 'a.foam')),
    ).toMatchObject({ status: 2, stderr: expect.stringMatching(/holds a case or results already/) }));

  // Debian's package does not set this itself.
  const env = { WM_PROJECT_DIR: '/usr/share/openfoam', ...process.env };
  const hasFoam = spawnSync('checkMesh', ['-help'], { env }).status === 0;
  it.skipIf(!hasFoam)('is a sound mesh to OpenFOAM', () => {
    // OpenFOAM takes no path with a space in it.
    const cwd = mkdtempSync(join(tmpdir(), 'wglasdi-'));
    succeeds('convert', written, '--out', join(cwd, 'a.foam'));
    const { stdout, stderr } = spawnSync('checkMesh', { cwd, env, encoding: 'utf8' });
    rmSync(cwd, { recursive: true });
    expect(stdout, stderr).toContain('Mesh OK');
  });
});

it('converts one variable to [time, cell, component], from the first of some numbered files', async () => {
  const folder = make.writeFiles(scratch('numbered'), make.legacySeries(bar(1), false, true));
  succeeds('convert', join(folder, 'out0.vtk'), '--variable', 'U', '--out', scratch('U.npy'));
  const { array } = await readArrays(scratch('U.npy'));
  expect(array.shape).toEqual([9, 4, 3]);
  expectClose(array.data, range(9).flatMap(bar(1).U).flat(), 0);
});

it.each(['pvd', 'vtk', 'xdmf'])('keeps a stretched grid in a .%s', async (extension) => {
  const x = arrayOf([12], (i) => i * i);
  const found = await read(
    writeNpz(scratch('stretched.npz'), { x, t: arrayOf([9], (n) => n), u: arrayOf([9, 12]) }),
  );
  await writeFields(scratch(`grid.${extension}`), {
    layout: found.layout,
    times: [0],
    statesAt: () => ({ ...found, rows: 1, data: row(found, 0) }),
  });
  const { layout, data } = await read(scratch(`grid.${extension}`));
  expect([layout.mesh.points.filter((_, k) => k % 3 === 0), data]).toEqual([x.data, row(found, 0)]);
});

it.each(['pvd', 'xdmf'])('shows u[x, y] with x along x in a .%s', async (extension) => {
  const axes = [
    { name: 'x', count: 3, first: 0, last: 4 },
    { name: 'y', count: 2, first: 0, last: 1 },
  ];
  const states = { rows: 1, columns: 6, data: Float64Array.of(0, 10, 2, 12, 4, 14) };
  const out = scratch(`xy.${extension}`);
  await writeFields(out, { layout: { fields: ['u'], axes }, times: [0], statesAt: () => states });
  const { data, layout } = await read(out);
  const { points } = layout.mesh;
  expect([...data]).toEqual(range(6).map((k) => points[3 * k] + 10 * points[3 * k + 1]));
});

it('finds the mesh beside plain arrays, and predicts NaN on their mask', async (context) => {
  const model = bar(1);
  const folder = make.writeFiles(scratch('masked'), { 'README.txt': '' });
  writeNpz(join(folder, 'mesh.npz'), {
    points: arrayOf([20, 3], (i) => model.pointsAt(0).flat()[i]),
    cells: arrayOf([4, 8], (i) => model.hexahedra.flat()[i]),
  });
  for (const k of RATES)
    writeNpz(join(folder, `k${k}.npz`), {
      t: arrayOf([9], (n) => n / 4),
      T: arrayOf([9, 20], (i) => (i % 20 === 7 ? NaN : bar(k).T(Math.floor(i / 20))[i % 20])),
    });
  succeeds('init', folder);
  const run = scratch('masked-run');
  succeeds('train', join(folder, 'masked.wglasdi.json'), '--out', run, ...QUICK);
  const holes = (state: ArrayLike<number>) => range(state.length).filter((j) => Number.isNaN(state[j]));
  const rom = load(run);
  const [start] = rom.predict({ k: 1.4 });
  expect([
    holes(rom.predict({ k: 1.4 }, { initial: start })[8]),
    holes(rom.predict({ k: 1.4 }, { locations: [3, 7] })[8]),
  ]).toEqual([[7], [1]]);
  writeNpz(scratch('start.npz'), { T: { shape: [20], data: start } });
  succeeds(
    'predict',
    run,
    '--param',
    'k=1.4',
    '--initial',
    scratch('start.npz'),
    '--out',
    scratch('masked.pvd'),
  );
  const found = await read(scratch('masked.pvd'));
  expect([holes(row(found, 8)), [...found.layout.mesh.types]]).toEqual([[7], [12, 12, 12, 12]]);
  restNeedsPython(context);
  succeeds('export', run, '--out', scratch('exported'));
  writeFileSync(
    scratch('exported', 'use.py'),
    'import numpy, rom\nr = rom.Rom()\nu = r.predict({"k": 1.4})\nprint(numpy.flatnonzero(numpy.isnan(r.predict({"k": 1.4}, u[0])[8])))',
  );
  expect(execFileSync(python, [scratch('exported', 'use.py')], { encoding: 'utf8' }).trim()).toBe('[7]');
});
