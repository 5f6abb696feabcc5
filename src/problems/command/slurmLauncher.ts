import { randomBytes } from 'node:crypto';
import { messageOf } from '../../config/inputError';
import { plural } from '../../config/wording';
import { pollUntil } from './pacing';
import type { CommandSettings, SolverContext } from './settings';
import { cancelArray, type JobArray } from './slurmClient';
import { SlurmQueue, type QueueListing } from './slurmQueue';
import { submitTasks } from './slurmSubmission';
import { SLURM_FOLDER, SlurmTask } from './slurmTask';
import type { Launcher, Settle, Solve } from './solve';
import type { SolveStore } from './solveStore';

/** Slurm's default MaxArraySize allows no more. */
const LARGEST_ARRAY = 1000;
const LONGEST_PAUSE_MS = 30_000;

/** One batch of solves on its way through Slurm. */
class SlurmBatch {
  private readonly watched = new Set<SlurmTask>();
  private readonly queue: SlurmQueue;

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
        await this.submit(unsubmitted.splice(0, LARGEST_ARRAY));
        await pollUntil(() => this.collect(), LONGEST_PAUSE_MS, this.context.signal);
      } while (unsubmitted.length > 0);
    } catch (error) {
      // After any other error the jobs run on, for a resumed run to find.
      if (!this.context.signal?.aborted) throw error;
      await this.cancel();
      this.context.signal.throwIfAborted();
    }
  }

  private arrays(): JobArray[] {
    return [...new Map([...this.watched].map(({ array }) => [array.name, array])).values()];
  }

  private async findEarlierTasks(solves: Solve[]): Promise<void> {
    for (const task of solves.flatMap((solve) => SlurmTask.fromTicket(solve) ?? [])) this.watched.add(task);
    let listing: QueueListing | undefined;
    const read = async (): Promise<boolean> => (listing = await this.queue.read(this.arrays())) !== undefined;
    await pollUntil(read, LONGEST_PAUSE_MS, this.context.signal);
    for (const task of this.watched) {
      if (!task.isPromising(listing?.get(task.array.name)?.get(task.index))) this.forget(task);
    }
    if (this.watched.size > 0)
      this.context.note(`Found ${plural(this.watched.size, 'solve')} already submitted to Slurm.`);
  }

  private async submit(solves: Solve[]): Promise<void> {
    if (solves.length === 0) return;
    const array = { name: `wglasdi-${randomBytes(5).toString('hex')}` };
    const tasks = solves.map((solve, index) => new SlurmTask(solve, array, index));
    for (const task of tasks) this.watched.add(task);
    await submitTasks(tasks, this.store.makeFolder(SLURM_FOLDER), this.settings, this.context);
  }

  /** Settles the tasks that are over, and says whether all are. */
  private async collect(): Promise<boolean> {
    const listing = await this.queue.read(this.arrays());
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
