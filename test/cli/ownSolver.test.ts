import { execFileSync, spawn } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { CLI, cliJson, QUICK, wglasdi } from '../support/cli';
import { scratchFolder } from '../support/helpers';
import { python } from '../support/python';
import { hasSlurm, useSlurmCluster } from '../support/slurm';

const scratch = scratchFolder();

it.skipIf(!python)('trains the SciPy example by its residual, called once a round', () => {
  cpSync('examples/own-solver', scratch('fisher'), {
    recursive: true,
    filter: (path) => !/solves|\.runs/.test(path),
  });
  const [config, solver] = [scratch('fisher', 'fisher.wglasdi.json'), scratch('fisher', 'solver.py')];
  writeFileSync(config, readFileSync(config, 'utf8').replaceAll('"python3"', JSON.stringify(python)));
  writeFileSync(
    solver,
    `import sys; open("calls", "a").write(sys.argv[1] + " ")\n${readFileSync(solver, 'utf8')}`,
  );
  const { run, samples } = cliJson('train', config, '--set', 'sampling.samples=7', ...QUICK);
  const calls = (name) =>
    readFileSync(scratch('fisher', 'calls'), 'utf8')
      .split(' ')
      .filter((word) => word === name).length;
  expect([samples.length, calls('solve'), calls('residual')]).toEqual([7, 7, 4]);
  expect(cliJson('evaluate', run, '--points', '4').maxError).toBeLessThan(0.06);
});

it('writes an example with its template, which says what to install', () => {
  const config = scratch('foam', 'flow.wglasdi.json');
  expect(wglasdi('init', '--template', 'openfoam', '--out', config).status).toBe(0);
  expect(readFileSync(scratch('foam', 'cavity', 'Allrun'), 'utf8')).toContain('apt-get install openfoam');
  expect(wglasdi('init', '--template', 'openfoam', '--out', `${config}2`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('cavity'),
  });
});

describe('a solver with no residual', () => {
  // Only toward k = 1 does the pulse move much.
  const SOLVER = `
    const fs = require('fs'), [k, out] = [Number(process.argv[2]), process.argv[3]];
    fs.appendFileSync('calls', k + ' ');
    if (k === 1 && fs.existsSync('broken')) { console.error('no licence left'); process.exit(3); }
    const line = (t) => Array.from({ length: 40 }, (_, j) => Math.exp(-(((j / 39 - 0.3 - 0.3 * k ** 6 - 0.1 * t) / 0.2) ** 2))).join();
    fs.writeFileSync(out, Array.from({ length: 30 }, (_, n) => line(n / 29)).join('\\n'));`;
  const problem = {
    type: 'command',
    solve: [process.execPath, 'solver.cjs', '{k}', '{out}'],
    format: 'csv',
    time: { start: 0, end: 1 },
  };
  const args = ['train', scratch('x.wglasdi.json'), '--out', scratch('run'), ...QUICK];

  it('reports a failed solve, then resumes, repeats none, and samples where it is hard', () => {
    writeFileSync(scratch('solver.cjs'), SOLVER);
    writeFileSync(scratch('broken'), '');
    writeFileSync(
      args[1],
      JSON.stringify({ problem, parameters: { k: { min: 0, max: 1 } }, sampling: { samples: 8 } }),
    );
    expect(wglasdi(...args)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/k = 1[^]*no licence left/),
    });
    rmSync(scratch('broken'));
    const picked = cliJson(...args, '--resume', '--set', 'problem.timeLimit=60').samples.map(
      ({ parameters }) => parameters.k,
    );
    expect(readFileSync(scratch('calls'), 'utf8').trim().split(' ').map(Number).sort()).toEqual(
      [...picked, 1].sort(),
    );
    expect(picked.filter((k) => k > 0.5).length).toBeGreaterThan(picked.filter((k) => k < 0.5).length);
    expect(cliJson('evaluate', scratch('run'), '--points', '3').maxError).toBeLessThan(0.03);
  });

  const withLauncher = (launcher) => {
    mkdirSync(scratch(launcher));
    writeFileSync(scratch(launcher, 'solver.cjs'), SOLVER);
    const config = {
      problem: { ...problem, launcher },
      parameters: { k: { min: 0, max: 1 } },
      sampling: { samples: 3 },
      method: 'pod',
    };
    writeFileSync(scratch(launcher, 'x.wglasdi.json'), JSON.stringify(config));
    return ['train', scratch(launcher, 'x.wglasdi.json')];
  };

  it('trains on solves made by hand', async () => {
    const child = spawn(process.execPath, [CLI, ...withLauncher('manual')], {
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    const printed = text(child.stdout);
    const store = scratch('manual', 'wglasdi-solves');
    const served = new Set();
    while (child.exitCode === null) {
      for (const name of existsSync(store) ? readdirSync(store) : []) {
        if (served.has(name) || !existsSync(`${store}/${name}/request.json`)) continue;
        const { command, folder } = JSON.parse(readFileSync(`${store}/${name}/request.json`, 'utf8'));
        execFileSync(command[0], command.slice(1), { cwd: folder });
        served.add(name);
      }
      await setTimeout(100);
    }
    expect([child.exitCode, served.size]).toEqual([0, 3]);
    expect(await printed).toMatch(/by 10 more solves: wglasdi evaluate .* --points 10/);
  });

  describe.skipIf(!hasSlurm)('on a real Slurm', () => {
    useSlurmCluster();
    it('trains with an array for each round', () => {
      const { status, stderr } = wglasdi(...withLauncher('slurm'));
      expect([status, stderr.match(/^Submitted \d/gm)]).toEqual([0, ['Submitted 2', 'Submitted 1']]);
    });
  });

  it("executes nothing that someone else's run names", () => {
    const [theirs, marker] = [scratch('theirs'), scratch('executed')];
    cpSync(scratch('run'), theirs, { recursive: true });
    const config = JSON.parse(readFileSync(`${theirs}/config.json`, 'utf8'));
    const planted = [
      process.execPath,
      '-e',
      `require('fs').writeFileSync(${JSON.stringify(marker)}, '')`,
      '{k}',
      '{out}',
    ];
    writeFileSync(
      `${theirs}/config.json`,
      JSON.stringify({ ...config, problem: { ...config.problem, solve: planted, initial: planted } }),
    );
    expect(wglasdi('predict', theirs, '--param', 'k=0.3', '--out', scratch('p.npy'))).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('interpolated'),
    });
    expect(
      [
        wglasdi('export', theirs),
        wglasdi('compare', theirs),
        wglasdi('evaluate', theirs),
        wglasdi('evaluate', theirs, '--config', args[1]),
      ].map(({ status }) => status),
    ).toEqual([0, 0, 2, 2]);
    expect(existsSync(marker)).toBe(false);
  });
});
