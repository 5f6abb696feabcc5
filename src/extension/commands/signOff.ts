import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import * as vscode from 'vscode';
import { ForegroundWork } from '../jobs/foregroundWork';
import { notify } from '../notify';
import type { Workbench } from '../state/workbench';
import { isFinished, resolveRun, type Target } from './targets';
import { requireTrust } from './trust';

/** Writes a run's report, and shows it in a tab: over Remote-SSH, no browser can open the file. */
export async function writeReport(workbench: Workbench, target: Target): Promise<void> {
  const found = requireTrust() && (await resolveRun(workbench, target, 'finished run', isFinished));
  if (!found) return;
  const { experiment, run } = found;
  const chosen = await vscode.window.showSaveDialog({
    saveLabel: 'Write Report',
    defaultUri: vscode.Uri.file(join(dirname(experiment.configPath), `${experiment.name}-${run.name}.html`)),
    filters: { HTML: ['html'] },
  });
  if (!chosen) return;
  const path = /\.html?$/i.test(chosen.fsPath) ? chosen.fsPath : `${chosen.fsPath}.html`;
  const request = {
    run: run.folder.path,
    path,
    configPath: experiment.isMissing ? undefined : experiment.configPath,
  };
  const work = new ForegroundWork(workbench);
  const warnings = await work
    .withProgress('Writing the report', 'writeReport', request)
    .finally(() => work.worker.dispose());
  if (!warnings) return;
  const options = { enableScripts: true, localResourceRoots: [] };
  const { webview } = vscode.window.createWebviewPanel(
    'wglasdi.report',
    basename(path),
    vscode.ViewColumn.Active,
    options,
  );
  webview.html = readFileSync(path, 'utf8');
  notify(
    warnings.length > 0 ? 'warning' : 'info',
    `Wrote ${path}${warnings.map((one) => `. Warning: ${one}`).join('') || '.'}`,
  );
}
