import * as vscode from 'vscode';
import { formatDuration } from '../config/wording';
import { onActivity, type Activity } from './jobs/activities';
import { withoutIcons } from './notify';
import type { Workbench } from './state/workbench';

/** Shows the running job's progress, which opens its dashboard on a click, and a button that stops it. */
export function registerStatusBar(workbench: Workbench): vscode.Disposable {
  const item = vscode.window.createStatusBarItem('wglasdi.progress', vscode.StatusBarAlignment.Left);
  item.name = 'WgLaSDI Progress';
  const stop = vscode.window.createStatusBarItem('wglasdi.stop', vscode.StatusBarAlignment.Left);
  Object.assign(stop, {
    name: 'WgLaSDI Stop',
    text: '$(debug-stop)',
    tooltip: 'Stop WgLaSDI',
    command: 'wglasdi.stop',
  });
  stop.accessibilityInformation = { label: 'Stop WgLaSDI', role: 'button' };
  const update = (all: Activity[]): void => {
    const job = all.at(0);
    if (!job) return [item, stop].forEach((one) => one.hide());
    const { fraction = 0, stage = 'starting', remainingSeconds } = job.progress ?? {};
    const waiting = all.length > 1 ? `, and ${all.length - 1} more` : '';
    item.text = `$(sync~spin) ${withoutIcons(job.name)}: ${job.isStopping ? 'stopping' : `${job.kind} ${Math.floor(100 * fraction)} %`}${waiting}`;
    item.tooltip = `WgLaSDI: ${stage}${remainingSeconds === undefined ? '' : `, about ${formatDuration(remainingSeconds)} left`}`;
    item.command = {
      command: 'wglasdi.openDashboard',
      title: 'Open Dashboard',
      arguments: [{ configPath: job.configPath, runPath: job.run }],
    };
    item.show();
    stop.show();
  };
  return vscode.Disposable.from(item, stop, onActivity(workbench, update));
}
