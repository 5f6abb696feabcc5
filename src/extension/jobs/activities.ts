import * as vscode from 'vscode';
import { requestStop, isStopRequested } from '../../runs/stopRequest';
import type { RunSummary } from '../state/runSummary';
import type { Workbench } from '../state/workbench';
import type { Job } from './jobQueue';

/** Work that is under way or waiting, whoever started it. */
export interface Activity extends Omit<Job, 'perform' | 'order' | 'key' | 'orderedMs'> {
  stop(): void;
}

/** The process that trains or evaluates a run, and how far it is. */
export function workOn({
  record,
  evaluating,
}: RunSummary): (Pick<Job, 'kind' | 'progress'> & { processId?: number }) | undefined {
  if (record?.status === 'running')
    return { kind: 'training', progress: record.progress, processId: record.owner?.pid };
  return evaluating && { kind: 'evaluating', progress: evaluating.progress, processId: evaluating.owner.pid };
}

/** This window's running job, the work of an earlier window, another one or a terminal, and then the jobs that wait. */
export function activities({ queue, catalog }: Workbench): Activity[] {
  const own = queue.jobs.map((job) => ({ ...job, stop: (): void => queue.stop(job) }));
  const others = catalog.experiments.flatMap(({ name, configPath, runs }) =>
    runs.flatMap((run): Activity[] => {
      const [work, { folder }] = [workOn(run), run];
      if (!work || queue.isOwnProcess(work.processId)) return [];
      const [isStopping, stop] = [isStopRequested(folder), (): void => requestStop(folder)];
      return [{ ...work, name, configPath, run: folder.path, isStarted: true, isStopping, stop }];
    }),
  );
  return [...own, ...others].sort((a, b) => Number(!a.isStarted) - Number(!b.isStarted));
}

/** Calls `listener` whenever they may have changed, and once at the start. */
export function onActivity(workbench: Workbench, listener: (all: Activity[]) => void): vscode.Disposable {
  const update = (): void => listener(activities(workbench));
  update();
  return vscode.Disposable.from(workbench.queue.onDidChange(update), workbench.catalog.onDidChange(update));
}
