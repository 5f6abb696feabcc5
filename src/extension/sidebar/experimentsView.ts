import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import { plural } from '../../config/wording';
import { pointKey, type Point } from '../../parameters/ranges';
import type { RunRecord } from '../../runs/records';
import type { Job } from '../jobs/jobQueue';
import { shownRun, type Workbench } from '../state/workbench';
import { runDescription, runTooltip, sampleDescription, sampleLabel, sampleTooltip } from './labels';

/** A row of the tree. Commands receive it, so it names what it stands for by path. */
export type Node =
  | { kind: 'experiment'; configPath: string }
  | { kind: 'queued'; configPath: string; job: Job }
  | { kind: 'run'; configPath: string; runPath: string }
  | { kind: 'sample'; configPath: string; runPath: string; index: number; point: Point };

const AGE_REFRESH_MS = 60_000;
/** A redraw can undo a reveal. Redraws are far enough apart that the next try falls between two. */
const REVEAL_TRIES = 3;
/** A redraw takes milliseconds, and up to a second or two on a busy machine. */
const REDRAW_WAIT = { looks: 100, pauseMs: 20 };
/** A row's command takes no argument: VS Code forgets arguments during a redraw, and then shows an error. */
const OPEN_ROW: vscode.Command = { command: 'wglasdi.openSelectedRow', title: 'Open' };

const rowKey = (node?: Node): string =>
  node?.kind === 'sample' ? `${node.runPath}#${node.index}` : node?.kind === 'run' ? node.runPath : '';

const icon = (id: string, colour?: string): vscode.ThemeIcon =>
  new vscode.ThemeIcon(id, colour ? new vscode.ThemeColor(colour) : undefined);

const STATUS_ICONS: Record<RunRecord['status'] | 'damaged' | 'poor', vscode.ThemeIcon> = {
  running: icon('loading~spin'),
  finished: icon('pass', 'testing.iconPassed'),
  poor: icon('warning', 'list.warningForeground'),
  interrupted: icon('debug-pause', 'list.warningForeground'),
  diverged: icon('error', 'list.errorForeground'),
  failed: icon('error', 'list.errorForeground'),
  damaged: icon('warning', 'list.errorForeground'),
};

const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;

