import './withoutEval';
import * as vscode from 'vscode';
import { registerCommands } from './commands/register';
import { Dashboard } from './dashboard/dashboard';
import { PreviewTab } from './dashboard/previewTab';
import { registerCodeLenses } from './editor/codeLenses';
import { registerDiagnostics } from './editor/diagnostics';
import { ErrorProviders } from './editor/errorProviders';
import { OutputProviders } from './editor/outputProviders';
import { onActivity } from './jobs/activities';
import { JobQueue } from './jobs/jobQueue';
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

/** VS Code's JSON support completes and checks a config by its schema, but wakes by itself only for its own languages. */
function wakeJsonSupport(): void {
  void vscode.extensions.getExtension('vscode.json-language-features')?.activate();
}

export function activate(context: vscode.ExtensionContext): void {
  wakeJsonSupport();
  const workerScript = context.asAbsolutePath('dist/worker.js');
  const log = vscode.window.createOutputChannel('WgLaSDI');
  const [catalog, selection, queue] = [new Catalog(), new Selection(), new JobQueue(workerScript, log)];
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
    new ExperimentsView(workbench),
    new ErrorProviders(workbench),
    new OutputProviders(workbench),
    registerDiagnostics(),
    registerCodeLenses(workbench),
    registerStatusBar(workbench),
    registerCommands(workbench, panels, context.extension.id),
  );
}
