import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import * as vscode from 'vscode';
import { CONFIG_SUFFIX } from '../../config/loadConfig';
import { parseSpan } from '../../config/writtenValues';
import type { Answers, Question } from '../../experiment/fromData/dataRequest';
import { WorkerProcess } from '../jobs/workerProcess';
import { notify, withoutIcons } from '../notify';
import type { Workbench } from '../state/workbench';
import { isFolder, pickStudy } from './pickStudy';
import { requireTrust } from './trust';

const TITLE = 'New Experiment from Data';
const PROMPTS = {
  variable: 'Which arrays hold the snapshots? Pick one for each field.',
  time: 'Where are the times?',
  timeAxis: 'Along which axis does time run? The first is 0.',
  result: 'Which columns are results? The others are parameters.',
};

/** Undefined if the user cancels. */
async function ask({ key, options }: Question): Promise<Answers | undefined> {
  if (options.length === 0) {
    const typed = await vscode.window.showInputBox({
      title: TITLE,
      prompt:
        'The files hold no times. When are the first and the last snapshot? For steady cases, type "steady".',
      value: '0 to 1',
      ignoreFocusOut: true,
      validateInput: (text) =>
        parseSpan(text) || text.trim() === 'steady' ? undefined : 'Write it like 0 to 2.5.',
    });
    if (typed?.trim() === 'steady') return { steady: true };
    return typed === undefined ? undefined : { time: parseSpan(typed) };
  }
  const items = options.map((value) => ({ label: withoutIcons(String(value)), value }));
  const settings = { title: TITLE, placeHolder: PROMPTS[key], ignoreFocusOut: true };
  const picked =
    key === 'variable' || key === 'result'
      ? await vscode.window.showQuickPick(items, { ...settings, canPickMany: true })
      : await vscode.window.showQuickPick(items, settings);
  const values = [picked ?? []].flat().map(({ value }) => value);
  return values.length === 0 ? undefined : { [key]: values.length > 1 ? values : values[0] };
}

function freeConfigPath(folder: string): string {
  for (let number = 1; ; number++) {
    const path = join(
      folder,
      `${basename(folder) || 'data'}${number > 1 ? `-${number}` : ''}${CONFIG_SUFFIX}`,
    );
    if (!existsSync(path)) return path;
  }
}

async function pickFolder(): Promise<string | undefined> {
  const picked = await vscode.window.showOpenDialog({
    title: "The folder that holds your solver's results or your snapshots",
    canSelectFiles: false,
    canSelectFolders: true,
    defaultUri: vscode.workspace.workspaceFolders?.[0].uri,
  });
  return picked?.[0].fsPath;
}

/** Writes a config for a folder of snapshots, asking what the files leave open, or adds the new cases to the one that it has. A child process reads them. */
export async function newFromData({ workerScript, catalog, log }: Workbench, given?: string): Promise<void> {
  const asked = requireTrust() ? (given ?? (await pickFolder())) : undefined;
  const study = asked && (await pickStudy(workerScript, asked));
  if (!study) return;
  const [folder, isConfig] = [isFolder(study) ? study : dirname(study), study.endsWith(CONFIG_SUFFIX)];
  const table = isConfig || folder === study ? undefined : study;
  const worker = new WorkerProcess(workerScript);
  let configPath = isConfig ? study : freeConfigPath(folder);
  try {
    for (let answers: Answers = {}; ;) {
      const outcome = await vscode.window.withProgress(
        { location: vscode.ProgressLocation.Window, title: 'Reading the data' },
        () => worker.call('experimentFromData', { folder, table, configPath, answers, mayBeRenamed: true }),
      );
      if ('notes' in outcome) {
        configPath = outcome.configPath;
        for (const note of outcome.notes) log.appendLine(note);
        const warning = outcome.notes.find((note) => note.startsWith('warning: '));
        notify(
          warning ? 'warning' : 'info',
          warning?.replace('warning:', 'Check the table:') ?? outcome.notes[0],
          { Train: ['wglasdi.train', { configPath }] },
        );
        break;
      }
      const answer = await ask(outcome.question);
      if (!answer) return;
      answers = { ...answers, ...answer };
    }
  } finally {
    worker.dispose();
  }
  catalog.experimentOf(configPath);
  await vscode.window.showTextDocument(vscode.Uri.file(configPath), {
    preview: false,
    viewColumn: vscode.ViewColumn.One,
  });
  // It shows the data as they are read.
  await vscode.commands.executeCommand('wglasdi.openDashboard', { configPath });
}
