import * as vscode from 'vscode';
import { messageOf } from '../../config/inputError';
import type { Listener } from '../../experiment/progress/events';
import type { AnswerOf, CallName, RequestOf } from '../../protocol/workerMessages';
import { withoutLinks } from '../notify';
import type { Workbench } from '../state/workbench';
import { WorkerProcess } from './workerProcess';

/** A child process for work that the user waits for. It joins no queue, so it can use a model while that trains. */
export class ForegroundWork {
  readonly worker: WorkerProcess;
  private hear?: Listener;

  constructor({ workerScript, log }: Workbench) {
    this.worker = new WorkerProcess(workerScript, (event) =>
      event.type === 'note' ? log.appendLine(event.message) : this.hear?.(event),
    );
  }

  /** Shows the call's progress with a button to cancel it, in which case there is no answer. */
  async withProgress<Name extends CallName>(
    title: string,
    name: Name,
    request: RequestOf<Name>,
  ): Promise<AnswerOf<Name> | undefined> {
    const options = {
      location: vscode.ProgressLocation.Notification,
      title: withoutLinks(title),
      cancellable: true,
    };
    return vscode.window.withProgress(options, async (progress, token) => {
      let shown = 0;
      this.hear = (event): void => {
        if (event.type !== 'progress') return;
        progress.report({ message: withoutLinks(event.stage), increment: 100 * (event.fraction - shown) });
        shown = event.fraction;
      };
      token.onCancellationRequested(() => this.worker.stop());
      try {
        const answer = await this.worker.call(name, request);
        return token.isCancellationRequested ? undefined : answer;
      } catch (error) {
        if (token.isCancellationRequested) return undefined;
        throw new Error(`${title} failed: ${messageOf(error)}`, { cause: error });
      }
    });
  }
}
