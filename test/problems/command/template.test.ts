import * as fs from 'node:fs';
import { execFileSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/config/inputError';
import { beginLog, openLogEnd } from '../../../src/problems/command/commandLog';
import { faultsAmong } from '../../../src/problems/command/spoiledSolves';
import { filledFile, placeholdersInFile } from '../../../src/problems/command/templateText';
import { hasSlurm, useSlurmCluster } from '../../support/slurm';
import { writeFiles } from '../../support/solverFiles/bar';
import { at, errorOf, eventually, project, readJson } from './project';

const BINARY = Buffer.from('\0\xff{{a}}{{other}}', 'latin1');
const RUN = `
  const fs = require('fs'), input = fs.readFileSync('constant/input', 'utf8');
  fs.writeFileSync('log.solver', 'started');
  if (input.includes('13')) process.exit(4);
  if (!input.includes('14')) fs.writeFileSync('out.json', JSON.stringify({ input, folder: process.cwd() }));`;

function withTemplate(files = {}) {
  const user = project();
  const all = { 'constant/input': 'a {{ a }}; b {{b}};', 'mesh.bin': BINARY, 'run.cjs': RUN, ...files };
  writeFiles(user.path('case'), all);
  const settings = {
    template: 'case',
    output: 'out.json',
    solve: [process.execPath, 'run.cjs'],
    varying: ['a'],
    fixed: { b: 2 },
  };
  return { ...user, solver: (more = {}, context = {}) => user.solver({ ...settings, ...more }, context) };
}

describe("a template's text", () => {
  const encodings = {
    utf8: (text) => Buffer.from(text),
    'utf8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
    utf16le: (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    utf16be: (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  };
  it.each(Object.entries(encodings))('is filled in %s, and is otherwise unchanged', (_, encode) => {
    const filler = fc
      .string({ unit: fc.constantFrom(...'ab é$&\r\n;{}') })
      .filter((text) => !text.includes('{{'));
    fc.assert(
      fc.property(filler, filler, fc.double({ noNaN: true }), (before, after, value) => {
        const filled = filledFile(encode(`${before} {{ν}}{{m}} ${after}`), { ν: value, m: '$& é' });
        expect(filled).toEqual(encode(`${before} ${value}$& é ${after}`));
      }),
      { seed: 1, numRuns: 50 },
    );
  });

  it('keeps Latin-1, braces that hold no name, and escaped names', () => {
    const bytes = Buffer.from('° {{1, 2}, {3}} {{0}}\n{{{a}}} {{!x}}', 'latin1');
    expect(filledFile(bytes, { a: 1 }).toString('latin1')).toBe('° {{1, 2}, {3}} {{0}}\n{1} {{x}}');
    expect(placeholdersInFile(bytes, ['a'])).toEqual([
      { name: 'a', line: 2, isEscaped: false },
      { name: 'x', line: 2, isEscaped: true },
    ]);
  });
});

function expectSolved(solver, a) {
  expect(readJson(solver.resultFile({ a })).input).toBe(`a ${a}; b 2;`);
  const copy = dirname(solver.resultFile({ a }));
  expect(fs.readFileSync(join(copy, 'mesh.bin'))).toEqual(BINARY);
  expect(fs.readdirSync(dirname(copy)).filter((name) => !name.includes('.'))).toEqual(['case']);
}

async function solvesAndFails(launcher) {
  const solver = withTemplate({ 'out.json': '"from an earlier run"' }).solver({ launcher });
  const failures = await solver.trySolving(at(1e-7, 13, 14));
  expectSolved(solver, 1e-7);
  expect(failures[0].error.details.logEnd).toEqual(['# The end of log.solver:', 'started']);
  expect(failures.map(({ error }) => error.details.cause)).toEqual([
    expect.stringMatching(/^failed with exit status 4. Its case is in .*rejected$/),
    expect.stringMatching(/^ended without writing "out.json"/),
  ]);
  expect(
    fs.readFileSync(join(dirname(failures[0].error.details.log), 'rejected', 'log.solver'), 'utf8'),
  ).toBe('started');
}

describe('a template', () => {
  it('is solved in a copy, and a failed copy is kept', () => solvesAndFails('local'));

  describe.skipIf(!hasSlurm)('on a real Slurm', () => {
    useSlurmCluster();
    it('is too', () => solvesAndFails('slurm'));
  });

  it('is solved by hand: in place, delivered, or reported as failed', async () => {
    const solver = withTemplate().solver({ launcher: 'manual' });
    const solving = solver.trySolving(at(1, 2, 3));
    const requestFile = (a) => join(dirname(dirname(solver.resultFile({ a }))), 'request.json');
    await eventually(() => readJson(requestFile(3)));
    for (const a of [1, 2]) {
      const { command, folder, out } = readJson(requestFile(a));
      execFileSync(command[0], command.slice(1), { cwd: folder });
      if (a === 2) fs.renameSync(folder, out);
    }
    fs.writeFileSync(join(dirname(requestFile(3)), 'failed.txt'), 'it diverged');
    expect((await solving).map(({ error }) => error.details.logEnd)).toEqual([['it diverged']]);
    for (const a of [1, 2]) expectSolved(solver, a);
  });

  it.skipIf(process.platform === 'win32')('keeps run bits, and copies what links lead to', async () => {
    const user = withTemplate({ Allrun: '#!/bin/sh\necho {{a}} >>shared/note\ncp shared/note out.json\n' });
    fs.chmodSync(user.path('case', 'Allrun'), 0o555);
    writeFiles(user.path('shared'), { note: '1' });
    fs.symlinkSync('../shared', user.path('case', 'shared'));
    const solver = user.solver({ solve: ['./Allrun'] });
    await solver.ensureSolved(at(5));
    expect([readJson(solver.resultFile({ a: 5 })), readJson(user.path('shared', 'note'))]).toEqual([15, 1]);
    fs.symlinkSync('..', user.path('case', 'constant', 'up'));
    expect(() => user.solver()).toThrow(/leads to a folder that holds it/);
  });

  it('is solved anew after an edit, and may be the folder of the config', async () => {
    const user = withTemplate();
    const before = user.solver().resultFile({ a: 1 });
    expect(user.solver().resultFile({ a: 1 })).toBe(before);
    user.write('case/mesh.bin', 'finer');
    expect(user.solver().resultFile({ a: 1 })).not.toBe(before);

    const here = { template: '.', solve: [process.execPath, 'run.cjs'] };
    const inCase = { folder: user.path('case') };
    await user.solver(here, inCase).ensureSolved(at(1));
    expect(user.solver(here, inCase).isSolved({ a: 1 })).toBe(true);
  });

  it('reports stray placeholders and unused parameters before anything runs', async () => {
    const user = withTemplate({ 'system/dict': 'one\r\ntwo {{speeed}}' });
    const error = await errorOf((async () => user.solver({ varying: ['a', 'speed'] }))());
    expect(error).toBeInstanceOf(InputError);
    expect(error.message.split('\n')).toEqual([
      expect.stringMatching(/dict:2: \{\{speeed\}\} matches no parameter. Did you mean "speed"/),
      expect.stringContaining('uses parameter "speed"'),
    ]);
    expect(fs.existsSync(user.path('wglasdi-solves'))).toBe(false);
    expect(() => user.solver({ template: 'absent' })).toThrow(/absent: no such file/);
  });
});

it('opens a log on Windows for writing, at its end', () => {
  const log = beginLog(project().path('solve.log'), ['x'.repeat(3e6)]);
  const file = openLogEnd(log, 'win32');
  fs.writeSync(file, 'output');
  expect(fs.readFileSync(log.path, 'utf8').slice(log.start)).toBe('output');
  // Only a descriptor that is not for appending can write elsewhere.
  fs.writeSync(file, '!', 0);
  fs.closeSync(file);
  expect(fs.readFileSync(log.path, 'utf8')[0]).toBe('!');
});

describe('solves that ended well', () => {
  const faults = (...outlines) =>
    faultsAmong(outlines.map((one) => ({ peak: 1, earlyPeak: one.peak ?? 1, start: 0, end: 1, ...one }))).map(
      (fault) => fault?.split(' ')[0],
    );
  const none = undefined;

  it('have blown up if they dwarf the others and still grow, even if half do', () => {
    const exploding = { peak: 1e5, earlyPeak: 10 };
    expect(faults({}, {}, exploding, exploding)).toEqual([none, none, 'blew', 'blew']);
    expect(faults({}, {}, {}, { peak: 1e30 })).toEqual([none, none, none, 'blew']);
    expect(faults({ peak: 0 }, {}, { peak: 1e6 }, { peak: 1e3, earlyPeak: 1 })).toEqual([
      none,
      none,
      none,
      none,
    ]);
    expect(faults(exploding, { peak: 1e9, earlyPeak: 10 })).toEqual([none, none]);
  });

  it('have stopped early if the others agree on a later end, but not if the end is a parameter', () => {
    expect(faults({}, {}, { end: 0.3 }, { end: 0.6 })).toEqual([none, none, 'ended', 'ended']);
    expect(faults({}, {}, { end: 0.5 }, { end: 0.5 })).toEqual([none, none, none, none]);
    expect(faults({}, {}, { end: 0.5 }, { end: 0.6 }, { end: 0.8 })).toEqual([none, none, none, none, none]);
  });
});
