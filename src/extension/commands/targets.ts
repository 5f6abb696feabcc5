import * as vscode from 'vscode';
import type { Point } from '../../parameters/ranges';
import type { CaseMark } from '../../protocol/dashboardMessages';
import type { Job } from '../jobs/jobQueue';
import { notify, withoutIcons } from '../notify';
import { runDescription } from '../sidebar/labels';
import { isConfig, type FoundRun } from '../state/catalog';
import type { RunSummary } from '../state/runSummary';
import type { Workbench } from '../state/workbench';

/** What a command is about. A tree row, a lens and a link give one; a menu gives a URI; the palette gives nothing. */
export interface Target {
  configPath?: string;
  runPath?: string;
  point?: Point;
  job?: Job;
  mark?: CaseMark;
  /** A node of one of the explorer's quantities. */
  place?: { quantity: string; node: number; point?: Point };
}

export function toTarget(argument: unknown): Target {
  if (argument instanceof vscode.Uri)
    return argument.scheme === 'file' ? { configPath: argument.fsPath } : {};
  return typeof argument === 'object' && argument !== null ? argument : {};
}

/** The target's config, or else the open one, or else the one that the user picks. */
export async function resolveConfig(
  { catalog, selection }: Workbench,
  target: Target,
): Promise<string | undefined> {
  await catalog.ready;
  const editor = vscode.window.activeTextEditor;
  // With no text editor active, the user is in the dashboard or the sidebar.
  const open = editor
    ? isConfig(editor.document) && editor.document.uri.fsPath
    : selection.current?.configPath;
  const known = target.configPath ?? catalog.findRun(target.runPath)?.experiment.configPath ?? open;
  if (known) return known;
  if (catalog.experiments.length === 1) return catalog.experiments[0].configPath;
  if (catalog.experiments.length === 0) {
    notify('info', 'This workspace has no .wglasdi.json config yet.', {
      'New Experiment': ['wglasdi.newExperiment'],
    });
    return undefined;
  }
  const items = catalog.experiments.map(({ name, configPath }) => ({
    label: withoutIcons(name),
    description: withoutIcons(vscode.workspace.asRelativePath(configPath)),
    configPath,
  }));
  return (await vscode.window.showQuickPick(items, { placeHolder: 'Which experiment?' }))?.configPath;
}

export function runPickItems(
  { catalog }: Workbench,
  suits: (run: RunSummary) => boolean,
): (vscode.QuickPickItem & FoundRun)[] {
  return catalog.experiments.flatMap((experiment) =>
    experiment.runs.filter(suits).map((run) => ({
      label: withoutIcons(`${experiment.name} ${run.name}`),
      description: runDescription(run, Date.now()),
      experiment,
      run,
    })),
  );
}

/** The target's run, or else the one that the user picks among those that suit. `kind` names them: "finished run". */
export async function resolveRun(
  workbench: Workbench,
  target: Target,
  kind: string,
  suits: (run: RunSummary) => boolean,
): Promise<FoundRun | undefined> {
  const { catalog } = workbench;
  await catalog.ready;
  catalog.refresh();
  if (target.runPath !== undefined) {
    const found = catalog.findRun(target.runPath);
    if (found && suits(found.run)) return found;
    throw new Error(`${target.runPath} is no ${kind}.`);
  }
  const items = runPickItems(workbench, suits);
  if (items.length === 0) notify('info', `There is no ${kind} in this workspace.`);
  return items.length === 0
    ? undefined
    : vscode.window.showQuickPick(items, { placeHolder: `Which ${kind}?` });
}

export const isFinished = ({ record }: RunSummary): boolean => record?.status === 'finished';
