import { messageOf } from '../../config/inputError';
import type { HostToPage, PageToHost } from '../../protocol/dashboardMessages';
import { WorkerProcess } from '../jobs/workerProcess';

type Question = Extract<PageToHost, { type: 'wantFrame' | 'wantDetails' | 'solveHere' }>;

/** Passes the page's questions about a run to a child process that holds its model, started when first needed. */
export class ExplorerLink {
  private worker?: WorkerProcess;
  private isLayoutSent = false;

  constructor(
    readonly run: string,
    private readonly configPath: string,
    private readonly script: string,
    private readonly post: (message: HostToPage) => void,
  ) {}

  async ask(question: Question): Promise<void> {
    const { run, configPath } = this;
    const worker = this.worker?.isAlive ? this.worker : new WorkerProcess(this.script);
    this.worker = worker;
    try {
      if (!this.isLayoutSent) {
        this.post({ type: 'layout', run, layout: await worker.call('layout', { run }) });
        this.isLayoutSent = true;
      }
      const { point } = question;
      if (question.type === 'wantFrame')
        this.post({
          type: 'frame',
          run,
          snapshot: question.snapshot,
          frame: await worker.call('frame', { run, ...question }),
        });
      else
        this.post({
          type: 'details',
          run,
          point,
          details: await worker.call(question.type === 'solveHere' ? 'solveHere' : 'details', {
            run,
            point,
            configPath,
          }),
        });
    } catch (error) {
      if (worker === this.worker) this.post({ type: 'explorerFailed', message: messageOf(error) });
    }
  }

  dispose(): void {
    this.worker?.dispose();
    this.worker = undefined;
  }
}
