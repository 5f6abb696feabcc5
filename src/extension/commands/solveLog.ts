import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import * as vscode from 'vscode';
import { pointKey } from '../../parameters/ranges';
import type { Workbench } from '../state/workbench';
import type { Target } from './targets';

/** Opens the log of the solve that failed at the target's point, at its end. */
export async function showSolveLog(
  { catalog }: Workbench,
  { runPath, point }: Target,
  viewColumn: vscode.ViewColumn,
): Promise<void> {
  const run = catalog.findRun(runPath)?.run;
  const failure =
    point && run?.record?.failures?.find(({ parameters }) => pointKey(parameters) === pointKey(point));
  if (!run || !failure) return;
  const path = resolve(run.folder.path, failure.log);
  // A run may come from anyone. Two slashes begin a path on another machine, which Windows would connect to.
  if (/^[\\/]{2}/.test(failure.log) || !statSync(path, { throwIfNoEntry: false })?.isFile())
    throw new Error(`The log ${path} is not there. The card "Failed solves" has its last lines.`);
  const document = await vscode.workspace.openTextDocument(path);
  const { end } = document.lineAt(document.lineCount - 1).range;
  await vscode.window.showTextDocument(document, { viewColumn, selection: new vscode.Range(end, end) });
}
