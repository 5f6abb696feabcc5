import { describe, expect, it } from 'vitest';
import { at, errorOf, project } from './project';

const isWindows = process.platform === 'win32';

describe.concurrent("a solver's whole process tree ends", () => {
  it.each(['hang', 'hangDetached'])('on abort (%s)', async (behaviour) => {
    const user = project({ 1: behaviour });
    const stop = new AbortController();
    const solver = user.solver({ parallel: 1 }, { signal: stop.signal });
    const outcome = errorOf(solver.ensureSolved(at(1, 2)));
    await user.treeStarted();
    stop.abort();
    expect(await outcome).toBe(stop.signal.reason);
    await user.treeEnded();
    expect(user.lines('calls')).toEqual(['1']);
    expect(solver.isSolved({ a: 1 })).toBe(false);
  });

  it('at the time limit', async () => {
    const user = project({ 1: 'hang' });
    const solver = user.solver({ timeLimit: 1 });
    await expect(solver.ensureSolved(at(1))).rejects.toThrow(/a = 1 was stopped at its time limit of 1.0 s/);
    await user.treeEnded();
    expect(solver.isSolved({ a: 1 })).toBe(false);
  });

  it.skipIf(isWindows)('when the solver itself does', async () => {
    const user = project({ 1: 'abandon' });
    await user.solver().ensureSolved(at(1));
    await user.treeStarted();
    await user.treeEnded();
  });

  it('when our process exits', async () => {
    const user = project({ 1: 'hangDetached' });
    const host = user.host({}, at(1));
    await user.treeStarted();
    host.send('exit');
    await user.treeEnded();
  });

  it.skipIf(isWindows)('when our process is killed, and what it wrote is not taken as a result', async () => {
    const user = project({ 1: 'hang' });
    const host = user.host({}, at(1));
    await user.treeStarted();
    host.kill('SIGKILL');
    await user.treeEnded();
    expect(user.solver().isSolved({ a: 1 })).toBe(false);
  });
});
