import type { Config } from '../config/schema';
import { plural } from '../config/wording';
import { settleSpans } from '../data/resultSpans';
import { pointKey, type Point } from '../parameters/ranges';
import type { Problem } from '../problems/problem';
import { setAside } from './failedSolves';
import type { Reporter } from './progress/reporter';
import { screenResults } from './resultModels';
import type { Checkpoint } from './resuming/checkpoint';
import { casesToSetAside, readingNotes, type Unreadable } from './screening';
import { ObservationStore } from './workers/observationStore';
import type { WorkerPool } from './workers/workerPool';

export const pointsOf = (some: { parameters: Point }[]): Point[] => some.map(({ parameters }) => parameters);

/** Solves or reads a run's samples, and screens them. Those that fail leave the `state`'s samples. */
export class Intake {
  readonly observations: ObservationStore;

  constructor(
    private readonly config: Config,
    private readonly problem: Problem,
    private readonly workers: WorkerPool,
    private readonly reporter: Reporter,
    private readonly state: Checkpoint,
  ) {
    this.observations = new ObservationStore(reporter.run.file('scratch'));
  }

  /** `fractionAt` places a share of this work on the progress bar. */
  async takeNewSamples(fractionAt: (share: number) => number): Promise<void> {
    const { observations, reporter, state, problem } = this;
    reporter.update({
      samples: state.samples,
      failures: state.failures.length > 0 ? state.failures : undefined,
    });
    const earlier = observations.all.length;
    const count = state.samples.length - earlier;
    if (count === 0) return;
    const stage = problem.cases ? `reading ${plural(count, 'case')}` : `solving ${plural(count, 'sample')}`;
    const report = (done: number): void => reporter.progress(stage, fractionAt(done / count));
    report(0);
    // All samples are passed, since an earlier solve may show as faulty only beside the new ones.
    const failed = await reporter.timed('solving', () =>
      problem.batch?.solveAll(pointsOf(state.samples), (done) => report(done - earlier)),
    );
    if (failed?.length) {
      setAside(failed, state, this.config, reporter);
      observations.drop(pointsOf(failed));
    }
    problem.batch?.writeTable(pointsOf(state.samples), reporter.run.path);
    const points = pointsOf(state.samples.slice(observations.all.length));
    if (points.length === 0) return;
    const unreadable: Unreadable[] = [];
    const added = await reporter.timed('solving', () =>
      this.workers.observe(points, observations, unreadable, report),
    );
    const origin = added.at(0)?.origin;
    if (origin && observations.all.length === 0)
      reporter.note(
        `${origin.possibleTimeAxes ? 'warning: read' : 'Read'} ${origin.file} as ${origin.reading}.`,
      );
    for (const note of readingNotes(added)) reporter.note(`warning: ${note}`);
    observations.add(added);
    // The threads finish in any order.
    this.screen(unreadable.sort((a, b) => points.indexOf(a.point) - points.indexOf(b.point)));
    settleSpans(observations.all);
    // A mistake in the results must not wait for the end of training.
    if (earlier === 0) screenResults(this.config, problem, pointsOf(state.samples), observations.all[0]);
  }

  private screen(unreadable: Unreadable[]): void {
    const { config, problem, observations, state, reporter } = this;
    const found = casesToSetAside(problem, config.parameters, observations.all, unreadable);
    if (found.length === 0) return;
    const keys = pointsOf(found).map(pointKey);
    observations.drop(pointsOf(found));
    state.samples = state.samples.filter(({ parameters }) => !keys.includes(pointKey(parameters)));
    state.setAside = [...(state.setAside ?? []), ...found];
    reporter.update({ samples: state.samples, findings: state.setAside });
    for (const { message } of found) reporter.note(`warning: ${message}`);
  }
}
