import { dirname } from 'node:path';
import * as vscode from 'vscode';
import { messageOf } from '../../config/inputError';
import { readTextFile } from '../../config/textFile';
import type { Revealed, SavedDashboard } from '../../protocol/dashboardMessages';
import { findSpots } from '../editor/configOutline';
import { notify } from '../notify';
import type { FoundRun } from '../state/catalog';
import type { RunSummary } from '../state/runSummary';
import { shownRun, type Workbench } from '../state/workbench';
import { Panel, type PanelOwner } from './panel';
import { comparisonView, runView } from './viewModels';

/** What a report was made from may lie anywhere, and no watcher tells of a change to it. */
const POLL_MS = 2000;

function namesCases(configPath: string): boolean {
  try {
    return findSpots(readTextFile(configPath)).some(({ kind }) => kind === 'cases');
  } catch {
    return false;
  }
}

/**
 * A panel that follows the selection: the dashboard beside the config, or the explorer in a tab of its own.
 * The host owns what it shows, and pushes that once the page says it is ready.
 */
export class Dashboard implements vscode.Disposable {
  private panel?: Panel;
  /** Identifies what the page has, so that nothing is read or sent twice. */
  private sent?: string;
  private compared: string[] = [];
  private toReveal?: Revealed;
  /** Data are read again when a config or a table is saved. */
  private saves = 0;
  private readonly poll = setInterval(() => this.update(), POLL_MS);
  private readonly subscriptions: vscode.Disposable[];

