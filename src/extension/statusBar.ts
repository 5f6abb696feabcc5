import * as vscode from 'vscode';
import { formatDuration } from '../config/wording';
import { withoutIcons } from './notify';
import type { Workbench } from './state/workbench';

/** Shows the running job's progress, and opens its dashboard on a click. */
export function registerStatusBar({ queue }: Workbench): vscode.Disposable {
  const item = vscode.window.createStatusBarItem('wglasdi.progress', vscode.StatusBarAlignment.Left);
  item.name = 'WgLaSDI Progress';
  const update = (): void => {
    const job = queue.jobs.at(0);
    if (!job) return item.hide();
    const { fraction = 0, stage = 'starting', remainingSeconds } = job.progress ?? {};
    const waiting = queue.jobs.length > 1 ? `, ${queue.jobs.length - 1} queued` : '';
    item.text = `$(sync~spin) ${withoutIcons(job.name)}: ${job.isStopping ? 'stopping' : `${job.kind} ${Math.floor(100 * fraction)} %`}${waiting}`;
    item.tooltip = `WgLaSDI: ${stage}${remainingSeconds === undefined ? '' : `, about ${formatDuration(remainingSeconds)} left`}`;
    item.command = {
      command: 'wglasdi.openDashboard',
      title: 'Open Dashboard',
      arguments: [{ configPath: job.configPath, runPath: job.run }],
    };
    item.show();
  };
  return vscode.Disposable.from(item, queue.onDidChange(update));
}
