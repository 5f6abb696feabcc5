import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import * as vscode from 'vscode';
import { BACKEND_CHOICES } from '../../config/backends';
import { InputError } from '../../config/inputError';
import { parseConfig } from '../../config/loadConfig';
import { USUAL_TEST_SOLVES } from '../../config/samplingSchema';
import type { Config } from '../../config/schema';
import { candidateCount } from '../../parameters/candidates';
import type { RequestOf } from '../../protocol/workerMessages';
import type { Dashboard } from '../dashboard/dashboard';
import { mistakeRange } from '../editor/diagnostics';
import { activities } from '../jobs/activities';
import { jobOf } from '../jobs/jobs';
import type { Order } from '../jobs/keptQueue';
import { notify, withoutIcons } from '../notify';
import type { Workbench } from '../state/workbench';
import { isFinished, resolveConfig, resolveRun, type Target } from './targets';
import { requireTrust } from './trust';

const DOUBLE_CLICK_MS = 1000;

function backendSetting(configPath: string): RequestOf<'train'>['backend'] {
  const uri = vscode.Uri.file(configPath);
  const settings = vscode.workspace.getConfiguration('wglasdi', uri);
  const [workspace, path] = [
    vscode.workspace.getWorkspaceFolder(uri)?.uri.fsPath,
    settings.get('backendPath', ''),
  ];
  // Never beside the config: a run from someone else can name one in a folder of their own.
  return {
    choice: BACKEND_CHOICES.find((choice) => choice === settings.get('backend')) ?? 'auto',
    path: resolve(workspace ?? homedir(), path),
  };
}

/** A user's solver may take hours, so it is not run at every candidate unasked. */
async function askForSolves(candidates: number): Promise<number | undefined> {
  const typed = await vscode.window.showInputBox({
    prompt: `At how many of the ${candidates} candidates should your solver run?`,
    value: String(Math.min(USUAL_TEST_SOLVES, candidates)),
    validateInput: (text) => (/^[1-9]\d*$/.test(text.trim()) ? undefined : 'Enter a whole number.'),
  });
  return typed === undefined ? undefined : Number(typed);
}

/** The commands that start and stop child processes. */
export class TrainingCommands {
  constructor(
    private readonly workbench: Workbench,
    private readonly dashboard: Dashboard,
  ) {}

  async train(target: Target): Promise<void> {
    if (!requireTrust()) return;
    const configPath = await resolveConfig(this.workbench, target);
    if (!configPath) return;
    const config = await this.saveAndRead(configPath);
    this.workbench.selection.set({ configPath }, 'command');
    this.dashboard.show();
    this.enqueue({ kind: 'training', request: { config, configPath, backend: backendSetting(configPath) } });
  }

  /** Trains a new run on a run's samples and the target's point, or else all its solves. The run itself stays as it is. */
  async addSamples(target: Target): Promise<void> {
    if (!requireTrust()) return;
    const found = await resolveRun(this.workbench, target, 'finished run', isFinished);
    if (!found) return;
    const [{ configPath }, { folder }] = [found.experiment, found.run];
    const from = { run: folder.path, points: target.point && [target.point] };
    const request = { config: folder.readConfig(), configPath, from, backend: backendSetting(configPath) };
    this.enqueue({ kind: 'training', request });
  }

  /** With the run's own config, so that later edits do not stand in the way. */
  async resume(target: Target): Promise<void> {
    if (!requireTrust()) return;
    const found = await resolveRun(
      this.workbench,
      target,
      'stopped run',
      ({ record }) => record?.status === 'interrupted' || record?.status === 'failed',
    );
    if (!found) return;
    const [{ configPath }, { folder }] = [found.experiment, found.run];
    const request = { config: folder.readConfig(), configPath, out: folder.path, resume: true };
    this.enqueue({ kind: 'training', request: { ...request, backend: backendSetting(configPath) } });
  }

  async evaluate(target: Target): Promise<void> {
    if (!requireTrust()) return;
    const found = await resolveRun(this.workbench, target, 'finished run', isFinished);
    if (!found) return;
    const { experiment, run } = found;
    const { problem, parameters } = run.folder.readConfig();
    const points = problem.type === 'command' ? await askForSolves(candidateCount(parameters)) : Infinity;
    if (points === undefined) return;
    this.enqueue({
      kind: 'evaluating',
      request: { configPath: experiment.configPath, run: run.folder.path, points },
    });
  }

  stop({ job, runPath, configPath }: Target): void {
    if (job) return this.workbench.queue.stop(job);
    const meant = activities(this.workbench).find((one) =>
      runPath ? one.run === runPath : !configPath || one.configPath === configPath,
    );
    if (meant) meant.stop();
    else notify('info', 'Nothing is running.');
  }

  /** A double click asks for the same work twice, and so does a click while the first has not yet shown. */
  private enqueue(order: Order): void {
    const { queue, log } = this.workbench;
    const [job, all] = [jobOf(order, log), activities(this.workbench)];
    const isAskedFor =
      queue.jobs.some(
        ({ key, isStopping, run, orderedMs }) =>
          key === job.key &&
          !isStopping &&
          (run === undefined || job.orderedMs - orderedMs < DOUBLE_CLICK_MS),
      ) ||
      (job.run !== undefined && all.some(({ run }) => run === job.run));
    if (isAskedFor)
      return void vscode.window.setStatusBarMessage(`${withoutIcons(job.name)} is already under way.`, 4000);
    if (queue.jobs.length > 0)
      notify('info', `${job.name} is queued behind ${queue.jobs[queue.jobs.length - 1].name}.`);
    queue.add(job);
  }

  /** Shows the config, saves it and reads it. The cursor goes to its first mistake, if it has one. */
  private async saveAndRead(configPath: string): Promise<Config> {
    const document = await vscode.workspace.openTextDocument(configPath);
    const visible = vscode.window.visibleTextEditors.find((editor) => editor.document === document);
    const editor = await vscode.window.showTextDocument(document, {
      viewColumn: visible?.viewColumn ?? this.dashboard.editorColumn,
      preview: false,
    });
    if (document.isDirty) await document.save();
    try {
      return parseConfig(
        document.getText(),
        vscode.workspace.asRelativePath(configPath),
        [],
        dirname(configPath),
      );
    } catch (error) {
      if (error instanceof InputError) {
        const range = mistakeRange(document, error.mistakes[0], vscode.workspace.asRelativePath(configPath));
        editor.selection = new vscode.Selection(range.start, range.end);
        editor.revealRange(range);
      }
      throw error;
    }
  }
}
