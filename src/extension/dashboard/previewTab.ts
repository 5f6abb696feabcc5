import { basename, dirname } from 'node:path';
import * as vscode from 'vscode';
import { isCasesTable } from '../../config/casesTable';
import { CONFIG_SUFFIX } from '../../config/loadConfig';
import { isFolder, pickStudy } from '../commands/pickStudy';
import { requireTrust } from '../commands/trust';
import type { Workbench } from '../state/workbench';
import { Panel } from './panel';

async function pickData(): Promise<string | undefined> {
  const picked = await vscode.window.showOpenDialog({
    title: 'A folder of results, or one case',
    canSelectFolders: true,
    defaultUri: vscode.workspace.workspaceFolders?.[0].uri,
  });
  return picked?.[0].fsPath;
}

/** A tab that shows a file or a folder of data as it would be read. */
export class PreviewTab implements vscode.Disposable {
  private panel?: Panel;
  private path = '';
  /** Asking again reads the files again. */
  private version = 0;

  constructor(private readonly workbench: Workbench) {}

  async show(given?: string): Promise<void> {
    const asked = requireTrust() ? (given ?? (await pickData())) : undefined;
    const path = asked && (await pickStudy(this.workbench.workerScript, asked));
    if (!path) return;
    [this.path, this.version] = [path, this.version + 1];
    this.panel?.tab.reveal();
    this.panel ??= new Panel(
      vscode.window.createWebviewPanel('wglasdi.preview', basename(path), vscode.ViewColumn.Active),
      'preview',
      this.workbench,
      {
        folder: (): string => dirname(this.path),
        receive: (message): unknown =>
          message.type === 'action'
            ? vscode.commands.executeCommand(`wglasdi.${message.action}`, { configPath: this.path })
            : message.type === 'ready' && this.update(),
        closed: (): void => (this.panel = undefined),
      },
    );
    await this.update();
  }

  dispose(): void {
    this.panel?.forgetPage();
  }

  private async update(): Promise<void> {
    const { panel, path } = this;
    if (!panel?.isReady) return;
    const title = (panel.tab.title = basename(path));
    const action =
      isFolder(path) || isCasesTable(path)
        ? 'newFromData'
        : path.endsWith(CONFIG_SUFFIX)
          ? 'train'
          : undefined;
    await panel.preview(path, String(this.version), { title, action });
  }
}
