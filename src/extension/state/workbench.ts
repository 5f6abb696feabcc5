import type * as vscode from 'vscode';
import type { JobQueue } from '../jobs/jobQueue';
import type { Catalog } from './catalog';
import type { ReportShelf } from './reportShelf';
import type { RunSummary } from './runSummary';
import type { Selection } from './selection';

/** What every view and command shares. */
export interface Workbench {
  extensionUri: vscode.Uri;
  workerScript: string;
  catalog: Catalog;
  selection: Selection;
  queue: JobQueue;
  reports: ReportShelf;
  log: vscode.OutputChannel;
}

/** The selected run, or else the selected experiment's newest. */
export function shownRun({ catalog, selection: { current } }: Workbench): RunSummary | undefined {
  return (
    current && (catalog.findRun(current.runPath)?.run ?? catalog.experimentOf(current.configPath).runs.at(0))
  );
}
