import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as vscode from 'vscode';
import { LOG_FILE, RECORD_FILE, RunFolder } from '../../runs/runFolder';
import type { Dashboard } from '../dashboard/dashboard';
import { activities } from '../jobs/activities';
import { WorkerProcess } from '../jobs/workerProcess';
import { notify } from '../notify';
import type { RunSummary } from '../state/runSummary';
import type { Workbench } from '../state/workbench';
import { checkFileName } from './fileName';
import { isFinished, resolveConfig, resolveRun, runPickItems, type Target } from './targets';
import { requireTrust } from './trust';

/** The commands that show, export and tidy runs. None of them joins the queue of jobs. */
export class RunCommands {
  constructor(
    private readonly workbench: Workbench,
    private readonly dashboard: Dashboard,
    private readonly explorer: Dashboard,
  ) {}

  /** A click in the tree: an experiment opens its config, and a run or a sample its dashboard. */
  async select({ configPath, runPath, point }: Target): Promise<void> {
    if (!configPath) return;
    const isVisible = vscode.window.visibleTextEditors.some(
      ({ document }) => document.uri.fsPath === configPath,
    );
    if (existsSync(configPath) && !(runPath && isVisible)) {
      await vscode.window.showTextDocument(vscode.Uri.file(configPath), {
        viewColumn: this.dashboard.editorColumn,
        preserveFocus: true,
      });
    }
    this.workbench.selection.set({ configPath, runPath, point }, 'sidebar');
    if (runPath) this.dashboard.show();
  }

  async openDashboard(target: Target, revealExplorer: boolean): Promise<void> {
    if (await this.focusOn(target)) this.dashboard.show({ reveal: revealExplorer ? 'explorer' : undefined });
  }

  /** In the config's place, so that the dashboard's map stays in view beside it. */
  async openExplorer(target: Target): Promise<void> {
    if (await this.focusOn(target)) this.explorer.show({ column: this.dashboard.editorColumn });
  }

  async compare(targets: Target[]): Promise<void> {
    await this.workbench.catalog.ready;
    let paths = [...new Set(targets.flatMap(({ runPath }) => runPath ?? []))];
    if (paths.length < 2) {
      const items = runPickItems(this.workbench, ({ record }) => !!record).map((item) => ({
        ...item,
        picked: paths.includes(item.run.folder.path),
      }));
      if (items.length < 2) return notify('info', 'Comparing takes two runs. Train another first.');
      const picked = await vscode.window.showQuickPick(items, {
        canPickMany: true,
        placeHolder: 'Which runs? Pick two or more.',
      });
      if (!picked) return;
      if (picked.length < 2) return notify('info', 'Pick at least two runs to compare.');
      paths = picked.map(({ run }) => run.folder.path);
    }
    await this.openDashboard({ runPath: paths[0] }, false);
    this.dashboard.compare(paths);
  }

  async export(target: Target, form: 'folder' | 'fmu' = 'folder'): Promise<void> {
    if (!requireTrust()) return;
    const found = await resolveRun(this.workbench, target, 'finished run', isFinished);
    if (!found) return;
    const { experiment, run } = found;
    const stem = join(dirname(experiment.configPath), `${experiment.name}-${run.name}`);
    const chosen = await vscode.window.showSaveDialog({
      saveLabel: 'Export',
      ...(form === 'fmu'
        ? {
            defaultUri: vscode.Uri.file(`${stem}.fmu`),
            title: 'A file for the model, as an FMU',
            filters: { FMU: ['fmu'] },
          }
        : {
            defaultUri: vscode.Uri.file(`${stem}-export`),
            title: 'A new folder for the model, as Python and ONNX',
          }),
    });
    if (!chosen) return;
    const isFmu = /\.fmu$/i.test(chosen.fsPath);
    const path = form === 'fmu' && !isFmu ? `${chosen.fsPath}.fmu` : chosen.fsPath;
    const worker = new WorkerProcess(this.workbench.workerScript);
    const { notes, warnings } = await vscode.window.withProgress(
      { location: vscode.ProgressLocation.Window, title: 'Exporting the model' },
      () => worker.call('export', { run: run.folder.path, path }).finally(() => worker.dispose()),
    );
    for (const warning of warnings) notify('warning', `Export: ${warning}`);
    notify(
      'info',
      notes.join(' ').replace(path, () => vscode.workspace.asRelativePath(path)),
      form === 'fmu' || isFmu
        ? {}
        : { 'Open README': ['markdown.showPreview', vscode.Uri.joinPath(chosen, 'README.md')] },
    );
  }

