import { dirname, join } from 'node:path';
import * as vscode from 'vscode';
import type { OutputConfigs } from '../../config/outputSchema';
import { formatPoint } from '../../config/wording';
import { formatCsv } from '../../formats/text/table';
import type { Point } from '../../parameters/ranges';
import type { Reports } from '../../protocol/dashboardMessages';
import type { Asked } from '../../protocol/workerMessages';
import type { Dashboard } from '../dashboard/dashboard';
import { ForegroundWork } from '../jobs/foregroundWork';
import { notify } from '../notify';
import { runsWithModels, type FoundRun } from '../state/catalog';
import type { Origin } from '../state/reportShelf';
import { shownRun, type Workbench } from '../state/workbench';
import { writeOutput } from './addOutput';
import { inputNames } from '../../config/problemSchema';
import { askForGoal, askForHistory, askForMeasurements, askForOutput, askForSamples } from './reportPrompts';
import { resolveConfig, resolveRun, type Target } from './targets';
import { requireTrust } from './trust';

/** A run's model, opened in a child process with the config's outputs. */
interface Opened extends FoundRun {
  work: ForegroundWork;
  origin: Origin;
  asked: Asked;
  /** The outputs that are numbers. */
  scalars: string[];
  /** Outputs to offer where there is no such one. */
  usual: OutputConfigs;
}

async function open(found: FoundRun, work: ForegroundWork): Promise<Opened> {
  const { experiment, run } = found;
  const configPath = experiment.isMissing ? undefined : experiment.configPath;
  await vscode.workspace.textDocuments
    .find(({ uri, isDirty }) => isDirty && uri.fsPath === configPath)
    ?.save();
  const { outputs, ...names } = await work.worker.call('outputs', { run: run.folder.path, configPath });
  return {
    ...found,
    ...names,
    work,
    origin: { run, configPath, outputs },
    asked: { run: run.folder.path, outputs },
  };
}

/** A sweep and an optimisation need an output that is a number. If there is none, the user picks one for the config. */
async function withScalar(opened: Opened): Promise<Opened | undefined> {
  const { experiment, run, work, asked, scalars, usual } = opened;
  if (scalars.length > 0) return opened;
  if (experiment.isMissing)
    throw new Error(`${experiment.configPath} is gone, and ${run.name} has no output that is a number.`);
  const free = Object.entries(usual).filter(([name]) => !Object.hasOwn(asked.outputs, name));
  const picked = await askForOutput(Object.fromEntries(free));
  if (!picked) return undefined;
  await writeOutput(await vscode.workspace.openTextDocument(experiment.configPath), ...picked);
  return open({ experiment, run }, work);
}

/** The commands that put a model to work. Each ends in a card of the dashboard. */
export class ReportCommands {
  /** As last typed, for each config. Limits that could not be met are then quick to mend. */
  private readonly limits = new Map<string, string[] | undefined>();

  constructor(
    private readonly workbench: Workbench,
    private readonly dashboard: Dashboard,
  ) {}

  sweep(target: Target): Promise<void> {
    return this.withModel(target, 'a number', async (opened) => {
      const { work, asked, origin, experiment } = opened;
      const samples = await askForSamples();
      const swept =
        samples && (await work.withProgress(`Sweeping ${experiment.name}`, 'sweep', { ...asked, samples }));
      if (!swept) return;
      this.workbench.reports.put('sweep', { ...swept, origin });
      this.show(opened, 'sweep');
    });
  }

  optimise(target: Target): Promise<void> {
    return this.withModel(target, 'a number', async (opened) => {
      const { work, asked, origin, scalars, experiment, run } = opened;
      const parameters = Object.entries(run.folder.readConfig().parameters);
      const numeric = parameters.flatMap(([name, { values }]) => (values ? [] : name));
      const goal = await askForGoal(scalars, numeric, this.limits.get(experiment.configPath));
      if (!goal) return;
      this.limits.set(experiment.configPath, goal.limits);
      const report = await work.withProgress(`Optimising ${experiment.name}`, 'optimise', { ...asked, goal });
      if (!report) return;
      this.workbench.reports.put('optimum', { report, origin });
      this.show(opened, 'optimum', report.parameters);
    });
  }

