import { appendFileSync, existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as z from 'zod';
import { InputError } from '../../config/inputError';
import { writeAtomically } from '../../formats/atomicWrite';
import { removeFile } from '../../formats/remove';
import type { CommandLog } from './commandLog';
import { filesAt } from './outputFiles';
import type { JobArray, QueueEntry } from './slurmClient';
import { causeOfFailure, PROGRAM_MISSING, readReport } from './slurmScript';
import type { CommandSettings } from './settings';
import { remove, type Solve } from './solve';

/** In the store: the batch scripts, and Slurm's own messages. */
export const SLURM_FOLDER = 'slurm';
/** NFS, as it is usually mounted, can hide another machine's new file for a minute. */
const FILE_LAG_MS = 90_000;

/** The states in which Slurm itself ended a task. */
const STOPPED_BY_SLURM: Record<string, string | undefined> = {
  CANCELLED: 'was cancelled in Slurm',
  TIMEOUT: 'was stopped by Slurm at its time limit',
  DEADLINE: 'was stopped by Slurm at its deadline',
  OUT_OF_MEMORY: 'was stopped by Slurm for lack of memory',
  PREEMPTED: 'was pre-empted in Slurm',
  NODE_FAIL: 'was lost with its node',
  BOOT_FAIL: 'was lost with its node',
};

function hasEnded(entry: QueueEntry | undefined): boolean {
  return !entry || ['COMPLETED', 'FAILED'].includes(entry.state) || entry.state in STOPPED_BY_SLURM;
}

const ticketSchema = z.object({
  array: z.object({ name: z.string().regex(/^wglasdi-\w+$/), cluster: z.string().optional() }),
  index: z.number(),
  logStart: z.number(),
});

function ticketFile(solve: Solve): string {
  return join(solve.folder, 'slurm.json');
}

/** A solve's place in a job array. Its ticket on disk lets a later process find it again. */
export class SlurmTask {
  readonly out: string;
  readonly reportFile: string;
  /** A template's copy, from which the task makes its own each time that it starts. */
  readonly prepared?: string;
  private readonly slurmOutput: string;
  private lagsSince?: number;

  constructor(
    readonly solve: Solve,
    readonly array: JobArray,
    readonly index: number,
    public logStart: number = 0,
  ) {
    this.out = solve.outNamed(`attempt-${array.name}`);
    if (solve.hasTemplate) this.prepared = solve.outNamed(`prepared-${array.name}`);
    this.reportFile = join(solve.folder, `attempt-${array.name}.status`);
    this.slurmOutput = join(dirname(solve.folder), SLURM_FOLDER, `${array.name}-${index}.out`);
  }

  static fromTicket(solve: Solve): SlurmTask | undefined {
    try {
      const ticket = ticketSchema.parse(JSON.parse(readFileSync(ticketFile(solve), 'utf8')));
      return new SlurmTask(solve, ticket.array, ticket.index, ticket.logStart);
    } catch {
      return undefined;
    }
  }

  writeTicket(): void {
    const { array, index, logStart } = this;
    writeAtomically(ticketFile(this.solve), JSON.stringify({ array, index, logStart }));
  }

  /** Whether an earlier process's task has given a result, or still may. One that was just cancelled is COMPLETING. */
  isPromising(entry: QueueEntry | undefined): boolean {
    return readReport(this.reportFile)?.status === 0 || !(hasEnded(entry) || entry?.state === 'COMPLETING');
  }

  hasReportedFailure(): boolean {
    return (readReport(this.reportFile)?.status ?? 0) !== 0;
  }

  /**
   * Says whether the solve has its result, and throws if it never will. `queue` is missing unless it was just read.
   * A failure counts only once Slurm is done with the task, since it may requeue it.
   */
  async collect(
    queue: Map<number, QueueEntry> | undefined,
    { solve: [program], timeLimit }: CommandSettings,
  ): Promise<boolean> {
    if (this.solve.isSolved()) return true;
    const report = readReport(this.reportFile);
    if (report?.status === 0) {
      if (report.size === this.sizeHere()) {
        await this.solve.accept(this.out, this.finishLog());
        return true;
      }
      if (this.mayBeLagging()) return false;
      throw this.solve.failure('wrote a result that never arrived here whole', this.finishLog());
    }

    if (!queue) return false;
    const entry = queue.get(this.index);
    if (!hasEnded(entry)) {
      this.lagsSince = undefined;
      return false;
    }
    if (report?.status === PROGRAM_MISSING)
      throw InputError.at(undefined, `The program "${program}" was not found on the compute node.`);
    const cause = STOPPED_BY_SLURM[entry?.state ?? ''] ?? (report && causeOfFailure(report, timeLimit));
    if (!cause && this.mayBeLagging()) return false;
    throw this.solve.failure(
      cause ?? 'left the queue without a trace. Check that the compute nodes share this folder',
      this.finishLog(),
      this.out,
    );
  }

  /** Removes what is left of a task that is over. */
  discard(): void {
    for (const path of [this.out, this.reportFile, this.slurmOutput, this.prepared]) if (path) remove(path);
    if (SlurmTask.fromTicket(this.solve)?.array.name === this.array.name) removeFile(ticketFile(this.solve));
  }

  /** As the task's report gives it. */
  private sizeHere(): number {
    const stats = statSync(this.out, { throwIfNoEntry: false });
    return stats?.isDirectory() ? filesAt(this.out).length : (stats?.size ?? -1);
  }

  private mayBeLagging(): boolean {
    this.lagsSince ??= performance.now();
    return performance.now() - this.lagsSince < FILE_LAG_MS;
  }

  /** Adds what Slurm had to say, such as why it ended the task. */
  private finishLog(): CommandLog {
    if (existsSync(this.slurmOutput)) appendFileSync(this.solve.logFile, readFileSync(this.slurmOutput));
    return { path: this.solve.logFile, start: this.logStart };
  }
}
