import { existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import * as vscode from 'vscode';
import { CONFIG_SUFFIX } from '../../config/loadConfig';
import { RECORD_FILE, RunFolder } from '../../runs/runFolder';
import { experimentName, listRuns } from '../../runs/runLocation';
import { byAge, summariseRun, type RunSummary } from './runSummary';

export const CONFIG_PATTERN = `**/*${CONFIG_SUFFIX}`;
const RECORD_PATTERN = `**/${RECORD_FILE}`;
const EXCLUDED = '**/{node_modules,.git}/**';
/** File watchers miss events on network drives and in excluded folders, so the disk is polled as well. */
const POLL_MS = 2000;
/** Each change redraws the dashboard, which should not compete with the training for the processor. */
const THROTTLE_MS = 600;
/** Searching the whole workspace is costly, so regaining the focus does it at most this often. */
const SEARCH_INTERVAL_MS = 60_000;

export interface Experiment {
  configPath: string;
  name: string;
  /** Newest first. */
  runs: RunSummary[];
  /** Its config has been renamed or deleted, but its runs remain. */
  isMissing?: boolean;
}

export interface FoundRun {
  experiment: Experiment;
  run: RunSummary;
}

function isFolder(path: string): boolean {
  try {
    return !/node_modules|\.git|wglasdi-solves/.test(path) && statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** The workspace's configs and their runs, whoever made them. It is the one source of what the views show. */
export class Catalog implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  /** Settles when the workspace has been searched once. */
  readonly ready: Promise<void>;
  experiments: Experiment[] = [];
  private readonly configPaths = new Set<string>();
  /** Folders with a record, wherever they are: the command line's --out can put a run anywhere. */
  private readonly foundRuns = new Set<string>();
  private summaries = new Map<string, RunSummary>();
  private readonly subscriptions: vscode.Disposable[];
  private readonly poll = setInterval(() => this.refresh(), POLL_MS);
  private pendingRefresh?: NodeJS.Timeout;
  private pendingSearch?: NodeJS.Timeout;
  private lastSearchMs = 0;

  constructor() {
    const watch = (pattern: string, note: (path: string) => void): vscode.Disposable => {
      const watcher = vscode.workspace.createFileSystemWatcher(pattern);
      for (const event of [watcher.onDidCreate, watcher.onDidChange, watcher.onDidDelete]) {
        event(({ fsPath }) => {
          note(fsPath);
          this.refreshSoon();
        });
      }
      return watcher;
    };
    const newEntries = vscode.workspace.createFileSystemWatcher('**', false, true, true);
    this.subscriptions = [
      watch(CONFIG_PATTERN, (path) => this.configPaths.add(path)),
      watch(RECORD_PATTERN, (path) => this.foundRuns.add(dirname(path))),
      newEntries,
      // A watcher can miss all that happens in a folder made together with its parent.
      newEntries.onDidCreate(({ fsPath }) => isFolder(fsPath) && this.searchSoon()),
      vscode.workspace.onDidChangeWorkspaceFolders(() => this.search()),
      vscode.workspace.onDidRenameFiles(() => this.search()),
      vscode.window.onDidChangeWindowState(({ focused }) => focused && this.isSearchDue() && this.search()),
      this.changed,
    ];
    this.ready = this.search();
  }

  async search(): Promise<void> {
    this.lastSearchMs = Date.now();
    const [configs, records] = await Promise.all(
      [CONFIG_PATTERN, RECORD_PATTERN].map((pattern) => vscode.workspace.findFiles(pattern, EXCLUDED)),
    );
    const open = vscode.workspace.textDocuments.filter(isConfig).map(({ uri }) => uri);
    this.configPaths.clear();
    for (const { fsPath } of [...configs, ...open]) this.configPaths.add(fsPath);
    for (const { fsPath } of records) this.foundRuns.add(dirname(fsPath));
    this.refresh();
  }

  /** The experiment of a config, which need not be in the workspace. */
  experimentOf(configPath: string): Experiment {
    if (!this.configPaths.has(configPath)) {
      this.configPaths.add(configPath);
      this.refresh();
    }
    return (
      this.experiments.find((experiment) => experiment.configPath === configPath) ?? {
        configPath,
        name: experimentName(configPath),
        runs: [],
      }
    );
  }

  findRun(path: string | undefined): FoundRun | undefined {
    const run = this.summaries.get(path ?? '');
    const experiment = run && this.experiments.find(({ runs }) => runs.includes(run));
    return experiment && { experiment, run };
  }

  private searchSoon(): void {
    clearTimeout(this.pendingSearch);
    this.pendingSearch = setTimeout(() => void this.search(), POLL_MS);
  }

  refreshSoon(): void {
    this.pendingRefresh ??= setTimeout(() => this.refresh(), THROTTLE_MS);
  }

  /** Looks at the disk again, and fires only if something differs. */
  refresh(): void {
    clearTimeout(this.pendingRefresh);
    this.pendingRefresh = undefined;
    const known = this.summaries;
    const summaries = new Map<string, RunSummary>();
    const summarise = (folder: RunFolder): RunSummary => {
      const summary = summariseRun(folder, known.get(folder.path));
      summaries.set(folder.path, summary);
      return summary;
    };
    const experiments: Experiment[] = [...this.configPaths]
      .filter(existsSync)
      .sort()
      .map((configPath) => ({
        configPath,
        name: experimentName(configPath),
        runs: listRuns(configPath).map(summarise),
      }));
    for (const folder of [...this.foundRuns]
      .filter((path) => !summaries.has(path))
      .map((path) => new RunFolder(path))) {
      if (!folder.exists()) continue;
      const run = summarise(folder);
      const configPath = run.record && resolve(folder.path, run.record.configFile);
      // A run that is damaged later stays where it was listed. Other programs' run.json files belong nowhere.
      const home = configPath ?? this.findRun(folder.path)?.experiment.configPath;
      if (home === undefined) {
        this.foundRuns.delete(folder.path);
        continue;
      }
      const experiment = experiments.find((candidate) => candidate.configPath === home);
      if (experiment) experiment.runs.push(run);
      else
        experiments.push({
          configPath: home,
          name: experimentName(home),
          runs: [run],
          isMissing: !existsSync(home),
        });
    }
    for (const { runs } of experiments) runs.sort(byAge);

    const flatten = (list: Experiment[]): unknown[] =>
      list.flatMap(({ configPath, isMissing, runs }) => [configPath, isMissing, ...runs]);
    const [before, after] = [flatten(this.experiments), flatten(experiments)];
    this.summaries = summaries;
    if (before.length === after.length && before.every((item, k) => item === after[k])) return;
    this.experiments = experiments;
    this.changed.fire();
  }

  private isSearchDue(): boolean {
    return this.experiments.length > 0 && Date.now() - this.lastSearchMs > SEARCH_INTERVAL_MS;
  }

  dispose(): void {
    clearInterval(this.poll);
    clearTimeout(this.pendingSearch);
    clearTimeout(this.pendingRefresh);
    vscode.Disposable.from(...this.subscriptions).dispose();
  }
}

export function isConfig({ uri }: vscode.TextDocument): boolean {
  return uri.scheme === 'file' && uri.path.endsWith(CONFIG_SUFFIX);
}

/** Newest first. One that is still training counts once it has stored a model. */
export function runsWithModels({ runs }: Experiment): RunSummary[] {
  return runs.filter(({ modelStamp }) => modelStamp !== undefined);
}
