import * as vscode from 'vscode';
import { InputError } from '../../config/inputError';
import { parseConfig } from '../../config/loadConfig';
import type { Config } from '../../config/schema';
import type { Dashboard } from '../dashboard/dashboard';
import { mistakeRange } from '../editor/diagnostics';
import type { Job } from '../jobs/jobQueue';
import { evaluationJob, trainingJob } from '../jobs/jobs';
import { notify } from '../notify';
import type { Workbench } from '../state/workbench';
import { isFinished, resolveConfig, resolveRun, type Target } from './targets';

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
    this.enqueue(trainingJob({ config, configPath }, this.workbench.log));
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
    this.enqueue(
      trainingJob(
        { config: folder.readConfig(), configPath, out: folder.path, resume: true },
        this.workbench.log,
      ),
    );
  }

  async evaluate(target: Target): Promise<void> {
    if (!requireTrust()) return;
    const found = await resolveRun(this.workbench, target, 'finished run', isFinished);
    if (found)
      this.enqueue(evaluationJob(found.experiment.configPath, found.run.folder.path, this.workbench.log));
  }

  stop({ job, runPath, configPath }: Target): void {
    const { queue } = this.workbench;
    const isMeant = (candidate: Job): boolean =>
      runPath ? candidate.run === runPath : !configPath || candidate.configPath === configPath;
    const meant = job ?? queue.jobs.find(isMeant);
    if (meant) queue.stop(meant);
    else
      notify(
        'info',
        runPath
          ? 'This run is being trained outside this window. Stop it there, with Ctrl-C.'
          : 'Nothing is running.',
      );
  }

  private enqueue(job: Job): void {
    const { queue } = this.workbench;
    if (job.run !== undefined && queue.jobs.some(({ run }) => run === job.run)) return;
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
      return parseConfig(document.getText(), vscode.workspace.asRelativePath(configPath));
    } catch (error) {
      if (error instanceof InputError) {
        const range = mistakeRange(document, error.mistakes[0]);
        editor.selection = new vscode.Selection(range.start, range.end);
        editor.revealRange(range);
      }
      throw error;
    }
  }
}

function requireTrust(): boolean {
  if (!vscode.workspace.isTrusted) {
    notify(
      'warning',
      'WgLaSDI runs nothing in a workspace that is not trusted. Its runs can still be browsed.',
      { 'Manage Trust': ['workbench.trust.manage'] },
    );
  }
  return vscode.workspace.isTrusted;
}
