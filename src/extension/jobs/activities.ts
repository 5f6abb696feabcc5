import * as vscode from 'vscode';
import { requestStop, isStopRequested } from '../../runs/stopRequest';
import type { Workbench } from '../state/workbench';
import type { Job } from './jobQueue';

/** Work that is under way or waiting, whoever started it. */
export interface Activity extends Omit<Job, 'perform'> {
  stop(): void;
}

/** This window's jobs, and then the runs that an earlier window, another one or a terminal is training. */
export function activities({ queue, catalog }: Workbench): Activity[] {
  const own = queue.jobs.map((job) => ({ ...job, stop: (): void => queue.stop(job) }));
  const others = catalog.experiments.flatMap(({ name, configPath, runs }) =>
    runs
      .filter(({ record }) => record?.status === 'running' && !queue.isOwnProcess(record.owner?.pid))
      .map(({ folder, record }): Activity => ({
        kind: 'training',
        name,
        configPath,
        run: folder.path,
        progress: record?.progress,
        isStopping: isStopRequested(folder),
        stop: () => requestStop(folder),
      })),
  );
  return [...own, ...others];
}

/** Calls `listener` whenever they may have changed, and once at the start. */
export function onActivity(workbench: Workbench, listener: (all: Activity[]) => void): vscode.Disposable {
  const update = (): void => listener(activities(workbench));
  update();
  return vscode.Disposable.from(workbench.queue.onDidChange(update), workbench.catalog.onDidChange(update));
}
