// Check by a solve, through each way of launching a solver, and what becomes of the solve.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { evaluate } from '../../src/analysis/evaluate';
import { loadConfig } from '../../src/config/loadConfig';
import { train } from '../../src/experiment/train';
import { optimiseRun } from '../../src/library/questions';
import { compareRuns, comparisonRows } from '../../src/runs/comparison';
import { readVerdict } from '../../src/runs/knownErrors';
import { QUICK } from '../support/cli';
import { scratchFolder } from '../support/helpers';
import { BUMP, LIMIT, writeHiddenBump } from '../support/hiddenBump';
import { hasSlurm, useSlurmCluster } from '../support/slurm';
import { writeFiles } from '../support/solverFiles/bar';

const scratch = scratchFolder();
const quiet = () => undefined;
const trained = async (configPath, more = {}, settings = []) =>
  (await train({ config: loadConfig(configPath, settings), configPath, ...more }, quiet)).run;
const checked = (run, limit = LIMIT) =>
  optimiseRun(run.path, { maximise: 'b', limits: [limit], check: true });
const solveCount = (folder) => readFileSync(scratch(folder, 'solved.log'), 'utf8').trim().split('\n').length;

it('refutes an optimum, counts the solve, and trains on it without solving again', async () => {
  const configPath = writeHiddenBump(scratch('local'));
  const run = await trained(configPath);
  expect(readVerdict(run)).toMatchObject({ grade: 'good', isConfirmed: false });
  await expect(trained(configPath, { from: { run: run.path } })).rejects.toThrow(
    /no solve within its ranges/,
  );
  expect(existsSync(scratch('local', 'rod.runs', 'run-002'))).toBe(false);

  const borneOut = await optimiseRun(run.path, { minimise: 'peak', limits: ['b>=1.2'], check: true });
  expect(borneOut.isRefuted).toBe(false);
  const optimum = await checked(run);
  expect(optimum.parameters.b).toBeCloseTo(BUMP.b, 2);
  expect(optimum.warnings[0]).toMatch(
    /refutes this optimum: the solver gives peak = 6\.\d+, which breaks peak <= 4.4/,
  );
  const verdict = readVerdict(run);
  expect(verdict).toMatchObject({ grade: 'poor', error: optimum.measuredError, measured: { solves: 2 } });
  expect(verdict.refutations).toHaveLength(1);

  const grown = await trained(configPath, { from: { run: run.path } });
  const added = grown.readRecord().samples.filter(({ isAdded }) => isAdded);
  expect(added.map(({ parameters }) => parameters)).toEqual([optimum.parameters, borneOut.parameters]);
  expect(solveCount('local')).toBe(11);
  const rows = Object.fromEntries(
    comparisonRows(compareRuns([run, grown])).map(([key, ...cells]) => [key, cells]),
  );
  expect([rows.verdict[0], rows.samples]).toEqual(['poor', ['9', '11']]);
  expect(rows['estimated max scaled error'][0]).not.toBe(rows['measured max scaled error'][0]);

  // A smaller evaluation does not wipe out a larger one.
  await evaluate([run], quiet, {}, { points: 2 });
  const { solves } = readVerdict(run).measured;
  // Two checks and two points, and the probe unless the optimum lies on it to the last digit.
  expect([4, 5]).toContain(solves);
  await evaluate([run], quiet, {}, { points: 1 });
  expect(readVerdict(run)).toMatchObject({ grade: 'poor', measured: { solves } });
});

describe.skipIf(!hasSlurm)('on a real Slurm', () => {
  const slurm = useSlurmCluster();

  it('checks an optimum by a job', async () => {
    const configPath = writeHiddenBump(scratch('slurm'), { launcher: 'slurm' });
    const run = await trained(configPath, {}, ['sampling.samples=4']);
    const jobs = () => slurm('squeue', '-h', '-r', '-t', 'all').split('\n').length;
    const before = jobs();
    const { isRefuted, solved, parameters } = await optimiseRun(run.path, {
      minimise: 'peak',
      limits: [`b>=${BUMP.b}`],
      check: true,
    });
    expect([jobs() - before, isRefuted]).toEqual([1, true]);
    expect(solved.peak).toBeCloseTo(6.4, 1);
    expect(readVerdict(run)).toMatchObject({ grade: 'poor', measured: { at: parameters } });
  });
});

