import { join } from 'node:path';
import * as vscode from 'vscode';
import { messageOf } from '../../config/inputError';
import { formatCsv } from '../../formats/text/table';
import {
  packMessage,
  type DataView,
  type HostToPage,
  type PageKind,
  type PageToHost,
  type Question,
} from '../../protocol/dashboardMessages';
import type { Shown } from '../../protocol/workerMessages';
import { askForHistory, askForMesh } from '../commands/reportPrompts';
import { notify } from '../notify';
import { shownRun, type Workbench } from '../state/workbench';
import { ExplorerLink } from './explorerLink';
import { pageHtml, webviewOptions } from './page';

/** The questions that need a file, which only the user may choose. */
const FILE_PROMPTS: Partial<Record<Question['type'], (folder: string) => Promise<string | undefined>>> = {
  loadHistory: askForHistory,
  openMesh: askForMesh,
};

/** What a panel leaves to whoever decides what it shows. */
export interface PanelOwner {
  /** Where files are offered to be saved. */
  folder(): string;
  receive(message: Extract<PageToHost, { type: 'ready' | 'selected' | 'action' }>): unknown;
  closed(): void;
}

/** One page in an editor tab, with the child process that answers its questions. */
export class Panel {
  isReady = false;
  private link?: ExplorerLink;

  constructor(
    readonly tab: vscode.WebviewPanel,
    kind: PageKind,
    private readonly workbench: Workbench,
    private readonly owner: PanelOwner,
  ) {
    const { extensionUri } = workbench;
    tab.iconPath = {
      light: vscode.Uri.joinPath(extensionUri, 'media', 'tab-light.svg'),
      dark: vscode.Uri.joinPath(extensionUri, 'media', 'tab-dark.svg'),
    };
    tab.webview.options = webviewOptions(extensionUri);
    tab.webview.html = pageHtml(tab.webview, extensionUri, kind);
    tab.webview.onDidReceiveMessage((message: PageToHost) => {
      this.receive(message).catch((error: unknown) => notify('error', messageOf(error)));
    });
    // A hidden page is destroyed, and says that it is ready again when it is shown.
    tab.onDidChangeViewState(() => tab.visible || this.forgetPage());
    tab.onDidDispose(() => {
      this.forgetPage();
      owner.closed();
    });
  }

  post(message: HostToPage): void {
    if (this.isReady) void this.tab.webview.postMessage(packMessage(message));
  }

  /** From now on, questions go to this model or these data, or to nothing. A new `version` gets a new process. Returns the source's name. */
  connect(shown?: Shown, version: string = ''): string | undefined {
    const source = shown && JSON.stringify([shown, version]);
    if (this.link?.source === source) return source;
    this.link?.dispose();
    this.link = shown && source ? new ExplorerLink(source, shown, this.workbench.workerScript) : undefined;
    return source;
  }

  /** Shows the cases of a config, a table, a folder or a file. */
  async preview(
    path: string,
    version: string,
    { title, action }: Pick<DataView, 'title' | 'action'>,
  ): Promise<void> {
    const before = this.link;
    this.connect({ data: path }, version);
    const { link } = this;
    if (!link) return;
    const say = (message: string): void =>
      this.post({ type: 'empty', title, message, canTrain: action === 'train' });
    if (link !== before) say('Reading the data…');
    try {
      const view = { ...(await link.cases(path)), title, action, source: link.source };
      if (link !== this.link) return;
      this.post({ type: 'data', view });
      const findings = await link.screen(path);
      if (link === this.link) this.post({ type: 'data', view: { ...view, findings } });
    } catch (error) {
      if (link === this.link) say(messageOf(error));
    }
  }

  forgetPage(): void {
    this.isReady = false;
    this.connect(undefined);
  }

  private async receive(message: PageToHost): Promise<unknown> {
    if (message.type === 'savePng')
      return this.save(`${message.name}.png`, Buffer.from(message.base64, 'base64'));
    if (message.type === 'saveCsv')
      return this.save(`${message.name}.csv`, Buffer.from(formatCsv(message.rows)));
    if (message.type === 'saveReport') {
      const run = shownRun(this.workbench);
      return run && this.save(`${message.kind}.csv`, this.workbench.reports.tableOf(run, message.kind));
    }
    if (message.type === 'ready') {
      this.forgetPage();
      this.isReady = true;
    }
    if (!('source' in message)) return this.owner.receive(message);
    const { link } = this;
    if (link?.source !== message.source) return undefined;
    const askForFile = FILE_PROMPTS[message.type];
    const file = await askForFile?.(this.owner.folder());
    if (askForFile && file === undefined) return undefined;
    const answering = link.ask(message, file);
    if (message.type === 'openMesh')
      void vscode.window.withProgress(
        { location: vscode.ProgressLocation.Notification, title: 'Fitting the model to the mesh' },
        () => answering,
      );
    const answer = await answering;
    if (message.type === 'openMesh' && answer.type === 'refused') return notify('error', answer.message);
    if (link === this.link) this.post({ ...answer, source: link.source });
    // The measurement is now in the run, for the editor to show too.
    return message.type === 'solveHere' && this.workbench.catalog.refresh();
  }

  private async save(name: string, bytes: Uint8Array): Promise<void> {
    const uri = await vscode.window.showSaveDialog({
      defaultUri: vscode.Uri.file(join(this.owner.folder(), name)),
    });
    if (uri) await vscode.workspace.fs.writeFile(uri, bytes);
  }
}
