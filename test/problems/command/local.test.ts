import { cpSync, existsSync, readdirSync, readFileSync, truncateSync, utimesSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { InputError } from '../../../src/config/inputError';
import { fillPlaceholders, placeholdersIn } from '../../../src/config/placeholders';
import { at, AWKWARD_ARGUMENTS, errorOf, project, readJson, SOLVE } from './project';

const isWindows = process.platform === 'win32';
afterEach(() => void vi.unstubAllEnvs());

describe('placeholders', () => {
  it('are found once each', () => {
    expect(placeholdersIn(['--a={a}', '{a}{out}', '{"x": 1}', '{}'])).toEqual(['a', 'out']);
  });

  it('are filled only where they have a value, and only once', () => {
    const args = ['--a={a}', '{b} {constructor}', '{"k": {a}}', '{out}'];
    expect(fillPlaceholders(args, { a: 0.1 + 0.2, out: '$&/{a}' })).toEqual([
      '--a=0.30000000000000004',
      '{b} {constructor}',
      '{"k": 0.30000000000000004}',
      '$&/{a}',
    ]);
  });
});

describe('solving on this machine', () => {
  it('passes arguments untouched, with no input and no Electron switch', async () => {
    vi.stubEnv('ELECTRON_RUN_AS_NODE', '1');
    const user = project();
    const solver = user.solver(
      { solve: [...SOLVE, '--b={b}', ...AWKWARD_ARGUMENTS], fixed: { b: 1e-7 }, timeLimit: 1e9 },
      { folder: relative('.', user.folder) },
    );
    await solver.ensureSolved(at(0.5));
    const result = solver.resultFile({ a: 0.5 });
    expect(readJson(result)).toEqual({ a: '0.5', more: ['--b=1e-7', ...AWKWARD_ARGUMENTS], input: '' });

    const folder = dirname(result);
    expect(basename(folder)).toMatch(/^a0\.5_b1e-7-[0-9a-f]{12}$/);
    expect(readdirSync(folder).sort()).toEqual(['request.json', 'result.npy', 'solve.log', 'solver.json']);
    expect(readJson(join(folder, 'request.json')).parameters).toEqual({ a: 0.5, b: 1e-7 });
    expect(readFileSync(join(folder, 'solve.log'), 'utf8')).toContain('solved 0.5');
    expect(user.lines('wglasdi-solves/.gitignore')).toEqual(['*']);
  });

  it('solves each point once, and counts those that are done', async () => {
    const user = project();
    await user.solver().ensureSolved(at(1));
    const counts = [];
    await user.solver().ensureSolved(at(1, 2, 2), (count) => counts.push(count));
    expect(user.lines('calls')).toEqual(['1', '2']);
    expect(counts).toEqual([1, 3]);
  });

  it('runs as many at once as it may, and no more', async () => {
    const user = project({ 1: 'meet', 2: 'meet' });
    await user.solver({ parallel: 2 }).ensureSolved(at(1, 2, 3, 4));
    let running = 0;
    expect(Math.max(...user.lines('events').map((event) => (running += event === 'start' ? 1 : -1)))).toBe(2);
  });

  it('lets two solvers work on the same point', async () => {
    const user = project({ 1: 'meet' });
    await Promise.all([user.solver().ensureSolved(at(1)), user.solver().ensureSolved(at(1))]);
    const result = user.solver().resultFile({ a: 1 });
    expect(readJson(result).a).toBe('1');
    expect(readdirSync(dirname(result))).toHaveLength(4);
  });
});

describe('a failed solve', () => {
  it.each([
    ['fail', /failed with exit status 3/],
    ['crash', isWindows ? /exit status/ : /was killed by SIGKILL/],
    ['silent', /without writing its output/],
    ['garbage', /cannot be used: .*rejected\.npy: cut short/],
  ])('is reported (%s), and the others are kept', async (behaviour, cause) => {
    const user = project({ 1: behaviour });
    const solver = user.solver({ parallel: 1 });
    const { message } = await errorOf(solver.ensureSolved(at(1, 2)));
    const folder = dirname(solver.resultFile({ a: 1 }));
    expect(message).toMatch(/^The solve at a = 1 /);
    expect(message).toMatch(cause);
    expect(message).toContain(join(folder, 'solve.log'));
    expect(at(1, 2).map((point) => solver.isSolved(point))).toEqual([false, true]);
    expect(readdirSync(folder).filter((name) => name.startsWith('attempt'))).toEqual([]);
    expect(user.notes).toEqual([expect.stringContaining('The other solves go on')]);
  });

  it("shows this attempt's last lines in plain text, names the other failures, and is tried again", async () => {
    const user = project({ 1: 'fail', 2: 'silent' });
    const solver = user.solver({ parallel: 1 });
    const { message } = await errorOf(solver.ensureSolved(at(1, 2)));
    expect(message).toMatch(/\n {2}chatter\n {2}matrix is singular\n1 more solve failed: a = 2$/);
    expect(message.split('\n').length).toBeLessThan(20);
    user.write('plan.json', '{"1": "silent"}');
    await expect(user.solver().ensureSolved(at(1, 2))).rejects.toThrow(/It printed nothing/);
    expect(user.solver().isSolved({ a: 2 })).toBe(true);
  });

  it.each([
    ['no-such-solver', /"no-such-solver" was not found.*PATH/],
    ['node solver.cjs', /not a shell line/],
    ...(isWindows
      ? []
      : [
          ['solver.cjs', /write "\.\/solver\.cjs"/],
          ['./solver.cjs', /is not executable/],
        ]),
  ])('is bad input if the program is %s', async (program, cause) => {
    const error = await errorOf(
      project()
        .solver({ solve: [program, '{out}'] })
        .ensureSolved(at(1, 2)),
    );
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(cause);
  });
});

describe('the store', () => {
  const settings = { solve: [...SOLVE, '--mesh=mesh.txt', 'case-{a}.txt'], dependsOn: ['library.txt'] };
  const key = (solver, point: object = { a: 1 }) => basename(dirname(solver.resultFile(point)));
  function filledProject() {
    const user = project();
    for (const name of ['mesh.txt', 'library.txt', 'case-1.txt']) user.write(name, 'first');
    return user;
  }

  it.each(['solver.cjs', 'mesh.txt', 'library.txt', 'case-1.txt'])('solves anew when %s changes', (name) => {
    const user = filledProject();
    const before = user.solver(settings);
    const keyBefore = key(before);
    user.write(name, 'other');
    const after = user.solver(settings);
    expect(key(after)).not.toBe(keyBefore);
    expect(after.identity === before.identity).toBe(name === 'case-1.txt');
  });

  it('tells apart arguments, formats, fixed values and points that look alike', () => {
    const user = filledProject();
    const changes = [{}, { solve: [...settings.solve, '-v'] }, { format: 'csv' }, { fixed: { b: 1 } }];
    const solvers = changes.map((change) => user.solver({ ...settings, ...change }));
    expect(new Set(solvers.map(({ identity }) => identity)).size).toBe(4);
    expect(new Set([...solvers.map((each) => key(each)), key(solvers[0], { a: 1 + 1e-15 })]).size).toBe(5);
    expect(solvers[2].resultFile({ a: 1 })).toMatch(/\.csv$/);
  });

  it('survives a move and a change of launcher', async () => {
    const [user, elsewhere] = [filledProject(), project()];
    await user.solver(settings).ensureSolved(at(1));
    cpSync(user.folder, elsewhere.folder, { recursive: true });
    const moved = elsewhere.solver({ ...settings, launcher: 'manual', timeLimit: 5, parallel: 7 });
    expect(moved.isSolved({ a: 1 })).toBe(true);
    expect(moved.identity).toBe(user.solver(settings).identity);
  });

  it('knows a very large file by its size and date', () => {
    const user = filledProject();
    truncateSync(user.path('mesh.txt'), 2 ** 26);
    const before = user.solver(settings).identity;
    utimesSync(user.path('mesh.txt'), 1000, 1000);
    expect(user.solver(settings).identity).not.toBe(before);
  });

  it('refuses a missing dependency, and writes nothing until it solves', () => {
    const user = project();
    expect(() => user.solver(settings)).toThrow(InputError);
    expect(() => user.solver(settings)).toThrow(/library\.txt: no such file/);
    expect(user.solver().isSolved({ a: 1 })).toBe(false);
    expect(existsSync(user.path('wglasdi-solves'))).toBe(false);
  });
});