  async rename(target: Target): Promise<void> {
    const { catalog, selection } = this.workbench;
    const found = await resolveRun(this.workbench, target, 'idle run', (run) => this.isIdle(run));
    if (!found) return;
    const { folder, name } = found.run;
    const pathFor = (newName: string): string => join(dirname(folder.path), newName);
    const newName = await vscode.window.showInputBox({
      prompt: 'New name for the run',
      value: name,
      validateInput: (text) =>
        checkFileName(text) ??
        (text !== name && existsSync(pathFor(text)) ? 'That name is taken.' : undefined),
    });
    if (!newName || newName === name) return;
    await vscode.workspace.fs.rename(vscode.Uri.file(folder.path), vscode.Uri.file(pathFor(newName)));
    await catalog.search();
    this.dashboard.followRename(folder.path, pathFor(newName));
    if (selection.current?.runPath === folder.path)
      selection.set({ ...selection.current, runPath: pathFor(newName) }, 'command');
  }

  async reveal(target: Target): Promise<void> {
    const found = await resolveRun(this.workbench, target, 'run', () => true);
    if (!found) return;
    const { folder } = found.run;
    await vscode.commands.executeCommand(
      'revealInExplorer',
      vscode.Uri.file(folder.exists() ? folder.file(RECORD_FILE) : folder.path),
    );
  }

  /** A run's own log, or without one the log of everything that this window has run. */
  async showLog({ runPath }: Target): Promise<void> {
    const path = runPath && new RunFolder(runPath).ownFile(LOG_FILE);
    if (path && existsSync(path))
      await vscode.window.showTextDocument(vscode.Uri.file(path), {
        viewColumn: this.dashboard.editorColumn,
      });
    else this.workbench.log.show(true);
  }

  async delete(targets: Target[]): Promise<void> {
    const ofRuns = targets.filter(({ runPath }) => runPath);
    const runs = new Map<string, RunSummary>();
    for (const target of ofRuns.length > 0 ? ofRuns : [{}]) {
      const found = await resolveRun(this.workbench, target, 'idle run', (run) => this.isIdle(run));
      if (found) runs.set(found.run.folder.path, found.run);
    }
    const names = [...runs.values()].map(({ name }) => name).join(', ');
    const confirm = async (question: string, button: string): Promise<boolean> =>
      (await vscode.window.showWarningMessage(question, { modal: true }, button)) === button;
    const remove = async (useTrash: boolean): Promise<void> => {
      for (const path of [...runs.keys()].filter(existsSync))
        await vscode.workspace.fs.delete(vscode.Uri.file(path), { recursive: true, useTrash });
    };
    if (runs.size === 0 || !(await confirm(`Move ${names} to the trash?`, 'Move to Trash'))) return;
    try {
      await remove(true);
    } catch {
      // Remote machines and network drives often have no trash.
      if (
        await confirm(
          `${names} cannot be moved to the trash, as there may be none here. Delete permanently?`,
          'Delete Permanently',
        )
      )
        await remove(false);
    }
    this.workbench.catalog.refresh();
  }

  private async focusOn(target: Target): Promise<boolean> {
    const configPath = await resolveConfig(this.workbench, target);
    if (configPath)
      this.workbench.selection.set({ configPath, runPath: target.runPath, point: target.point }, 'command');
    return !!configPath;
  }

  private isIdle({ folder }: RunSummary): boolean {
    // A job that waits to add samples will read the run that it begins with.
    const isNeeded = this.workbench.queue.jobs.some(
      ({ order }) => order.kind === 'training' && order.request.from?.run === folder.path,
    );
    return !isNeeded && !activities(this.workbench).some(({ run }) => run === folder.path);
  }
}
