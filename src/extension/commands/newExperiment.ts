import { existsSync } from 'node:fs';
import * as vscode from 'vscode';
import { BUILT_IN_PROBLEMS } from '../../config/builtInProblems';
import { CONFIG_SUFFIX } from '../../config/loadConfig';
import { DATA_EXAMPLES, isDataExample, type DataExample } from '../../experiment/fromData/dataRequest';
import { WorkerProcess } from '../jobs/workerProcess';
import { notify } from '../notify';
import type { Workbench } from '../state/workbench';
import { checkFileName } from './fileName';
import { requireTrust } from './trust';

/** A child process solves the example's cases. */
async function writeDataExample(
  workerScript: string,
  configPath: string,
  example: DataExample,
): Promise<void> {
  const worker = new WorkerProcess(workerScript);
  await vscode.window.withProgress(
    { location: vscode.ProgressLocation.Notification, title: "Solving the example's cases" },
    () => worker.call('writeExample', { configPath, example }).finally(() => worker.dispose()),
  );
}

/** Puts one of the examples into the workspace under a name of the user's, and opens it. */
export async function newExperiment({ extensionUri, catalog, workerScript }: Workbench): Promise<void> {
  const folders = vscode.workspace.workspaceFolders ?? [];
  if (folders.length === 0)
    return notify('info', 'Open a folder first, to hold the experiment and its runs.', {
      'Open Folder': ['vscode.openFolder'],
    });
  const templates = [
    ...Object.entries(DATA_EXAMPLES).map(([label, detail]) => ({ label, detail })),
    ...Object.entries(BUILT_IN_PROBLEMS).map(([label, { description }]) => ({ label, detail: description })),
  ];
  const template = await vscode.window.showQuickPick(templates, {
    placeHolder: 'Start from which example? The first three train in about half a minute.',
  });
  const folder =
    template && (folders.length > 1 ? await vscode.window.showWorkspaceFolderPick() : folders[0]);
  const hasData = !!template && isDataExample(template.label);
  if (!template || !folder || (hasData && !requireTrust())) return;

  const uriFor = (name: string): vscode.Uri =>
    vscode.Uri.joinPath(folder.uri, name.endsWith(CONFIG_SUFFIX) ? name : name + CONFIG_SUFFIX);
  const name = await vscode.window.showInputBox({
    prompt: 'Name of the experiment',
    value: template.label,
    validateInput: (text) =>
      checkFileName(text) ??
      (existsSync(uriFor(text).fsPath) ? 'An experiment of that name exists.' : undefined),
  });
  if (!name) return;
  const [uri, example] = [
    uriFor(name),
    vscode.Uri.joinPath(extensionUri, 'examples', template.label + CONFIG_SUFFIX),
  ];
  if (isDataExample(template.label)) await writeDataExample(workerScript, uri.fsPath, template.label);
  else await vscode.workspace.fs.writeFile(uri, await vscode.workspace.fs.readFile(example));
  catalog.experimentOf(uri.fsPath);
  await vscode.window.showTextDocument(uri, { preview: false, viewColumn: vscode.ViewColumn.One });
  if (hasData) await vscode.commands.executeCommand('wglasdi.openDashboard', uri);
}
