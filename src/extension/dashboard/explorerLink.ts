import type { CaseList } from '../../analysis/exploration';
import { messageOf } from '../../config/inputError';
import type { Answer, Question } from '../../protocol/dashboardMessages';
import type { Shown } from '../../protocol/workerMessages';
import type { RecordedFinding } from '../../runs/records';
import { WorkerProcess } from '../jobs/workerProcess';

/** Passes a page's questions to a child process that holds a model or some data, started when first needed. */
export class ExplorerLink {
  private worker?: WorkerProcess;

  /** `source` names what is shown, in the page's messages. */
  constructor(
    readonly source: string,
    private readonly shown: Shown,
    private readonly script: string,
  ) {}

  cases(path: string): Promise<CaseList> {
    return this.process.call('cases', { path });
  }

  screen(path: string): Promise<RecordedFinding[]> {
    return this.process.call('screen', { path });
  }

  /** `file` is the history to load, or the mesh to open. */
  async ask(question: Question, file?: string): Promise<Answer> {
    const { shown, process } = this;
    try {
      if (question.type === 'wantHistory')
        return {
          type: 'history',
          history: await process.call('history', { shown, request: question.request }),
        };
      if (question.type === 'wantResponse') {
        const { point, drawn } = question.request;
        return {
          type: 'response',
          response: await process.call('response', { shown, request: { point, drawn } }),
        };
      }
      if ('request' in question) {
        const frame = await process.call('frame', { shown, request: question.request });
        return { type: question.type === 'wantFrame' ? 'frame' : 'exactFrame', frame };
      }
      const { type, point } = question;
      if (type === 'loadHistory')
        return {
          type: 'loadedResponse',
          response: await process.call('response', { shown, request: { point, file } }),
        };
      if (type === 'openMesh' || type === 'closeMesh')
        return { type: 'layoutOfMesh', layout: await process.call('useMesh', { shown, point, file }) };
      if (type === 'wantLayout')
        return { type: 'layout', layout: await process.call('layout', { shown, point }) };
      const details = await process.call(type === 'solveHere' ? 'solveHere' : 'details', { shown, point });
      return { type: 'details', point, details };
    } catch (error) {
      return { type: 'refused', question: question.type, message: messageOf(error) };
    }
  }

  dispose(): void {
    this.worker?.dispose();
  }

  private get process(): WorkerProcess {
    return this.worker?.isAlive ? this.worker : (this.worker = new WorkerProcess(this.script));
  }
}
