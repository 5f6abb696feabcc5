import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type * as vscode from 'vscode';
import { messageOf } from '../../config/inputError';
import { formatDuration, formatPercent } from '../../config/wording';
import type { RequestOf } from '../../protocol/workerMessages';
import { tableDigest } from '../../runs/changedData';
import { readVerdict } from '../../runs/knownErrors';
import { RunFolder } from '../../runs/runFolder';
import { experimentName } from '../../runs/runLocation';
import type { Verdict } from '../../runs/verdict';
import { verdictSentence } from '../../runs/verdictWords';
import type { Job } from './jobQueue';
import type { Order } from './keptQueue';
import { notify } from '../notify';
import { WorkerDied } from './workerProcess';

/** A child that died could not write its own last words. */
function recordDeath(run: RunFolder, death: WorkerDied, message: string): void {
  try {
    run.log(`${message}\n${death.output}`.trim());
    const record = run.readRecord();
    if (record.status !== 'finished')
      run.writeRecord({ ...record, status: 'interrupted', message, owner: undefined, progress: undefined });
  } catch {
    // The folder is gone or the disk is full. The notification still tells what happened.
  }
}

function logFailure(log: vscode.OutputChannel, error: unknown): void {
  log.appendLine(messageOf(error));
  if (error instanceof WorkerDied) log.append(error.output);
}

function notifyOfVerdict(lead: string, verdict: Verdict, buttons?: Parameters<typeof notify>[2]): void {
  notify(verdict.grade === 'poor' ? 'warning' : 'info', `${lead} ${verdictSentence(verdict)}`, buttons);
}

export function jobOf(order: Order, log: vscode.OutputChannel): Job {
  return order.kind === 'training' ? trainingJob(order.request, log) : evaluationJob(order.request, log);
}

function trainingJob(request: RequestOf<'train'>, log: vscode.OutputChannel): Job {
  const name = experimentName(request.configPath);
  return {
    kind: 'training',
    name,
    configPath: request.configPath,
    order: { kind: 'training', request },
    key: request.out ?? JSON.stringify([request, tableDigest(request.config, dirname(request.configPath))]),
    orderedMs: Date.now(),
    run: request.out,
    async perform(worker, job): Promise<void> {
      try {
        const { status, message = 'Finished.' } = await worker.call('train', request);
        const target = { runPath: job.run };
        log.appendLine(message);
        if (status === 'finished') {
          const run = new RunFolder(job.run ?? '');
          const [{ seconds }, verdict] = [run.readRecord(), readVerdict(run)];
          const { measure, measured, error } = verdict;
          notifyOfVerdict(
            `Trained ${name} in ${formatDuration(seconds)}. Its largest ${measured ? `${measure} error on the test cases` : `estimated ${measure} error`} is ${formatPercent(measured?.error ?? error)}.`,
            verdict,
            verdict.measured ? {} : { 'Measure the True Error': ['wglasdi.evaluate', target] },
          );
        } else if (status === 'interrupted')
          notify('info', `Stopped training ${name}.`, { Resume: ['wglasdi.resume', target] });
        else notify('error', `${name}: ${message}`, { 'Show Log': ['wglasdi.showLog', target] });
      } catch (error) {
        logFailure(log, error);
        // A refused training leaves no run.
        if (job.run !== undefined && !existsSync(job.run)) job.run = undefined;
        const target = { runPath: job.run };
        const canResume = error instanceof WorkerDied && job.run !== undefined;
        if (canResume)
          recordDeath(
            new RunFolder(job.run ?? ''),
            error,
            job.isStopping ? 'Training was stopped.' : error.message,
          );
        if (job.isStopping) return;
        notify('error', `Training ${name} failed. ${messageOf(error)}`, {
          ...(canResume && { Resume: ['wglasdi.resume', target] }),
          'Show Log': ['wglasdi.showLog', target],
        });
      }
    },
  };
}

function evaluationJob(request: RequestOf<'evaluate'>, log: vscode.OutputChannel): Job {
  const { configPath, run } = request;
  const name = `${experimentName(configPath)} ${basename(run)}`;
  return {
    kind: 'evaluating',
    name,
    configPath,
    order: { kind: 'evaluating', request },
    key: run,
    orderedMs: Date.now(),
    run,
    async perform(worker, job): Promise<void> {
      try {
        const { measure, maxError, baselineMaxError, reference } = await worker.call('evaluate', request);
        const summary = `The largest measured ${measure} error of ${name} is ${formatPercent(maxError)}. The baseline's is ${formatPercent(baselineMaxError)}. Both are against ${reference}.`;
        log.appendLine(summary);
        notifyOfVerdict(summary, readVerdict(new RunFolder(run)));
      } catch (error) {
        if (job.isStopping) return;
        logFailure(log, error);
        notify('error', `Evaluating ${name} failed. ${messageOf(error)}`, {
          'Show Log': ['wglasdi.showLog', {}],
        });
      }
    },
  };
}
