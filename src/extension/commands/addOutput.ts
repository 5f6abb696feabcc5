import * as vscode from 'vscode';
import { checkOutputShapes } from '../../config/outputChecks';
import type { OutputConfig } from '../../config/outputSchema';
import { findOutputs, outputInsertions } from '../editor/outputOutline';
import { WorkerProcess } from '../jobs/workerProcess';
import { notify, withoutLinks } from '../notify';
import type { Workbench } from '../state/workbench';
import type { Target } from './targets';
import { requireTrust } from './trust';

const OVER_TIME: (vscode.QuickPickItem & Pick<OutputConfig, 'time'>)[] = [
  { label: 'The whole curve', description: 'a sensor, to calibrate with' },
  { label: 'The final value', description: 'a number, to sweep or optimise', time: 'final' },
  { label: 'The greatest value', time: 'max' },
  { label: 'The least value', time: 'min' },
  { label: 'The mean value', time: 'mean' },
];

function askForName(title: string, output: OutputConfig, taken: string[]): Thenable<string | undefined> {
  let count = 1;
  while (taken.includes(`sensor${count}`)) count++;
  const complaint = (name: string): string =>
    taken.includes(name)
      ? 'That name is taken.'
      : ([...checkOutputShapes({ [name]: output })].at(0)?.cause ?? '');
  return vscode.window.showInputBox({
    ignoreFocusOut: true,
    title,
    prompt: 'A name for the output',
    value: `sensor${count}`,
    validateInput: (name) => withoutLinks(complaint(name)),
  });
}

/** Adds an output to a config's text, and shows it. A config with no other unsaved edits is saved. */
export async function writeOutput(
  document: vscode.TextDocument,
  name: string,
  output: OutputConfig,
): Promise<void> {
  const [edit, wasDirty] = [new vscode.WorkspaceEdit(), document.isDirty];
  for (const { offset, text } of outputInsertions(document.getText(), document.fileName, name, output))
    edit.insert(document.uri, document.positionAt(offset), text);
  if (!(await vscode.workspace.applyEdit(edit))) throw new Error(`${document.fileName} could not be edited.`);
  if (!wasDirty) await document.save();

  const added = findOutputs(document.getText()).find((one) => one.name === name);
  const selection = new vscode.Range(
    document.positionAt(added?.start ?? 0),
    document.positionAt(added?.end ?? 0),
  );
  const editor = vscode.window.visibleTextEditors.find((one) => one.document === document);
  if (!editor)
    return notify('info', `Added "${name}" to ${vscode.workspace.asRelativePath(document.uri)}.`, {
      Show: ['vscode.open', document.uri, { selection }],
    });
  editor.selection = new vscode.Selection(selection.start, selection.end);
  editor.revealRange(selection);
}

/** Adds an output at a place of the explorer to the config. */
export async function addOutput(
  { catalog, workerScript }: Workbench,
  { runPath, place }: Target,
): Promise<void> {
  const found = catalog.findRun(runPath);
  if (!found || !place || !requireTrust()) return;
  const { experiment, run } = found;
  if (experiment.isMissing) throw new Error(`${experiment.configPath} is gone, so it cannot take an output.`);
  const worker = new WorkerProcess(workerScript);
  const { output, isSteady } = await worker
    .call('outputAt', { run: run.folder.path, ...place })
    .finally(() => worker.dispose());

  const document = await vscode.workspace.openTextDocument(experiment.configPath);
  const title = `${place.quantity} at (${output.at?.join(', ')})`;
  const taken = [
    ...findOutputs(document.getText()).map(({ name }) => name),
    ...Object.keys(run.folder.readConfig().parameters),
  ];
  const name = await askForName(title, output, taken);
  if (name === undefined) return;
  const over = isSteady
    ? OVER_TIME[0]
    : await vscode.window.showQuickPick(OVER_TIME, {
        ignoreFocusOut: true,
        title,
        placeHolder: 'What should be taken over time?',
      });
  if (!over) return;

  await writeOutput(document, name, { ...output, time: over.time });
}
