import { dirname } from 'node:path';
import * as vscode from 'vscode';
import { pathTo, type Fresh } from '../../analysis/keptReports';
import { formatLimit } from '../../analysis/optimise/limits';
import { USUAL_SAMPLES } from '../../analysis/sweep/sampleCounts';
import type { OutputConfigs } from '../../config/outputSchema';
import { formatPoint } from '../../config/wording';
import type { ParameterRanges, Point } from '../../parameters/ranges';
import type { Reports } from '../../protocol/dashboardMessages';
import type { Asked } from '../../protocol/workerMessages';
import type { Dashboard } from '../dashboard/dashboard';
import { ForegroundWork } from '../jobs/foregroundWork';
import { notify } from '../notify';
import { runsWithModels, type FoundRun } from '../state/catalog';
import { shownRun, type Workbench } from '../state/workbench';
import { writeOutput } from './addOutput';
import { inputNames } from '../../config/problemSchema';
import { askForGoals, askForHistory, askForMeasurements, askForOutput } from './reportPrompts';
import { askForSweep } from './sweepPrompt';
import { resolveConfig, resolveRun, type Target } from './targets';
import { requireTrust } from './trust';

/** A run's model, opened in a child process with the config's outputs. */
interface Opened extends FoundRun {
  work: ForegroundWork;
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

const numericAmong = (ranges: ParameterRanges): string[] =>
  Object.entries(ranges).flatMap(([name, { values }]) => (values ? [] : name));

/** The commands that put a model to work. Each ends in a card of the dashboard. */
export class ReportCommands {
  /** As last typed, for each config. Limits that could not be met are then quick to mend. */
  private readonly limits = new Map<string, string[]>();
  /** The runs whose solver is at work on their optimum. */
  private readonly checking = new Set<string>();

  constructor(
    private readonly workbench: Workbench,
    private readonly dashboard: Dashboard,
  ) {}

  sweep(target: Target): Promise<void> {
    return this.withModel(target, 'a number', async (opened) => {
      const { work, asked, scalars, experiment, run } = opened;
      const ranges = run.folder.readConfig().parameters;
      const last = this.workbench.reports.of(run, 'sweep')?.report;
      const { samples = USUAL_SAMPLES, distributions = {}, limits = [] } = last ?? {};
      const settings = await askForSweep(ranges, [...scalars, ...numericAmong(ranges)], {
        samples,
        distributions,
        limits,
      });
      const fresh =
        settings && (await work.withProgress(`Sweeping ${experiment.name}`, 'sweep', { ...asked, settings }));
      if (fresh) this.show(opened, 'sweep', fresh);
    });
  }

  optimise(target: Target): Promise<void> {
    return this.withModel(target, 'a number', async (opened) => {
      const { work, asked, scalars, experiment, run } = opened;
      const kept = this.workbench.reports.of(run, 'optimum')?.report.limits.map(formatLimit);
      const goals = await askForGoals(
        scalars,
        numericAmong(run.folder.readConfig().parameters),
        this.limits.get(experiment.configPath) ?? kept ?? [],
      );
      if (!goals) return;
      const [{ minimise, maximise, limits }, title] = [goals, `Optimising ${experiment.name}`];
      this.limits.set(experiment.configPath, limits);
      if (minimise.length + maximise.length > 1) {
        const fresh = await work.withProgress(title, 'front', { ...asked, goals });
        return fresh && this.show(opened, 'front', fresh, fresh.report.front[fresh.report.knee].parameters);
      }
      const goal = { minimise: minimise.at(0), maximise: maximise.at(0), limits };
      const fresh = await work.withProgress(title, 'optimise', { ...asked, goal });
      if (fresh) this.show(opened, 'optimum', fresh, fresh.report.parameters);
    });
  }

  calibrate(target: Target): Promise<void> {
    return this.withModel(target, 'no output', async (opened) => {
      const { work, asked, experiment } = opened;
      const given = await askForMeasurements(dirname(experiment.configPath));
      const fresh =
        given &&
        (await work.withProgress(`Calibrating ${experiment.name}`, 'calibrate', { ...asked, ...given }));
      if (fresh) this.show(opened, 'calibration', fresh, fresh.report.point);
    });
  }

  /** Solves once at the optimum that the dashboard shows. */
  async checkOptimum({ runPath }: Target): Promise<void> {
    const { catalog, reports } = this.workbench;
    const found = catalog.findRun(runPath);
    const kept = found && reports.of(found.run, 'optimum');
    if (!kept || this.checking.has(found.run.folder.path) || !requireTrust()) return;
    const [{ experiment, run }, { report: optimum, origin }] = [found, kept];
    const request = {
      run: run.folder.path,
      outputs: origin.outputs,
      configPath: experiment.isMissing ? undefined : experiment.configPath,
      inputs: origin.inputs && pathTo(run.folder, origin.inputs),
      optimum,
    };
    const work = new ForegroundWork(this.workbench);
    this.checking.add(request.run);
    try {
      const fresh = await work.withProgress(
        `Solving at ${formatPoint(optimum.parameters)}`,
        'checkOptimum',
        request,
      );
      // A solve can take long enough for another optimum to be found meanwhile.
      if (fresh && reports.of(run, 'optimum')?.made === kept.made)
        reports.put(run, 'optimum', { ...fresh, origin });
    } finally {
      this.checking.delete(request.run);
      work.worker.dispose();
      catalog.refresh();
    }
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
        await use({ ...ready, asked: { ...ready.asked, inputs } });
    } finally {
      work.worker.dispose();
    }
  }

  private show<Kind extends keyof Reports>(
    { experiment: { configPath }, run }: FoundRun,
    reveal: Kind,
    fresh: Fresh<Kind>,
    point?: Point,
  ): void {
    this.workbench.reports.put(run, reveal, fresh);
    this.workbench.selection.set({ configPath, runPath: run.folder.path, point }, 'command');
    this.dashboard.show({ reveal });
  }
}
