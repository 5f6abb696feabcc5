import { existsSync } from 'node:fs';
import * as vscode from 'vscode';
import { BUILT_IN_PROBLEMS } from '../../config/builtInProblems';
import { CONFIG_SUFFIX } from '../../config/loadConfig';
import { notify } from '../notify';
import type { Workbench } from '../state/workbench';
import { checkFileName } from './fileName';

/** Copies one of the examples into the workspace under a name of the user's, and opens it. */
export async function newExperiment({ extensionUri, catalog }: Workbench): Promise<void> {
  const folders = vscode.workspace.workspaceFolders ?? [];
  if (folders.length === 0)
    return notify('info', 'Open a folder first, to hold the experiment and its runs.', {
      'Open Folder': ['vscode.openFolder'],
    });
  const templates = Object.entries(BUILT_IN_PROBLEMS).map(([label, { description }]) => ({
    label,
    detail: description,
  }));
  const template = await vscode.window.showQuickPick(templates, {
    placeHolder: 'Start from which problem? The first trains in about half a minute.',
  });
  const folder =
    template && (folders.length > 1 ? await vscode.window.showWorkspaceFolderPick() : folders[0]);
  if (!template || !folder) return;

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
  const text = await vscode.workspace.fs.readFile(
    vscode.Uri.joinPath(extensionUri, 'examples', template.label + CONFIG_SUFFIX),
  );
  await vscode.workspace.fs.writeFile(uriFor(name), text);
  catalog.experimentOf(uriFor(name).fsPath);
  await vscode.window.showTextDocument(uriFor(name), { preview: false });
}
