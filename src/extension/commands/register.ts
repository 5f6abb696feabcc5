import * as vscode from 'vscode';
import { messageOf } from '../../config/inputError';
import type { Dashboard } from '../dashboard/dashboard';
import type { PreviewTab } from '../dashboard/previewTab';
import { notify } from '../notify';
import type { Workbench } from '../state/workbench';
import { addOutput } from './addOutput';
import { markCase } from './markCase';
import { newExperiment } from './newExperiment';
import { newFromData } from './newFromData';
import { ReportCommands } from './reportCommands';
import { RunCommands } from './runCommands';
import { showSolveLog } from './solveLog';
import { writeReport } from './signOff';
import { toTarget, type Target } from './targets';
import { TrainingCommands } from './trainingCommands';

/** `all` holds every selected row of the tree, or else just the target. */
type Handler = (target: Target, all: Target[]) => unknown;

export function registerCommands(
  workbench: Workbench,
  { dashboard, explorer, preview }: { dashboard: Dashboard; explorer: Dashboard; preview: PreviewTab },
  extensionId: string,
): vscode.Disposable {
  const training = new TrainingCommands(workbench, dashboard);
  const runs = new RunCommands(workbench, dashboard, explorer);
  const reports = new ReportCommands(workbench, dashboard);
  const handlers: Record<string, Handler> = {
    train: (target) => training.train(target),
    stop: (target) => training.stop(target),
    resume: (target) => training.resume(target),
    evaluate: (target) => training.evaluate(target),
    addSamples: (target) => training.addSamples(target),
    sweep: (target) => reports.sweep(target),
    optimise: (target) => reports.optimise(target),
    checkOptimum: (target) => reports.checkOptimum(target),
    calibrate: (target) => reports.calibrate(target),
    addOutput: (target) => addOutput(workbench, target),
    showSolveLog: (target) => showSolveLog(workbench, target, dashboard.editorColumn),
    markCase,
    select: (target) => runs.select(target),
    openDashboard: (target) => runs.openDashboard(target, false),
    explore: (target) => runs.openDashboard(target, true),
    openExplorer: (target) => runs.openExplorer(target),
    compare: (_, all) => runs.compare(all),
    export: (target) => runs.export(target),
    exportFmu: (target) => runs.export(target, 'fmu'),
    writeReport: (target) => writeReport(workbench, target),
    rename: (target) => runs.rename(target),
    reveal: (target) => runs.reveal(target),
    showLog: (target) => runs.showLog(target),
    delete: (_, all) => runs.delete(all),
    refresh: () => workbench.catalog.search(),
    newExperiment: () => newExperiment(workbench),
    // The file explorer's menu gives a folder or a file of data, in the place of a config.
    previewData: ({ configPath }) => preview.show(configPath),
    newFromData: ({ configPath }) => newFromData(workbench, configPath),
    getStarted: () =>
      vscode.commands.executeCommand('workbench.action.openWalkthrough', `${extensionId}#firstModel`),
  };
  const registrations = Object.entries(handlers).map(([name, handler]) =>
    vscode.commands.registerCommand(`wglasdi.${name}`, async (first: unknown, selected: unknown) => {
      try {
        await handler(toTarget(first), (Array.isArray(selected) ? selected : [first]).map(toTarget));
      } catch (error) {
        notify('error', messageOf(error));
      }
    }),
  );
  return vscode.Disposable.from(...registrations);
}