  calibrate(target: Target): Promise<void> {
    return this.withModel(target, 'no output', async (opened) => {
      const { work, asked, origin, experiment } = opened;
      const given = await askForMeasurements(dirname(experiment.configPath));
      const report =
        given &&
        (await work.withProgress(`Calibrating ${experiment.name}`, 'calibrate', { ...asked, ...given }));
      if (!report) return;
      this.workbench.reports.put('calibration', { report, origin });
      this.show(opened, 'calibration', report.point);
    });
  }

  /** Solves once at the optimum that the dashboard shows. */
  async checkOptimum({ runPath }: Target): Promise<void> {
    const { catalog, reports } = this.workbench;
    const run = catalog.findRun(runPath)?.run;
    const shelved = run && reports.of(run).optimum;
    if (!shelved || shelved.isBeingChecked || !requireTrust()) return;
    const [{ report: optimum, origin }, work] = [shelved, new ForegroundWork(this.workbench)];
    const request = {
      run: run.folder.path,
      outputs: origin.outputs,
      configPath: origin.configPath,
      inputs: origin.inputs,
      optimum,
    };
    shelved.isBeingChecked = true;
    try {
      const report = await work.withProgress(
        `Solving at ${formatPoint(optimum.parameters)}`,
        'checkOptimum',
        request,
      );
      // A solve can take long enough for another optimum to be found meanwhile.
      if (report && reports.of(run).optimum === shelved) reports.put('optimum', { report, origin });
    } finally {
      shelved.isBeingChecked = false;
      work.worker.dispose();
    }
  }

  async saveSweep({ runPath }: Target): Promise<void> {
    const found = this.workbench.catalog.findRun(runPath);
    const rows = found && this.workbench.reports.of(found.run).sweep?.rows;
    if (!rows) return;
    const defaultUri = vscode.Uri.file(join(dirname(found.experiment.configPath), 'sweep.csv'));
    const uri = await vscode.window.showSaveDialog({ defaultUri });
    if (uri) await vscode.workspace.fs.writeFile(uri, Buffer.from(formatCsv(rows)));
  }

  /** The target's run, or else the one that the dashboard shows of the open config, or else its newest with a model. */
  private async runOf(target: Target): Promise<FoundRun | undefined> {
    const { workbench } = this;
    if (target.runPath !== undefined)
      return resolveRun(workbench, target, 'run with a model', ({ modelStamp }) => modelStamp !== undefined);
    const configPath = await resolveConfig(workbench, target);
    if (!configPath) return undefined;
    workbench.catalog.refresh();
    const experiment = workbench.catalog.experimentOf(configPath);
    const runs = runsWithModels(experiment);
    const run = runs.find((one) => one === shownRun(workbench)) ?? runs.at(0);
    if (!run)
      notify('info', `${experiment.name} has no model yet.`, { Train: ['wglasdi.train', { configPath }] });
    return run && { experiment, run };
  }

  private async withModel(
    target: Target,
    needs: 'a number' | 'no output',
    use: (opened: Opened) => Promise<void>,
  ): Promise<void> {
    const found = requireTrust() && (await this.runOf(target));
    if (!found) return;
    const work = new ForegroundWork(this.workbench);
    try {
      const opened = await open(found, work);
      const ready = needs === 'a number' ? await withScalar(opened) : opened;
      const isDriven = inputNames(found.run.folder.readConfig().problem).length > 0;
      const inputs =
        ready && isDriven ? await askForHistory(dirname(found.experiment.configPath)) : undefined;
      if (ready && (inputs !== undefined || !isDriven))
        await use({ ...ready, asked: { ...ready.asked, inputs }, origin: { ...ready.origin, inputs } });
    } finally {
      work.worker.dispose();
    }
  }

  private show({ experiment: { configPath }, run }: FoundRun, reveal: keyof Reports, point?: Point): void {
    this.workbench.selection.set({ configPath, runPath: run.folder.path, point }, 'command');
    this.dashboard.show({ reveal });
  }
}
