import './withoutEval';
import * as vscode from 'vscode';
import { registerCommands } from './commands/register';
import { Dashboard } from './dashboard/dashboard';
import { PreviewTab } from './dashboard/previewTab';
import { registerCodeLenses } from './editor/codeLenses';
import { registerDiagnostics } from './editor/diagnostics';
import { ErrorProviders } from './editor/errorProviders';
import { OutputProviders } from './editor/outputProviders';
import { onActivity, workOn } from './jobs/activities';
import { JobQueue } from './jobs/jobQueue';
import { jobOf } from './jobs/jobs';
import { KeptQueue } from './jobs/keptQueue';
import { ExperimentsView } from './sidebar/experimentsView';
import { Catalog, isConfig } from './state/catalog';
import { ReportShelf } from './state/reportShelf';
import { Selection } from './state/selection';
import type { Workbench } from './state/workbench';
import { registerStatusBar } from './statusBar';

/** Points the selection at the config being edited, and at each run as it starts. */
function followTheWork(workbench: Workbench): vscode.Disposable {
  const { catalog, selection, queue } = workbench;
  const followEditor = (editor?: vscode.TextEditor): void => {
    const configPath = editor && isConfig(editor.document) ? editor.document.uri.fsPath : undefined;
    if (configPath && configPath !== selection.current?.configPath) selection.set({ configPath }, 'editor');
  };
  followEditor(vscode.window.activeTextEditor);
  let isBusy = false;
  return vscode.Disposable.from(
    vscode.window.onDidChangeActiveTextEditor(followEditor),
    queue.onDidStartRun(({ configPath, run }) => {
      catalog.refresh();
      if (configPath === selection.current?.configPath)
        selection.set({ configPath, runPath: run }, 'command');
    }),
    // The child's messages prompt each look at its run, so progress shows even where file watchers are silent.
    queue.onDidChange(() => catalog.refreshSoon()),
    onActivity(workbench, ({ length }) => {
      if (isBusy !== length > 0)
        void vscode.commands.executeCommand('setContext', 'wglasdi.busy', (isBusy = length > 0));
    }),
    catalog.onDidChange(() => {
      const hasModel = catalog.experiments.some(({ runs }) =>
        runs.some(({ record }) => record?.status === 'finished'),
      );
      void vscode.commands.executeCommand('setContext', 'wglasdi.hasModel', hasModel);
    }),
  );
}

const RECOVERY_MS = 2000;

/** Goes on with the jobs that waited when a window closed. Its process may outlast a reload, so this keeps looking. */
function recoverQueue({ catalog, queue, log }: Workbench): vscode.Disposable {
  const isAtWork = (id: number): boolean =>
    catalog.experiments.some(({ runs }) => runs.some((run) => workOn(run)?.processId === id));
  const recover = async (): Promise<void> => {
    await catalog.ready;
    if (vscode.workspace.isTrusted) queue.recover((order) => jobOf(order, log), isAtWork);
  };
  void recover();
  const timer = setInterval(() => void recover(), RECOVERY_MS);
  return new vscode.Disposable(() => clearInterval(timer));
}

/** VS Code's JSON support completes and checks a config by its schema, but wakes by itself only for its own languages. */
function wakeJsonSupport(): void {
  void vscode.extensions.getExtension('vscode.json-language-features')?.activate();
}

export function activate(context: vscode.ExtensionContext): void {
  wakeJsonSupport();
  const workerScript = context.asAbsolutePath('dist/worker.js');
  const log = vscode.window.createOutputChannel('WgLaSDI');
  const folders = (vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri.fsPath);
  const kept = new KeptQueue(context.globalStorageUri.fsPath, String(folders));
  const [catalog, selection, queue] = [new Catalog(), new Selection(), new JobQueue(workerScript, log, kept)];
  const workbench: Workbench = {
    extensionUri: context.extensionUri,
    workerScript,
    catalog,
    selection,
    queue,
    reports: new ReportShelf(),
    log,
  };
  const panels = {
    dashboard: new Dashboard(workbench, 'dashboard'),
    explorer: new Dashboard(workbench, 'explorer'),
    preview: new PreviewTab(workbench),
  };
  context.subscriptions.push(
    queue,
    catalog,
    selection,
    log,
    workbench.reports,
    ...Object.values(panels),
    followTheWork(workbench),
    recoverQueue(workbench),
    new ExperimentsView(workbench),
    new ErrorProviders(workbench),
    new OutputProviders(workbench),
    registerDiagnostics(workerScript),
    registerCodeLenses(workbench),
    registerStatusBar(workbench),
    registerCommands(workbench, panels, context.extension.id),
  );
}
