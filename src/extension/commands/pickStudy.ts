import { statSync } from 'node:fs';
import { basename, relative } from 'node:path';
import * as vscode from 'vscode';
import { CONFIG_SUFFIX } from '../../config/loadConfig';
import { WorkerProcess } from '../jobs/workerProcess';
import { withoutIcons } from '../notify';

export const isFolder = (path: string): boolean => !!statSync(path, { throwIfNoEntry: false })?.isDirectory();

/** The study that a folder stands for: a config, a table of cases or a folder. Among several the user picks, or cancels. */
export async function pickStudy(workerScript: string, path: string): Promise<string | undefined> {
  if (!isFolder(path)) return path;
  const worker = new WorkerProcess(workerScript);
  const studies = await worker.call('studies', { folder: path }).finally(() => worker.dispose());
  if (studies.length < 2) return studies.at(0) ?? path;
  const items = studies.map((study) => ({
    label: withoutIcons(relative(path, study)),
    description: study.endsWith(CONFIG_SUFFIX)
      ? 'experiment'
      : isFolder(study)
        ? 'folder of cases'
        : 'table of cases',
    study,
  }));
  const whole = studies.every(isFolder) ? [{ label: 'All of them, as one study', study: path }] : [];
  const picked = await vscode.window.showQuickPick([...items, ...whole], {
    title: `${basename(path)} holds ${studies.length} studies`,
    placeHolder: 'Which one?',
    ignoreFocusOut: true,
  });
  return picked?.study;
}
