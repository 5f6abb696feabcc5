import { InputError, messageOf } from '../../config/inputError';
import type { SolverContext } from './settings';
import { listTasks, type JobArray, type QueueEntry } from './slurmClient';

/** A controller that is busy or restarting is back well within this. */
const LONGEST_OUTAGE_MS = 30 * 60_000;
/** Reasons to wait that pass by themselves. */
const ORDINARY_REASONS = ['None', 'Priority', 'Resources', 'JobArrayTaskLimit', 'BeginTime', 'Prolog'];
/** States that a task may never leave by itself. */
const HELD_STATES = ['REQUEUE_HOLD', 'RESV_DEL_HOLD', 'SPECIAL_EXIT', 'STOPPED', 'SUSPENDED'];

/**
 * The manual of squeue asks programs to call it as rarely as they can, since each call loads the site's controller.
 * A task's end shows in its report, so the queue is needed only for one that Slurm itself holds back or ends.
 */
const [FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS] = [15, 120];

/** The pause after so many calls to the controller. WGLASDI_SQUEUE_SECONDS sets a fixed one. */
export function controllerPauseMs(calls: number): number {
  const given = Number(process.env.WGLASDI_SQUEUE_SECONDS);
  return 1000 * (given > 0 ? given : Math.min(FIRST_PAUSE_SECONDS * 2 ** calls, LONGEST_PAUSE_SECONDS));
}

/** The tasks of each array, by its name and then their index. */
export type QueueListing = Map<string, Map<number, QueueEntry>>;

/** Reads Slurm's queue, bears with its outages, and tells the user what holds a job back. */
export class SlurmQueue {
  private downSince?: number;
  private lastReadMs = performance.now();
  private reads = 0;
  private readonly mentionedReasons = new Set(ORDINARY_REASONS);

  constructor(private readonly context: SolverContext) {}

  /** Whether the pause since the last look is over. A task that has failed is worth the shortest one. */
  isDue(hasFailure: boolean): boolean {
    return performance.now() - this.lastReadMs >= controllerPauseMs(hasFailure ? 0 : this.reads);
  }

  /** Nothing while squeue fails, which says nothing about the jobs. */
  async read(arrays: JobArray[]): Promise<QueueListing | undefined> {
    const listing: QueueListing = new Map();
    this.lastReadMs = performance.now();
    if (arrays.length > 0) this.reads++;
    try {
      for (const array of arrays) {
        if (!listing.has(array.name)) listing.set(array.name, await listTasks(array, this.context.signal));
      }
    } catch (error) {
      this.bearWith(error);
      return undefined;
    }
    this.downSince = undefined;
    for (const tasks of listing.values()) tasks.forEach((entry) => this.mentionObstacle(entry));
    return listing;
  }

  private bearWith(error: unknown): void {
    this.context.signal?.throwIfAborted();
    if (error instanceof InputError) throw error;
    if (this.downSince === undefined) {
      this.downSince = performance.now();
      this.context.note(`Slurm's queue cannot be read, and will be tried again: ${messageOf(error)}`);
    } else if (performance.now() - this.downSince > LONGEST_OUTAGE_MS) {
      throw new Error(
        `Slurm's queue still cannot be read. Resume to find the jobs again. ${messageOf(error)}`,
      );
    }
  }

  private mentionObstacle({ state, reason }: QueueEntry): void {
    const isHeld = HELD_STATES.includes(state);
    const obstacle = isHeld
      ? `${state} (${reason}). They wait until they are released or resumed by scontrol.`
      : reason;
    if ((state !== 'PENDING' && !isHeld) || this.mentionedReasons.has(obstacle)) return;
    this.mentionedReasons.add(obstacle);
    this.context.note(`Slurm is holding solves back: ${obstacle}`);
  }
}