  constructor(
    private readonly workbench: Workbench,
    private readonly kind: 'dashboard' | 'explorer',
  ) {
    const { catalog, selection, reports } = workbench;
    this.subscriptions = [
      catalog.onDidChange(() => this.update()),
      reports.onDidChange(() => this.update()),
      selection.onDidChange((origin) => {
        this.update();
        if (origin !== kind) this.sendSelection();
      }),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.update()),
      vscode.workspace.onDidSaveTextDocument(({ fileName }) => {
        this.saves += Number(/\.(wglasdi\.json|csv|tsv|txt)$/i.test(fileName));
        this.update();
      }),
      vscode.window.registerWebviewPanelSerializer(`wglasdi.${kind}`, {
        deserializeWebviewPanel: (tab, saved?: SavedDashboard) => this.restore(tab, saved),
      }),
    ];
  }

  /** Without a `column` it opens beside the editor, which keeps the focus. */
  show({ reveal, column }: { reveal?: Revealed; column?: vscode.ViewColumn } = {}): void {
    const place = { viewColumn: column ?? vscode.ViewColumn.Beside, preserveFocus: column === undefined };
    this.toReveal = reveal;
    if (this.panel) this.panel.tab.reveal(undefined, place.preserveFocus);
    else this.adopt(vscode.window.createWebviewPanel(`wglasdi.${this.kind}`, 'WgLaSDI', place));
    this.sendSelection();
  }

  /** The column in which a config should open so that it does not cover the dashboard. */
  get editorColumn(): vscode.ViewColumn {
    return this.panel?.tab.viewColumn === vscode.ViewColumn.One
      ? vscode.ViewColumn.Two
      : vscode.ViewColumn.One;
  }

  compare(runPaths: string[]): void {
    this.compared = runPaths;
    this.show();
    this.update();
  }

  /** A run that is compared stays so under its new path. */
  followRename(from: string, to: string): void {
    this.compared = this.compared.map((path) => (path === from ? to : path));
    this.update();
  }

  dispose(): void {
    clearInterval(this.poll);
    this.panel?.forgetPage();
    vscode.Disposable.from(...this.subscriptions).dispose();
  }

  private async restore(tab: vscode.WebviewPanel, saved?: SavedDashboard): Promise<void> {
    const { catalog, selection } = this.workbench;
    await catalog.ready;
    if (this.panel) return void tab.dispose();
    const found = catalog.findRun(saved?.run);
    if (found)
      selection.set(
        { configPath: found.experiment.configPath, runPath: saved?.run, point: saved?.point },
        this.kind,
      );
    this.compared = saved?.compared ?? [];
    this.adopt(tab);
  }

  private adopt(tab: vscode.WebviewPanel): void {
    this.panel = new Panel(tab, this.kind, this.workbench, {
      folder: (): string => dirname(this.workbench.selection.current?.configPath ?? ''),
      receive: (message): unknown => this.receive(message),
      closed: (): void => void ([this.panel, this.compared] = [undefined, []]),
    });
  }

  private update(): void {
    const { panel } = this;
    if (!panel?.isReady) return;
    const { catalog, selection, reports } = this.workbench;
    const [run, configPath] = [shownRun(this.workbench), selection.current?.configPath];
    const name = configPath ? catalog.experimentOf(configPath).name : 'WgLaSDI';
    const compared = this.compared.flatMap((path) => catalog.findRun(path) ?? []);
    const stampOf = (summary: RunSummary): unknown[] => [
      summary.folder.path,
      summary.stamp,
      summary.record?.status,
    ];
    const state = JSON.stringify([
      configPath,
      vscode.workspace.isTrusted,
      run ? stampOf(run) : this.saves,
      run && reports.stampOf(run, configPath),
      run && configPath && reports.outputsOf(configPath),
      compared.map((found) => stampOf(found.run)),
    ]);
    if (state === this.sent) return;
    this.sent = state;

    const title = run ? `${name} · ${run.name}` : name;
    panel.tab.title = this.kind === 'explorer' ? `Explorer: ${title}` : title;
    this.sendComparison(panel, compared);
    if (run) this.sendRun(panel, run, title);
    else this.sendUntrained(panel, title, configPath);
  }

  private sendRun(panel: Panel, run: RunSummary, title: string): void {
    const { folder, modelStamp, damage, record } = run;
    const shown = { run: folder.path, configPath: this.workbench.selection.current?.configPath };
    try {
      if (damage) throw new Error(damage);
      const canRun = vscode.workspace.isTrusted && modelStamp !== undefined;
      const source = panel.connect(canRun ? shown : undefined, `${modelStamp} ${record?.status}`);
      const [{ reports }, { configPath }] = [this.workbench, shown];
      const view = {
        ...runView(run, title, source),
        reports: reports.viewsOf(run, configPath),
        outputsStamp: configPath && JSON.stringify(reports.outputsOf(configPath)),
      };
      panel.post({ type: 'run', view });
    } catch (error) {
      panel.connect(undefined);
      panel.post({ type: 'empty', title, message: messageOf(error), canTrain: false });
    }
  }

  /** Before its first run, an experiment with data shows those. */
  private sendUntrained(panel: Panel, title: string, configPath?: string): void {
    const canTrain = vscode.workspace.isTrusted && configPath !== undefined;
    if (canTrain && namesCases(configPath))
      return void panel.preview(configPath, String(this.saves), { title, action: 'train' });
    panel.connect(undefined);
    const message = configPath ? 'This experiment has no runs yet.' : 'Open a .wglasdi.json config.';
    panel.post({ type: 'empty', title, message, canTrain });
  }

  private sendComparison(panel: Panel, compared: FoundRun[]): void {
    const isOneExperiment = compared.every(({ experiment }) => experiment === compared[0].experiment);
    const names = compared.map(({ experiment, run }) =>
      isOneExperiment ? run.name : `${experiment.name} ${run.name}`,
    );
    const folders = compared.map(({ run }) => run.folder);
    try {
      panel.post({
        type: 'comparison',
        view: folders.length > 1 ? comparisonView(folders, names) : undefined,
      });
    } catch (error) {
      this.compared = [];
      panel.post({ type: 'comparison' });
      notify('error', `These runs cannot be compared. ${messageOf(error)}`);
    }
  }

  private sendSelection(): void {
    const point = this.workbench.selection.current?.point;
    if (!this.panel?.isReady) return;
    if (point) this.panel.post({ type: 'select', point });
    if (this.toReveal) this.panel.post({ type: 'reveal', card: this.toReveal });
    this.toReveal = undefined;
  }

  private receive(message: Parameters<PanelOwner['receive']>[0]): unknown {
    const { selection } = this.workbench;
    switch (message.type) {
      case 'ready':
        this.sent = undefined;
        this.update();
        return this.sendSelection();
      case 'selected':
        return selection.current && selection.set({ ...selection.current, point: message.point }, this.kind);
      case 'action':
        if (message.action === 'closeComparison') return this.compare([]);
        return vscode.commands.executeCommand(`wglasdi.${message.action}`, {
          ...message,
          configPath: selection.current?.configPath,
          runPath: shownRun(this.workbench)?.folder.path,
        });
    }
  }
}
