import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { Shutdown } from '../../../src/problems/command/shutdown';
import { InputError } from '../../../src/config/inputError';
import { hasSlurm, useSlurmCluster } from '../../support/slurm';
import { at, AWKWARD_ARGUMENTS, errorOf, eventually, project, readJson, SOLVE } from './project';

// The tests mostly wait for the scheduler.
vi.setConfig({ maxConcurrency: 12 });

describe.skipIf(!hasSlurm).concurrent('on a real Slurm', () => {
  const slurm = useSlurmCluster();
  const launcher = 'slurm';
  const jobOf = (user) => /as job (\d+)/.exec(user.notes.join())[1];
  const states = (job) => slurm('squeue', '-h', '-r', '-t', 'all', '-j', job, '-o', '%T').split('\n');

  it("runs one array with the user's options, and arguments untouched", async () => {
    const user = project();
    const solver = user.solver({
      launcher,
      solve: [...SOLVE, ...AWKWARD_ARGUMENTS],
      parallel: 2,
      slurmOptions: ['--cpus-per-task', '2', '--comment=my solves', '--time=7'],
    });
    await solver.ensureSolved(at(1, 2, 3));
    for (const point of at(1, 2, 3)) {
      const result = solver.resultFile(point);
      expect(readJson(result)).toEqual({
        a: `${point.a}`,
        more: AWKWARD_ARGUMENTS,
        input: '',
        SLURM_CPUS_PER_TASK: '2',
      });
      expect(readdirSync(dirname(result)).sort()).toEqual([
        'request.json',
        'result.npy',
        'solve.log',
        'solver.json',
      ]);
    }
    expect(user.notes).toEqual([expect.stringMatching(/^Submitted 3 solves/)]);
    const job = slurm('scontrol', 'show', 'job', jobOf(user));
    for (const setting of ['ArrayTaskThrottle=2', 'Comment=my solves', 'TimeLimit=00:07:00'])
      expect(job).toContain(setting);
  });

  it.each([
    ['fail', /a = 1 failed with exit status 3\.\n.*solve\.log[^]*matrix is singular/],
    ['crash', /was killed by SIGKILL/],
    ['silent', /without writing its output/],
    ['garbage', /cannot be used/],
  ])('reports a task that goes wrong (%s), and keeps the others', async (behaviour, cause) => {
    const solver = project({ 1: behaviour }).solver({ launcher });
    expect((await errorOf(solver.ensureSolved(at(1, 2)))).message).toMatch(cause);
    expect(at(1, 2).map((point) => solver.isSolved(point))).toEqual([false, true]);
  });

  it('enforces the time limit', async () => {
    const solver = project({ 1: 'sleep' }).solver({ launcher, timeLimit: 1 });
    expect((await errorOf(solver.ensureSolved(at(1)))).message).toMatch(/its time limit of 1.0 s/);
  });

  it('reports a refusal, and a program that is not on the node', async () => {
    const user = project();
    const refused = await errorOf(
      user.solver({ launcher, slurmOptions: ['-p', 'none'] }).ensureSolved(at(1)),
    );
    expect(refused.message).toMatch(/Slurm refused the job:.*invalid partition/);
    const missing = await errorOf(user.solver({ launcher, solve: ['no-such-solver'] }).ensureSolved(at(1)));
    expect(missing).toBeInstanceOf(InputError);
    expect(missing.message).toContain('"no-such-solver" was not found on the compute node');
  });

  it('cancels its jobs on abort, and submits them anew on resume', async () => {
    const user = project({ 1: 'hang', 2: 'hang' });
    const stop = new AbortController();
    const outcome = errorOf(
      user.solver({ launcher, parallel: 1 }, { signal: stop.signal }).ensureSolved(at(1, 2)),
    );
    await user.treeStarted();
    stop.abort();
    expect(await outcome).toBe(stop.signal.reason);
    user.write('plan.json', '{}');
    await user.solver({ launcher }).ensureSolved(at(1, 2));
    await eventually(() => expect(new Set(states(jobOf(user)))).toEqual(new Set(['CANCELLED'])));
    await user.treeEnded();
  });

  it('leaves its jobs running at a shutdown that no user asked for', async () => {
    const user = project({ 1: 'wait' });
    const stop = new AbortController();
    const outcome = errorOf(user.solver({ launcher }, { signal: stop.signal }).ensureSolved(at(1)));
    await eventually(() => expect(user.lines('calls')).toEqual(['1']));
    stop.abort(new Shutdown());
    await outcome;
    expect(states(jobOf(user))).toEqual(['RUNNING']);
    user.write('go-1', '');
    await user.solver({ launcher }).ensureSolved(at(1));
    expect(user.lines('calls')).toEqual(['1']);
  });

  it('reports a running task that someone else cancels, with the words of Slurm', async () => {
    const user = project({ 1: 'sleep' });
    const outcome = errorOf(user.solver({ launcher }).ensureSolved(at(1)));
    await eventually(() => expect(user.lines('calls')).toHaveLength(1));
    // The task may start before its submission has been noted.
    await eventually(() => jobOf(user));
    slurm('scancel', jobOf(user));
    expect((await outcome).message).toMatch(/was cancelled in Slurm[^]*CANCELLED AT/);
  });

  it('says why a job is held, and reports it if it is cancelled there', async () => {
    const user = project();
    const outcome = errorOf(user.solver({ launcher, slurmOptions: ['--hold'] }).ensureSolved(at(1, 2)));
    await eventually(() => expect(user.notes[1]).toContain('JobHeld'));
    slurm('scancel', jobOf(user));
    expect((await outcome).message).toMatch(/was cancelled in Slurm[^]*1 more solve failed/);
  });

  it('finds its finished, running and queued tasks again after a crash', async () => {
    const user = project({ 1: 'wait', 2: 'wait' });
    const host = user.host({ launcher, parallel: 1 }, at(1, 2, 3));
    await eventually(() => expect(user.lines('calls')).toEqual(['1']));
    host.kill('SIGKILL');
    await once(host, 'exit');
    user.write('go-1', '');
    await eventually(() => expect(user.lines('calls')).toEqual(['1', '2']));

    const solving = user.solver({ launcher }).ensureSolved(at(1, 2, 3));
    await eventually(() => expect(user.notes).not.toEqual([]));
    user.write('go-2', '');
    await solving;
    expect(user.notes).toEqual(['Found 3 solves already submitted to Slurm.']);
    expect(user.lines('calls')).toEqual(['1', '2', '3']);
  });
});
