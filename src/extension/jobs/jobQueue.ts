import * as vscode from 'vscode';
import { messageOf } from '../../config/inputError';
import type { ExperimentEvent } from '../../experiment/progress/events';
import type { Progress } from '../../runs/records';
import { notify } from '../notify';
import { WorkerProcess } from './workerProcess';

/** A training or an evaluation, waiting or running. */
export interface Job {
  readonly kind: 'training' | 'evaluating';
  /** The experiment's name, for the user. */
  readonly name: string;
  readonly configPath: string;
  /** Known from the start for a resumed or evaluated run, and otherwise once the child has made the folder. */
  run?: string;
  progress?: Progress;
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
  private readonly processIds = new Set<number | undefined>();

  constructor(
    private readonly script: string,
    private readonly log: vscode.OutputChannel,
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
    if (this.queue.length === 1) void this.drain();
    this.changed.fire();
  }

  stop(job: Job): void {
    job.isStopping = true;
    if (job === this.queue[0]) this.worker?.stop();
    else this.queue = this.queue.filter((other) => other !== job);
    this.changed.fire();
  }

  /** The window is closing. The running job goes on without it. */
  dispose(): void {
    for (const job of this.queue.splice(0)) job.isStopping = true;
    this.worker?.release();
    this.changed.dispose();
    this.started.dispose();
  }

  private async drain(): Promise<void> {
    while (this.queue.length > 0) {
      const job = this.queue[0];
      await vscode.window
        .withProgress({ location: { viewId: 'wglasdi.experiments' } }, async () => {
          const worker = (this.worker = new WorkerProcess(
            this.script,
            (event) => this.hear(job, event),
            true,
          ));
          this.processIds.add(worker.processId);
          await job.perform(worker, job).finally(() => worker.dispose());
        })
        .then(undefined, (error: unknown) =>
          notify('error', `${job.name} could not start. ${messageOf(error)}`),
        );
      this.queue.shift();
      this.changed.fire();
    }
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
