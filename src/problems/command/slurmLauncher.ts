import { randomBytes } from 'node:crypto';
import { messageOf } from '../../config/inputError';
import { plural } from '../../config/wording';
import { pause, pollUntil } from './pacing';
import type { CommandSettings, SolverContext } from './settings';
import { Shutdown } from './shutdown';
import { cancelArray, type JobArray } from './slurmClient';
import { controllerPauseMs, SlurmQueue, type QueueListing } from './slurmQueue';
import { submitTasks, TooManyJobs } from './slurmSubmission';
import { SLURM_FOLDER, SlurmTask } from './slurmTask';
import type { Launcher, Settle, Solve } from './solve';
import type { SolveStore } from './solveStore';

/** Slurm's default MaxArraySize allows no more. */
const LARGEST_ARRAY = 1000;
/** Between looks at the tasks' reports, which are files. */
const LONGEST_PAUSE_MS = 10_000;

/** One batch of solves on its way through Slurm. */
class SlurmBatch {
  private readonly watched = new Set<SlurmTask>();
  private readonly queue: SlurmQueue;
  /** It is halved for as long as the site refuses so many jobs. */
  private arraySize = LARGEST_ARRAY;

  constructor(
    private readonly settings: CommandSettings,
    private readonly store: SolveStore,
    private readonly context: SolverContext,
    private readonly settle: Settle,
  ) {
    this.queue = new SlurmQueue(context);
  }

  async run(solves: Solve[]): Promise<void> {
    try {
      await this.findEarlierTasks(solves);
      const found = new Set([...this.watched].map(({ solve }) => solve));
      const unsubmitted = solves.filter((solve) => !found.has(solve));
      do {
        unsubmitted.splice(0, await this.submitSome(unsubmitted));
        await pollUntil(() => this.collect(), LONGEST_PAUSE_MS, this.context.signal);
      } while (unsubmitted.length > 0);
    } catch (error) {
      // After any other error the jobs run on, for a resumed run to find.
      if (!this.context.signal?.aborted) throw error;
      if (!(this.context.signal.reason instanceof Shutdown)) await this.cancel();
      this.context.signal.throwIfAborted();
    }
  }

  private arrays(): JobArray[] {
    return [...new Map([...this.watched].map(({ array }) => [array.name, array])).values()];
  }

  private async findEarlierTasks(solves: Solve[]): Promise<void> {
    for (const task of solves.flatMap((solve) => SlurmTask.fromTicket(solve) ?? [])) this.watched.add(task);
    let listing: QueueListing | undefined;
    for (let calls = 0; !(listing = await this.queue.read(this.arrays())); calls++)
      await pause(controllerPauseMs(calls), this.context.signal);
    for (const task of this.watched) {
      if (!task.isPromising(listing.get(task.array.name)?.get(task.index))) this.forget(task);
    }
    if (this.watched.size > 0)
      this.context.note(`Found ${plural(this.watched.size, 'solve')} already submitted to Slurm.`);
  }

  /** Submits as many of the first solves as the site takes, and returns their number. It waits if it takes none. */
  private async submitSome(solves: Solve[]): Promise<number> {
    for (let waits = 0; solves.length > 0;) {
      const count = Math.min(solves.length, this.arraySize);
      try {
        await this.submit(solves.slice(0, count));
        return count;
      } catch (error) {
        if (!(error instanceof TooManyJobs)) throw error;
        if (count > 1) this.arraySize = Math.ceil(count / 2);
        else if (this.watched.size > 0) break;
        else {
          if (waits === 0) this.context.note(`Waiting for room in the queue. ${error.message}`);
          await pause(controllerPauseMs(waits++), this.context.signal);
          // The user's other jobs were in the way, and may all be gone.
          this.arraySize = LARGEST_ARRAY;
        }
      }
    }
    return 0;
  }

  private async submit(solves: Solve[]): Promise<void> {
    const array = { name: `wglasdi-${randomBytes(5).toString('hex')}` };
    const tasks = solves.map((solve, index) => new SlurmTask(solve, array, index));
    for (const task of tasks) this.watched.add(task);
    await submitTasks(tasks, this.store.makeFolder(SLURM_FOLDER), this.settings, this.context).catch(
      (error) => {
        if (error instanceof TooManyJobs) for (const task of tasks) this.forget(task);
        throw error;
      },
    );
  }

  /** Settles the tasks that are over, and says whether all are. */
  private async collect(): Promise<boolean> {
    const isDue = this.queue.isDue([...this.watched].some((task) => task.hasReportedFailure()));
    const listing = isDue ? await this.queue.read(this.arrays()) : undefined;
    for (const task of this.watched) {
      let failure: unknown;
      try {
        if (!(await task.collect(listing?.get(task.array.name), this.settings))) continue;
      } catch (error) {
        failure = error;
      }
      this.forget(task);
      this.settle(task.solve, failure);
    }
    return this.watched.size === 0;
  }

  private forget(task: SlurmTask): void {
    this.watched.delete(task);
    task.discard();
  }

  /** The tickets stay, so that a task which finished just before is not solved again. */
  private async cancel(): Promise<void> {
    for (const array of this.arrays()) {
      await cancelArray(array).catch((error) =>
        this.context.note(`The Slurm job named ${array.name} could not be cancelled: ${messageOf(error)}`),
      );
    }
  }
}

/** Solves as a job array, on a cluster that shares the config's folder. */
export function slurmLauncher(
  settings: CommandSettings,
  store: SolveStore,
  context: SolverContext,
): Launcher {
  return (solves, settle) => new SlurmBatch(settings, store, context, settle).run(solves);
}
