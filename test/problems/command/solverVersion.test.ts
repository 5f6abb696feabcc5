import { existsSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import { delimiter, dirname, join, relative, sep } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { findSolverFiles } from '../../../src/problems/command/solverFiles';
import { bar, inFolder, writeFiles } from '../../support/solverFiles/bar';
import { foamDomain } from '../../support/solverFiles/foam';
import { at, errorOf, project, readJson } from './project';

afterEach(() => vi.unstubAllEnvs());

describe("a solver's files", () => {
  const others = { 'plot.py': '', 'notes.txt': '1', 'calls.txt': '1', 'u.npy': '1', 'solver.log': '1' };
  it.each<[string[], Record<string, string>]>([
    [
      ['python3', 'solver.py'],
      {
        'solver.py':
          '"""See plot.py."""\nfrom model.laws import (\n  heat,\n)\nplot = load("data/k.csv")  # as notes.txt\nopen("calls.txt", "a")\nlog = "solver.log"',
        'model/__init__.py': '#',
        'model/laws/heat.py': 'import sys; sys.path.append("lib"); import units',
        'lib/units.py': '#',
        'data/k.csv': '1',
      },
    ],
    [
      ['python3', '-m', 'model'],
      { 'model/__main__.py': 'open(join(here, "case.yaml"))', 'case.yaml': 'mesh: a.msh', 'a.msh': '1' },
    ],
    [
      ['sh', 'run.sh'],
      { 'run.sh': '. "$HERE/env.sh"\n./build/heat >> calls.txt', 'env.sh': '#', 'build/heat': '\0' },
    ],
    [['matlab', '-batch', "solve({k}, '{out}')"], { 'solve.m': 'u = flux(k);', 'flux.m': '%' }],
    [['node', 'a.cjs'], { 'a.cjs': "const b = () => require('./b');", 'b.js': '//' }],
  ])('are found from %j', (command, files) => {
    const folder = writeFiles(project().folder, { ...others, ...files });
    const found = [...findSolverFiles(command, folder, [], []).keys()].filter((path) =>
      path.startsWith(folder),
    );
    expect(found.map((path) => relative(folder, path).replaceAll(sep, '/')).sort()).toEqual(
      Object.keys(files).sort(),
    );
  });

  it('may lie on the PATH or the PYTHONPATH', () => {
    const elsewhere = writeFiles(project().folder, { myFoam: '\0', 'laws.py': '#' });
    for (const name of ['PATH', 'PYTHONPATH']) vi.stubEnv(name, ['absent', elsewhere].join(delimiter));
    const scripts: [string, string][] = [
      ['Allrun', '#!/bin/sh\nrunApplication myFoam'],
      ['a.py', 'import laws'],
    ];
    expect([...findSolverFiles(['./Allrun'], project().path('copy'), scripts, []).keys()].sort()).toEqual(
      ['laws.py', 'myFoam'].map((name) => join(elsewhere, name)),
    );
  });
});

/** At a = 2 it overwrites the file that EDIT names, as a user might meanwhile. It keeps a tally that no pattern shows to be written. */
const SOLVER = `
  const fs = require('fs'), [a, out] = process.argv.slice(2), tally = 'tally.txt';
  fs.writeFileSync(out, String(a * require('./gain.cjs') * fs.readFileSync('table.txt', 'utf8')));
  fs.appendFileSync(tally, a + '\\n');
  if (a === '2' && process.env.EDIT) fs.writeFileSync(process.env.EDIT, '7');`;
const FILES = { 'main.cjs': SOLVER, 'gain.cjs': 'module.exports = 1', 'table.txt': '1', 'tally.txt': '0\n' };

function study() {
  const user = project();
  writeFiles(user.folder, FILES);
  const open = () => user.solver({ solve: [process.execPath, 'main.cjs', '{a}', '{out}'], parallel: 1 });
  const results = async (...values: number[]) => {
    const solver = open();
    await solver.ensureSolved(at(...values));
    return values.map((a) => readJson(solver.resultFile({ a })));
  };
  return { ...user, open, results, calls: () => user.lines('tally.txt').slice(1).join('') };
}

describe('a stored solve', () => {
  it.each([
    ['gain.cjs', 'module.exports = 5'],
    ['table.txt', '5'],
  ])('is reused only while %s is as it was', async (name, text) => {
    const user = study();
    await user.results(1, 2);
    user.write(name, text);
    expect(await user.results(1)).toEqual([5]);
    user.write(name, FILES[name]);
    expect([await user.results(1, 2), user.calls()]).toEqual([[1, 2], '121']);
    expect(user.notes).toEqual([
      expect.stringContaining(`because ${name} changed`),
      expect.stringMatching(/^Reusing .*main.cjs, gain.cjs, table.txt\. .*dependsOn/),
    ]);
  });

  it.each(['main.cjs', 'gain.cjs', 'table.txt'])('is never made while %s is edited', async (name) => {
    const user = study();
    vi.stubEnv('EDIT', name);
    expect((await errorOf(user.results(1, 2, 3))).message).toContain(
      `${name}: this file of the solver changed`,
    );
    vi.unstubAllEnvs();
    user.write(name, FILES[name]);
    expect([await user.results(1, 2, 3), user.calls()]).toEqual([[1, 2, 3], '1223']);
  });

  it('that has no record counts if it is newer than the code', async () => {
    const user = study();
    await user.results(1);
    rmSync(join(dirname(user.open().resultFile({ a: 1 })), 'solver.json'));
    utimesSync(user.path('main.cjs'), 2 ** 31 - 1, 2 ** 31 - 1);
    expect(user.open().isSolved({ a: 1 })).toBe(true);
    utimesSync(user.path('gain.cjs'), 2 ** 31 - 1, 2 ** 31 - 1);
    expect(user.open().isSolved({ a: 1 })).toBe(false);
  });
});

describe('a template', () => {
  const script = "require('fs').writeFileSync('out.json', require('fs').readFileSync('input'))  // {{a}}";
  function withTemplate(files, output = 'out.json') {
    const user = project();
    writeFiles(user.folder, inFolder('case', { 'run.cjs': script, input: '1', ...files }));
    const settings = { template: 'case', output, solve: [process.execPath, 'run.cjs'] };
    return { ...user, open: () => user.solver(settings, { check: async () => undefined }) };
  }

  it('is copied as it was at the start, or not at all', async () => {
    const user = withTemplate({ mesh: Buffer.alloc(2 ** 21) });
    const solver = user.open();
    user.write('case/input', '2');
    await solver.ensureSolved(at(1));
    expect(readFileSync(solver.resultFile({ a: 1 }), 'utf8')).toBe('1');
    user.write('case/mesh', 'finer');
    await expect(solver.ensureSolved(at(2))).rejects.toThrow(/mesh: this file of the solver changed/);
  });

  it("passes on none of an earlier run's results", async () => {
    const solver = withTemplate({ 'u_1.vtu': '', 'u_2.vtu': '' }, '.').open();
    await solver.ensureSolved(at(1));
    expect(existsSync(join(solver.resultFile({ a: 1 }), 'u_2.vtu'))).toBe(false);
    expect(withTemplate(foamDomain(bar())).open).toThrow(/time folders of an earlier run, 0 to 0.5/);
  });
});