it.skipIf(spawnSync('icoFoam', ['-help']).error)(
  'checks an optimum through an OpenFOAM template',
  async () => {
    // OpenFOAM refuses a path with a space.
    const folder = mkdtempSync(join(tmpdir(), 'wglasdi-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    cpSync('examples/openfoam', folder, { recursive: true });
    const [mesh, configPath] = [
      join(folder, 'cavity/system/blockMeshDict'),
      join(folder, 'cavity.wglasdi.json'),
    ];
    writeFileSync(mesh, readFileSync(mesh, 'utf8').replace('32 32 1', '8 8 1'));
    const config = {
      problem: {
        type: 'command',
        template: 'cavity',
        solve: ['sh', 'Allrun'],
        variable: ['U', 'p'],
        fixed: { nu: 0.004 },
      },
      parameters: { lidSpeed: { min: 0.8, max: 1 } },
      sampling: { type: 'grid', samples: 3 },
      outputs: { speed: { field: 'U', space: 'mean', time: 'final' } },
    };
    writeFileSync(configPath, JSON.stringify(config));
    const run = await trained(
      configPath,
      {},
      QUICK.filter((word) => word !== '--set'),
    );
    const goal = { minimise: 'speed', limits: ['lidSpeed>=0.85'], check: true };
    const { outputs, solved, measuredError, parameters } = await optimiseRun(run.path, goal);
    expect(parameters.lidSpeed).toBeCloseTo(0.85, 3);
    expect(Number(solved.speed) / Number(outputs.speed)).toBeCloseTo(1, 2);
    const { measured, fields } = readVerdict(run);
    expect(measured).toMatchObject({ error: measuredError, solves: 1 });
    expect(fields.map(({ name, measured: error }) => [name, error > 0])).toEqual([
      ['U', true],
      ['p', true],
    ]);
  },
);

it("adds a solve under the user's own history with that very history", async () => {
  // dT/dt = load - k T at two places, by small steps.
  const solver = `
    const fs = require('fs'), [k, inputs, out] = process.argv.slice(2);
    const rows = fs.readFileSync(inputs, 'utf8').trim().split('\\n').slice(1).map((line) => line.split(',').map(Number));
    const lines = ['t,left,right'];
    for (let n = 0, T = 0; n <= 300; n++) {
      const j = Math.max(rows.findIndex(([t]) => t >= n / 100 - 1e-9), 1), [[t0, u0], [t1, u1]] = rows.slice(j - 1);
      if (n % 10 === 0) lines.push([n / 100, T, 2 * T]);
      T += 0.01 * (u0 + ((u1 - u0) * (n / 100 - t0)) / (t1 - t0) - k * T);
    }
    fs.appendFileSync('solved.log', k + '\\n');
    fs.writeFileSync(out, lines.join('\\n'));`;
  const problem = {
    type: 'command',
    solve: [process.execPath, 'solve.cjs', '{k}', '{inputs}', '{out}'],
    format: 'csv',
    inputs: { load: { min: 0, max: 1, timeScale: 0.4 } },
    duration: 3,
  };
  const config = { problem, parameters: { k: { min: 1, max: 2 } }, sampling: { samples: 3 } };
  writeFiles(scratch('driven'), {
    'solve.cjs': solver,
    'load.csv': 't,load\n0,0\n1,1\n3,0.5\n',
    'lag.wglasdi.json': JSON.stringify(config),
  });
  const configPath = scratch('driven', 'lag.wglasdi.json');
  const run = await trained(configPath);
  await optimiseRun(run.path, {
    minimise: 'k',
    limits: ['k>=1.3'],
    inputs: scratch('driven', 'load.csv'),
    check: true,
    outputs: { left: { field: 'left', space: 'max', time: 'max' } },
  });
  const grown = await trained(configPath, { from: { run: run.path } });
  const { status, samples } = grown.readRecord();
  expect([status, samples[3].history.times, solveCount('driven')]).toEqual(['finished', [0, 1, 3], 4]);
});
