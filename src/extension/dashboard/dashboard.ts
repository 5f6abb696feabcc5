import { dirname, join } from 'node:path';
import * as vscode from 'vscode';
import { messageOf } from '../../config/inputError';
import { formatCsv } from '../../formats/text/table';
import {
  packMessage,
  type HostToPage,
  type PageToHost,
  type SavedDashboard,
} from '../../protocol/dashboardMessages';
import type { RunFolder } from '../../runs/runFolder';
import { notify } from '../notify';
import type { FoundRun } from '../state/catalog';
import type { RunSummary } from '../state/runSummary';
import { shownRun, type Workbench } from '../state/workbench';
import { ExplorerLink } from './explorerLink';
import { pageHtml, webviewOptions } from './page';
import { comparisonView, runView } from './viewModels';

const VIEW_TYPE = 'wglasdi.dashboard';

/** The one panel beside the config. The host owns what it shows, and pushes that once the page says it is ready. */
export class Dashboard implements vscode.Disposable {
  private panel?: vscode.WebviewPanel;
  private isReady = false;
  /** Identifies what the page has, so that nothing is read or sent twice. */
  private sent?: string;
  private explorer?: ExplorerLink;
  private compared: string[] = [];
  private wantsExplorer = false;
  private readonly subscriptions: vscode.Disposable[];