/** Experiments, their runs, and each run's samples. */
export class ExperimentsView implements vscode.TreeDataProvider<Node>, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly view: vscode.TreeView<Node>;
  private readonly subscriptions: vscode.Disposable[];
  private readonly ageTimer = setInterval(() => this.redrawIfChanged(), AGE_REFRESH_MS);
  /** Rows are revealed one after another. Otherwise an earlier one may finish last, and stay selected. */
  private revealed: Promise<void> = Promise.resolve();
  private drawn?: string;
  /**
   * The runs whose samples are unfolded. VS Code drops the event of a fold that meets a redraw, so each redraw
   * starts this afresh, from the runs whose samples it asks for.
   */
  private readonly unfolded = new Set<string>();

  constructor(private readonly workbench: Workbench) {
    const { catalog, queue, selection } = workbench;
    this.view = vscode.window.createTreeView('wglasdi.experiments', {
      treeDataProvider: this,
      canSelectMany: true,
      showCollapseAll: true,
    });
    this.subscriptions = [
      this.view,
      this.changed,
      vscode.commands.registerCommand(OPEN_ROW.command, () => this.openSelectedRow()),
      this.view.onDidExpandElement(
        ({ element }) => element.kind === 'run' && this.unfolded.add(element.runPath),
      ),
      this.view.onDidCollapseElement(
        ({ element }) => element.kind === 'run' && this.unfolded.delete(element.runPath),
      ),
      catalog.onDidChange(() => this.redrawIfChanged()),
      queue.onDidChange(() => this.redrawIfChanged()),
      selection.onDidChange((origin) => {
        if (origin !== 'sidebar') this.revealed = this.revealed.then(() => this.revealSelectedPoint());
      }),
    ];
  }

  async getChildren(node?: Node): Promise<Node[]> {
    const { catalog, queue } = this.workbench;
    await catalog.ready;
    if (!node) {
      this.drawn = this.appearance();
      this.unfolded.clear();
      return catalog.experiments.map(({ configPath }) => ({ kind: 'experiment', configPath }));
    }
    const { configPath } = node;
    if (node.kind === 'run') {
      this.unfolded.add(node.runPath);
      const samples = catalog.findRun(node.runPath)?.run.record?.samples ?? [];
      return samples.map(({ parameters }, index) => ({ ...node, kind: 'sample', index, point: parameters }));
    }
    const waiting = queue.jobs.filter(
      (job) => job.configPath === configPath && !job.isStarted && job.run === undefined,
    );
    return [
      ...waiting.map((job): Node => ({ kind: 'queued', configPath, job })),
      ...catalog
        .experimentOf(configPath)
        .runs.map(({ folder }): Node => ({ kind: 'run', configPath, runPath: folder.path })),
    ];
  }

  getParent(node: Node): Node | undefined {
    const { configPath } = node;
    if (node.kind === 'sample') return { kind: 'run', configPath, runPath: node.runPath };
    return node.kind === 'experiment' ? undefined : { kind: 'experiment', configPath };
  }

  getTreeItem(node: Node): vscode.TreeItem {
    if (node.kind === 'queued')
      return {
        label: 'Next run',
        description: 'queued',
        iconPath: icon('watch'),
        contextValue: 'queued busy',
      };
    if (node.kind === 'experiment') return { ...this.experimentItem(node.configPath), command: OPEN_ROW };
    if (node.kind === 'run') return { ...this.runItem(node.runPath), command: OPEN_ROW };
    const samples = this.workbench.catalog.findRun(node.runPath)?.run.record?.samples ?? [];
    const sample = samples.at(node.index);
    const label = sample ? sampleLabel(samples, node.index) : '';
    return {
      id: rowKey(node),
      label,
      description: sample && sampleDescription(sample, label),
      tooltip: sample && sampleTooltip(sample),
      iconPath: icon(sample?.origin === 'greedy' ? 'target' : 'circle-large-outline'),
      contextValue: 'sample',
      command: OPEN_ROW,
    };
  }

  /** A tooltip compares two configs, so it is made only when asked for. */
  resolveTreeItem(item: vscode.TreeItem, node: Node): vscode.TreeItem {
    const found = node.kind === 'run' ? this.workbench.catalog.findRun(node.runPath) : undefined;
    if (!found) return item;
    const { experiment, run } = found;
    return {
      ...item,
      tooltip: runTooltip(
        run,
        experiment.runs.slice(experiment.runs.indexOf(run) + 1).find(({ record }) => record),
      ),
    };
  }

  dispose(): void {
    clearInterval(this.ageTimer);
    vscode.Disposable.from(...this.subscriptions).dispose();
  }

  private experimentItem(configPath: string): vscode.TreeItem {
    const { name, runs, isMissing } = this.workbench.catalog.experimentOf(configPath);
    const folder = dirname(vscode.workspace.asRelativePath(configPath));
    const hasRows = runs.length > 0 || this.workbench.queue.jobs.some((job) => job.configPath === configPath);
    return {
      // VS Code remembers by id that a row without children was not expanded.
      id: `${configPath}#${hasRows}`,
      label: name,
      description: [
        isMissing ? 'config missing' : folder === '.' || folder === name ? '' : folder,
        runs.length > 0 ? plural(runs.length, 'run') : 'not trained yet',
      ]
        .filter(Boolean)
        .join(' · '),
      tooltip: configPath,
      iconPath: icon('beaker'),
      collapsibleState: hasRows ? Expanded : None,
      contextValue: isMissing ? 'missing' : 'experiment',
    };
  }

  private runItem(runPath: string): vscode.TreeItem {
    const { catalog, queue } = this.workbench;
    const found = catalog.findRun(runPath);
    if (!found) return { id: runPath, label: '' };
    const { run } = found;
    const job = queue.jobs.find((candidate) => candidate.run === runPath);
    const status = run.record?.status ?? 'damaged';
    let description = runDescription(run, Date.now());
    if (job && !job.isStarted) description = 'queued';
    else if (job?.kind === 'evaluating' || run.evaluating) description = 'evaluating';
    const isBusy = !!job || !!run.evaluating;
    return {
      id: runPath,
      label: run.name,
      description,
      accessibilityInformation: { label: `${run.name}, ${status}, ${description}` },
      iconPath: STATUS_ICONS[isBusy ? 'running' : run.verdict?.grade === 'poor' ? 'poor' : status],
      collapsibleState: run.record ? Collapsed : None,
      contextValue: `run ${isBusy ? 'busy' : status}`,
    };
  }

  /** Everything that the rows show. */
  private appearance(): string {
    const { catalog, queue } = this.workbench;
    const rows = catalog.experiments.map(({ configPath, isMissing, runs }) => [
      configPath,
      isMissing,
      runs.map(({ folder, record }) => [this.runItem(folder.path), record?.samples.length]),
    ]);
    return JSON.stringify([
      rows,
      queue.jobs.map(({ configPath, run, isStarted }) => [configPath, run, isStarted]),
    ]);
  }

  /** A redraw closes tooltips, so it happens only when a row would change. */
  private redrawIfChanged(): void {
    if (this.drawn !== undefined && this.drawn !== this.appearance()) this.changed.fire();
  }

  /** The view has no selection during a redraw, and has it back afterwards. */
  private async openSelectedRow(): Promise<void> {
    for (let looks = 0; looks < REDRAW_WAIT.looks && this.view.selection.length === 0; looks++)
      await sleep(REDRAW_WAIT.pauseMs);
    const row = this.view.selection.at(0);
    if (row) await vscode.commands.executeCommand('wglasdi.select', row);
  }

  /** A point that is no sample selects its run, so that no other sample stays highlighted. A folded run stays folded. */
  private rowOfSelectedPoint(): Node | undefined {
    const { configPath, point } = this.workbench.selection.current ?? {};
    const run = shownRun(this.workbench);
    if (!configPath || !point || !run?.record) return undefined;
    const runPath = run.folder.path;
    const index = run.record.samples.findIndex(({ parameters }) => pointKey(parameters) === pointKey(point));
    return index >= 0 && this.unfolded.has(runPath)
      ? { kind: 'sample', configPath, runPath, index, point }
      : { kind: 'run', configPath, runPath };
  }

  private async revealSelectedPoint(): Promise<void> {
    const { selection } = this.workbench;
    const focus = selection.current;
    for (let tries = 0; tries < REVEAL_TRIES && selection.current === focus; tries++) {
      try {
        const row = this.rowOfSelectedPoint();
        if (!row || !this.view.visible) return;
        if (tries > 0 && rowKey(row) === rowKey(this.view.selection.at(0))) return;
        await this.view.reveal(row);
      } catch {
        // The row went with a redraw or with its run, and the next try tells which.
      }
    }
  }
}
