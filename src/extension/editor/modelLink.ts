import type { AnswerOf, OutputCalls, RequestOf } from '../../protocol/workerMessages';
import { WorkerProcess } from '../jobs/workerProcess';
import type { RunSummary } from '../state/runSummary';

/** The process holds a model, which may be large, so it ends when it has not been asked for this long. */
const IDLE_MS = 30_000;

/** Passes the editor's questions to a child process with a run's model. Reading a model here would hold up every extension. */
export class ModelLink {
  private held?: { model: string; worker: WorkerProcess };
  private idle?: NodeJS.Timeout;

  constructor(private readonly script: string) {}

  async ask<Name extends keyof OutputCalls>(
    { folder, modelStamp }: RunSummary,
    name: Name,
    request: Omit<RequestOf<Name>, 'run'>,
  ): Promise<AnswerOf<Name>> {
    const model = `${folder.path} ${modelStamp}`;
    if (this.held?.model !== model || !this.held.worker.isAlive) this.dispose();
    this.held ??= { model, worker: new WorkerProcess(this.script) };
    clearTimeout(this.idle);
    this.idle = setTimeout(() => this.dispose(), IDLE_MS);
    return this.held.worker.call(name, { ...request, run: folder.path });
  }

  dispose(): void {
    clearTimeout(this.idle);
    this.held?.worker.dispose();
    this.held = undefined;
  }
}
