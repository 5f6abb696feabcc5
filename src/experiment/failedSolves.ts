import { relative, sep } from 'node:path';
import type { Config } from '../config/schema';
import { plural } from '../config/wording';
import { pointKey, type Point } from '../parameters/ranges';
import { describeFailure, type FailedSolve } from '../problems/problem';
import type { TestPoints } from './evaluation';
import type { Listener } from './progress/events';
import type { Reporter } from './progress/reporter';
import { writeCheckpoint, type Checkpoint } from './resuming/checkpoint';

function isNotAmong(failed: FailedSolve[]): (point: Point) => boolean {
  const keys = new Set(failed.map(({ parameters }) => pointKey(parameters)));
  return (point) => !keys.has(pointKey(point));
}

/** Moves failed solves from a run's samples to its failures. Throws if too few solves succeed to go on. */
export function setAside(failed: FailedSolve[], state: Checkpoint, config: Config, reporter: Reporter): void {
  const isSound = isNotAmong(failed);
  const samples = state.samples.filter(({ parameters }) => isSound(parameters));
  const failures = [
    ...state.failures,
    ...failed.map((one) => ({ ...one, log: relative(reporter.run.path, one.log).replaceAll(sep, '/') })),
  ];
  reporter.update({ samples, failures });
  // Three bad corners of four do not yet say that the solver is broken. The checkpoint stays as it was, so a resume tries these again.
  if (samples.length === 0 || failures.length > Math.max(samples.length, config.sampling.samples / 2)) {
    const count = `${failures.length} of ${plural(failures.length + samples.length, 'solve')} failed`;
    throw new Error(`${count}, so training stops. ${describeFailure(failed[0])}`);
  }
  Object.assign(state, { samples, failures, descent: undefined });
  writeCheckpoint(reporter.run, state);
  for (const one of failed)
    reporter.note(`warning: training goes on without a sample. ${describeFailure(one)}`);
}

/** The points of an evaluation at which the solver did not fail. Throws if there are none. */
export function withoutFailures(
  asked: Omit<TestPoints, 'against'>,
  failed: FailedSolve[],
  listener: Listener,
): Omit<TestPoints, 'against'> {
  if (failed.length === 0) return asked;
  const [points, probes] = [asked.points, asked.probes].map((some) => some.filter(isNotAmong(failed)));
  if (points.length === 0) throw new Error(describeFailure(failed[0]));
  const message = `warning: ${plural(failed.length, 'point')} could not be measured. ${describeFailure(failed[0])}`;
  listener({ type: 'note', message });
  return { points, probes };
}
