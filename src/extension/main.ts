import * as vscode from 'vscode';
import { registerCommands } from './commands/register';
import { Dashboard } from './dashboard/dashboard';
import { PreviewTab } from './dashboard/previewTab';
import { registerCodeLenses } from './editor/codeLenses';
import { registerDiagnostics } from './editor/diagnostics';
import { ErrorProviders } from './editor/errorProviders';
import { JobQueue } from './jobs/jobQueue';
import { ExperimentsView } from './sidebar/experimentsView';
import { Catalog, isConfig } from './state/catalog';
import { Selection } from './state/selection';
import type { Workbench } from './state/workbench';
import { registerStatusBar } from './statusBar';

/** Points the selection at the config being edited, and at each run as it starts. */
function followTheWork({ catalog, selection, queue }: Workbench): vscode.Disposable {
  const followEditor = (editor?: vscode.TextEditor): void => {
    const configPath = editor && isConfig(editor.document) ? editor.document.uri.fsPath : undefined;
    if (configPath && configPath !== selection.current?.configPath) selection.set({ configPath }, 'editor');
  };
  followEditor(vscode.window.activeTextEditor);
  let jobCount = 0;
  return vscode.Disposable.from(
    vscode.window.onDidChangeActiveTextEditor(followEditor),
    queue.onDidStartRun(({ configPath, run }) => {
      catalog.refresh();
      if (configPath === selection.current?.configPath)
        selection.set({ configPath, runPath: run }, 'command');
    }),
    // The child's messages prompt each look at its run, so progress shows even where file watchers are silent.
    queue.onDidChange(() => {
      catalog.refreshSoon();
      if (queue.jobs.length !== jobCount)
        void vscode.commands.executeCommand('setContext', 'wglasdi.busy', queue.jobs.length > 0);
      jobCount = queue.jobs.length;
    }),
    catalog.onDidChange(() => {
      const hasModel = catalog.experiments.some(({ runs }) =>
        runs.some(({ record }) => record?.status === 'finished'),
      );
      void vscode.commands.executeCommand('setContext', 'wglasdi.hasModel', hasModel);
    }),
  );
}

export function activate(context: vscode.ExtensionContext): void {
  const workerScript = context.asAbsolutePath('dist/worker.js');
  const log = vscode.window.createOutputChannel('WgLaSDI');
  const [catalog, selection, queue] = [new Catalog(), new Selection(), new JobQueue(workerScript, log)];
  const workbench: Workbench = {
    extensionUri: context.extensionUri,
    workerScript,
    catalog,
    selection,
    queue,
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
    ...Object.values(panels),
    followTheWork(workbench),
    new ExperimentsView(workbench),
    new ErrorProviders(workbench),
    registerDiagnostics(),
    registerCodeLenses(workbench),
    registerStatusBar(workbench),
    registerCommands(workbench, panels, context.extension.id),
  );
}
