import type * as vscode from 'vscode';
import type { JobQueue } from '../jobs/jobQueue';
import type { Catalog } from './catalog';
import type { Selection } from './selection';

/** What every view and command shares. */
export interface Workbench {
  extensionUri: vscode.Uri;
  workerScript: string;
  catalog: Catalog;
  selection: Selection;
  queue: JobQueue;
  log: vscode.OutputChannel;
}
