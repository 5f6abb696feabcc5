import * as vscode from 'vscode';
import { messageOf } from '../../config/inputError';
import type { ExperimentEvent } from '../../experiment/progress/events';
import type { Progress } from '../../runs/records';
import { notify } from '../notify';
import type { KeptQueue, Order } from './keptQueue';
import { WorkerProcess } from './workerProcess';

/** A training or an evaluation, waiting or running. */
export interface Job {
  readonly kind: Order['kind'];
  /** The experiment's name, for the user. */
  readonly name: string;
  readonly configPath: string;
  readonly order: Order;
  /** Two jobs with the same key would give the same result. */
  readonly key: string;
  readonly orderedMs: number;
  /** Known from the start for a resumed or evaluated run, and otherwise once the child has made the folder. */
  run?: string;
  progress?: Progress;
  isStarted?: boolean;
  isStopping?: boolean;
  /** Does the work and tells the user how it ended. It does not throw. */
  perform(worker: WorkerProcess, job: Job): Promise<void>;
}

/** Runs jobs one at a time, each in its own child process. Progress is in the status bar, as a notification would cover the dashboard. */
export class JobQueue implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly started = new vscode.EventEmitter<Job>();
  readonly onDidChange = this.changed.event;
  /** Fires when a training has its run folder. */
  readonly onDidStartRun = this.started.event;
  private queue: Job[] = [];
  private worker?: WorkerProcess;
  /** The child that an earlier window left at work, for which the jobs wait. */
  private behind?: number;
  private isDisposed = false;
  private readonly processIds = new Set<number | undefined>();

  constructor(
    private readonly script: string,
    private readonly log: vscode.OutputChannel,
    private readonly kept: KeptQueue,
  ) {}

  /** The running job first, then those that wait. */
  get jobs(): readonly Job[] {
    return this.queue;
  }

  /** Whether the process was started for one of this window's jobs. */
  isOwnProcess(id: number | undefined): boolean {
    return this.processIds.has(id);
  }

  add(job: Job): void {
    this.queue.push(job);
    this.proceed();
  }

  /** Takes over the jobs of windows that have gone, and starts them once `isAtWork` no longer holds of the process ahead. */
  recover(jobOf: (order: Order) => Job, isAtWork: (processId: number) => boolean): void {
    const left = this.kept.takeOver();
    for (const { orders, behind } of left) {
      this.queue.push(...orders.map(jobOf));
      this.behind ??= behind;
    }
    const isFreed = this.behind !== undefined && !isAtWork(this.behind);
    if (isFreed) this.behind = undefined;
    if (isFreed || left.length > 0) this.proceed();
  }

  stop(job: Job): void {
    job.isStopping = true;
    if (job.isStarted) this.worker?.stop();
    else this.queue = this.queue.filter((other) => other !== job);
    this.proceed();
  }

  /** The window is closing. The running job goes on without it, and the others wait for the next window. */
  dispose(): void {
    this.save(true);
    this.isDisposed = true;
    for (const job of this.queue.splice(0)) job.isStopping = true;
    this.worker?.release();
    this.changed.dispose();
    this.started.dispose();
  }

  private proceed(): void {
    if (this.isDisposed) return;
    const next = this.queue.at(0);
    if (next && !next.isStarted && this.behind === undefined) void this.start(next);
    this.save();
    this.changed.fire();
  }

  private save(isClosing: boolean = false): void {
    const orders = this.queue.filter(({ isStarted }) => !isStarted).map(({ order }) => order);
    try {
      this.kept.save({ orders, behind: this.behind ?? this.worker?.processId }, isClosing);
    } catch (error) {
      this.log.appendLine(`The queue will not survive a reload. ${messageOf(error)}`);
    }
  }

  private async start(job: Job): Promise<void> {
    job.isStarted = true;
    await vscode.window
      .withProgress({ location: { viewId: 'wglasdi.experiments' } }, async () => {
        const worker = (this.worker = new WorkerProcess(this.script, (event) => this.hear(job, event), true));
        this.processIds.add(worker.processId);
        await job.perform(worker, job).finally(() => worker.dispose());
      })
      .then(undefined, (error: unknown) =>
        notify('error', `${job.name} could not start. ${messageOf(error)}`),
      );
    this.queue.shift();
    this.proceed();
  }

  private hear(job: Job, event: ExperimentEvent): void {
    if (event.type === 'note') this.log.appendLine(event.message);
    if (event.type === 'progress') job.progress = event;
    if (event.type === 'started') {
      job.run = event.run;
      this.started.fire(job);
    }
    this.changed.fire();
  }
}
