import { spawnSync } from 'node:child_process';
import { appendFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { at, errorOf, eventually, project, readJson } from './project';

const requestFile = (solver, a) => join(dirname(solver.resultFile({ a })), 'request.json');

function carryOut({ command: [program, ...args], folder }) {
  expect(spawnSync(program, args, { cwd: folder, stdio: 'ignore' }).status).toBe(0);
}

describe.concurrent('the manual launcher', () => {
  it('names its requests, waits, and mentions a bad file once', async () => {
    const user = project();
    const solver = user.solver({ launcher: 'manual', fixed: { b: 2 } });
    const solving = solver.ensureSolved(at(1, 2));
    const files = [1, 2].map((a) => requestFile(solver, a));
    expect(user.notes).toHaveLength(1);
    for (const file of files) expect(user.notes[0]).toContain(file);
    const [first, second] = files.map(readJson);
    expect(first.parameters).toEqual({ a: 1, b: 2 });
    expect(user.lines('calls')).toEqual([]);

    writeFileSync(first.out, '{"a":');
    await eventually(() => expect(user.notes[1]).toMatch(/Still waiting at a = 1.*cut short/));
    carryOut(second);
    await eventually(() => expect(solver.isSolved({ a: 2 })).toBe(true));
    expect(solver.isSolved({ a: 1 })).toBe(false);
    appendFileSync(first.out, '"late"}');
    await solving;
    expect(readJson(solver.resultFile({ a: 1 }))).toEqual({ a: 'late' });
    expect(user.notes).toHaveLength(2);
  });

  it('does not take a file that grew while it was checked', async () => {
    const checked = [];
    const check = async (file) => {
      if (checked.push(readJson(file)) === 1) appendFileSync(file, '2');
    };
    const solver = project().solver({ launcher: 'manual' }, { check });
    const solving = solver.ensureSolved(at(1));
    writeFileSync(readJson(requestFile(solver, 1)).out, '1');
    await solving;
    expect(checked).toEqual([1, 12]);
  });

  it('finds a result that came while it was stopped', async () => {
    const user = project();
    const stop = new AbortController();
    const stopped = user.solver({ launcher: 'manual' }, { signal: stop.signal });
    const outcome = errorOf(stopped.ensureSolved(at(1)));
    stop.abort();
    expect(await outcome).toBe(stop.signal.reason);

    carryOut(readJson(requestFile(stopped, 1)));
    const resumed = user.solver({ launcher: 'manual' });
    await resumed.ensureSolved(at(1));
    expect(readJson(resumed.resultFile({ a: 1 })).a).toBe('1');
    expect(user.notes).toHaveLength(1);
  });
});