  constructor(private readonly workbench: Workbench) {
    const { catalog, selection } = workbench;
    this.subscriptions = [
      catalog.onDidChange(() => this.update()),
      selection.onDidChange((origin) => {
        this.update();
        if (origin !== 'dashboard') this.sendSelection();
      }),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.update()),
      vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, {
        deserializeWebviewPanel: (panel, saved?: SavedDashboard) => this.restore(panel, saved),
      }),
    ];
  }

  /** Opens it beside the editor, which keeps the focus. */
  show({ revealExplorer = false }: { revealExplorer?: boolean } = {}): void {
    this.wantsExplorer = revealExplorer;
    if (this.panel) this.panel.reveal(undefined, true);
    else
      this.adopt(
        vscode.window.createWebviewPanel(VIEW_TYPE, 'WgLaSDI', {
          viewColumn: vscode.ViewColumn.Beside,
          preserveFocus: true,
        }),
      );
    this.sendSelection();
  }

  /** The column in which a config should open so that it does not cover the dashboard. */
  get editorColumn(): vscode.ViewColumn {
    return this.panel?.viewColumn === vscode.ViewColumn.One ? vscode.ViewColumn.Two : vscode.ViewColumn.One;
  }

  compare(runPaths: string[]): void {
    this.compared = runPaths;
    this.show();
    this.update();
  }

  dispose(): void {
    this.explorer?.dispose();
    vscode.Disposable.from(...this.subscriptions).dispose();
  }

  private async restore(panel: vscode.WebviewPanel, saved?: SavedDashboard): Promise<void> {
    const { catalog, selection } = this.workbench;
    await catalog.ready;
    if (this.panel) return void panel.dispose();
    const found = catalog.findRun(saved?.run);
    if (found)
      selection.set(
        { configPath: found.experiment.configPath, runPath: saved?.run, point: saved?.point },
        'dashboard',
      );
    this.compared = saved?.compared ?? [];
    this.adopt(panel);
  }

  private adopt(panel: vscode.WebviewPanel): void {
    const { extensionUri } = this.workbench;
    const forgetPage = (): void => {
      [this.isReady, this.sent] = [false, undefined];
      this.explorer?.dispose();
      this.explorer = undefined;
    };
    this.panel = panel;
    panel.iconPath = {
      light: vscode.Uri.joinPath(extensionUri, 'media', 'tab-light.svg'),
      dark: vscode.Uri.joinPath(extensionUri, 'media', 'tab-dark.svg'),
    };
    panel.webview.options = webviewOptions(extensionUri);
    panel.webview.html = pageHtml(panel.webview, extensionUri);
    panel.webview.onDidReceiveMessage((message: PageToHost) => {
      if (message.type === 'ready') forgetPage();
      this.receive(message).catch((error: unknown) => notify('error', messageOf(error)));
    });
    // A hidden page is destroyed, and says that it is ready again when it is shown.
    panel.onDidChangeViewState(() => panel.visible || forgetPage());
    panel.onDidDispose(() => {
      forgetPage();
      [this.panel, this.compared] = [undefined, []];
    });
  }

  private post(message: HostToPage): void {
    if (this.isReady) void this.panel?.webview.postMessage(packMessage(message));
  }

  private update(): void {
    if (!this.panel || !this.isReady) return;
    const { catalog, selection } = this.workbench;
    const [run, isTrusted] = [shownRun(this.workbench), vscode.workspace.isTrusted];
    const name = selection.current ? catalog.experimentOf(selection.current.configPath).name : 'WgLaSDI';
    const compared = this.compared.flatMap((path) => catalog.findRun(path) ?? []);
    const stampOf = (summary?: RunSummary): unknown[] => [
      summary?.folder.path,
      summary?.stamp,
      summary?.record?.status,
    ];
    const state = JSON.stringify([
      name,
      isTrusted,
      stampOf(run),
      compared.map((found) => stampOf(found.run)),
    ]);
    if (state === this.sent) return;
    this.sent = state;

    const title = run ? `${name} · ${run.name}` : name;
    this.panel.title = title;
    this.linkExplorer(isTrusted && run?.record?.status === 'finished' ? run.folder : undefined);
    this.sendComparison(compared);
    try {
      if (run?.damage) throw new Error(run.damage);
      if (run) this.post({ type: 'run', view: runView(run.folder, title, isTrusted) });
      else
        this.post({
          type: 'empty',
          title,
          message: selection.current ? 'This experiment has no runs yet.' : 'Open a .wglasdi.json config.',
          canTrain: isTrusted && !!selection.current,
        });
    } catch (error) {
      this.linkExplorer(undefined);
      this.post({ type: 'empty', title, message: messageOf(error), canTrain: false });
    }
  }

  private sendComparison(compared: FoundRun[]): void {
    const isOneExperiment = compared.every(({ experiment }) => experiment === compared[0].experiment);
    const names = compared.map(({ experiment, run }) =>
      isOneExperiment ? run.name : `${experiment.name} ${run.name}`,
    );
    const folders = compared.map(({ run }) => run.folder);
    try {
      this.post({
        type: 'comparison',
        view: folders.length > 1 ? comparisonView(folders, names) : undefined,
      });
    } catch (error) {
      this.compared = [];
      this.post({ type: 'comparison' });
      notify('error', `These runs cannot be compared. ${messageOf(error)}`);
    }
  }

  private linkExplorer(run: RunFolder | undefined): void {
    if (this.explorer?.run === run?.path) return;
    this.explorer?.dispose();
    this.explorer =
      run &&
      new ExplorerLink(
        run.path,
        this.workbench.selection.current?.configPath ?? '',
        this.workbench.workerScript,
        (message) => this.post(message),
      );
  }

  private sendSelection(): void {
    const point = this.workbench.selection.current?.point;
    if (!point || !this.isReady) return;
    this.post({ type: 'select', point, revealExplorer: this.wantsExplorer });
    this.wantsExplorer = false;
  }

  private async receive(message: PageToHost): Promise<void> {
    const { selection } = this.workbench;
    switch (message.type) {
      case 'ready':
        this.isReady = true;
        this.update();
        return this.sendSelection();
      case 'selected':
        if (selection.current) selection.set({ ...selection.current, point: message.point }, 'dashboard');
        return;
      case 'wantFrame':
      case 'wantDetails':
        return this.explorer?.ask(message);
      case 'solveHere':
        await this.explorer?.ask(message);
        // The measurement is now in the run, for the editor to show too.
        return this.workbench.catalog.refresh();
      case 'action':
        if (message.action === 'closeComparison') return this.compare([]);
        return vscode.commands.executeCommand(`wglasdi.${message.action}`, {
          configPath: selection.current?.configPath,
          runPath: shownRun(this.workbench)?.folder.path,
        });
      case 'savePng':
        return this.save(`${message.name}.png`, Buffer.from(message.base64, 'base64'));
      case 'saveCsv':
        return this.save(`${message.name}.csv`, Buffer.from(formatCsv(message.rows)));
    }
  }

  private async save(name: string, bytes: Uint8Array): Promise<void> {
    const folder = dirname(this.workbench.selection.current?.configPath ?? '');
    const uri = await vscode.window.showSaveDialog({ defaultUri: vscode.Uri.file(join(folder, name)) });
    if (uri) await vscode.workspace.fs.writeFile(uri, bytes);
  }
}
