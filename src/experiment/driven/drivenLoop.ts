import { InputError } from '../../config/inputError';
import { inputNames } from '../../config/problemSchema';
import type { Config } from '../../config/schema';
import { formatPercent, formatPoint } from '../../config/wording';
import { describeActivity } from '../../messages/progress';
import type { Monitor } from '../../models/progress';
import { maximum } from '../../numerics/vector';
import type { Problem } from '../../problems/problem';
import { appraise } from '../../rom/assess';
import { underHistory } from '../../rom/underHistory';
import type { Sample } from '../../runs/records';
import { candidateHistories, firstHistories } from '../../sampling/historyPicks';
import { buildDrivenDataset, type DrivenObservation } from '../../space/drivenDataset';
import { fitDrivenModel, type DrivenFit } from '../../training/fitDrivenModel';
import { checkTogether, NOTHING_TO_LEARN } from '../checkCases';
import { Intake } from '../intake';
import type { Reporter } from '../progress/reporter';
import { readCheckpoint, writeCheckpoint, type Checkpoint } from '../resuming/checkpoint';
import { fitSettingsOf } from '../settings';
import type { WorkerPool } from '../workers/workerPool';
import { finishDrivenRun, storeProvisional, type DrivenRound } from './finishDrivenRun';

/** A round adds this share of the samples so far, as each is a whole training. */
const GROWTH = 1 / 3;
/** Of a round's part of the progress bar. */
const SOLVING_SHARE = 0.05;

/** Solve, fit, and with a solver pick the histories under which the folds' systems disagree most. Data are one round. */
export class DrivenLoop {
  private readonly state: Checkpoint;
  private readonly intake: Intake;
  private done = 0;

  constructor(
    private readonly config: Config,
    private readonly problem: Problem,
    private readonly workers: WorkerPool,
    private readonly reporter: Reporter,
  ) {
    const first =
      problem.cases?.train.slice(0, config.sampling.samples) ?? firstHistories(config, problem.given?.train);
    this.state = readCheckpoint(reporter.run, config, first);
    this.intake = new Intake(config, problem, workers, reporter, this.state);
  }

  async run(): Promise<void> {
    try {
      while (await this.round());
    } finally {
      this.intake.observations.clear();
    }
  }

  /** Returns whether another round is due. */
  private async round(): Promise<boolean> {
    const { config, problem, state, reporter, workers } = this;
    const { samples: budget, targetError } = config.sampling;
    const [from, to] = [
      this.done,
      (this.done = problem.cases ? 1 : Math.min(state.samples.length / budget, 1) ** 2),
    ];
    await this.intake.takeNewSamples((share) => from + (to - from) * SOLVING_SHARE * share);
    const round = await this.fit(
      (share) => from + (to - from) * (SOLVING_SHARE + (0.98 - SOLVING_SHARE) * share),
    );

    const room = budget - state.samples.length;
    const ranked = problem.histories && (room > 0 || targetError !== undefined) ? this.ranked(round) : [];
    state.targetMet = ranked.length > 0 && maximum(ranked.map(({ high }) => high)) <= (targetError ?? 0);
    if (room <= 0 || ranked.length === 0 || state.targetMet) {
      await finishDrivenRun({ ...round, problem, workers, state });
      return false;
    }
    storeProvisional(round);
    for (const { sample } of ranked.slice(0, Math.min(Math.ceil(GROWTH * state.samples.length), room))) {
      const count = state.samples.push(sample);
      reporter.note(
        `Sample ${count}: ${formatPoint(sample.parameters)} (estimated scaled error ${formatPercent(sample.indicator ?? NaN)} before it)`,
      );
    }
    writeCheckpoint(reporter.run, state);
    return true;
  }

  private async fit(fractionAt: (share: number) => number): Promise<DrivenRound> {
    const { config, reporter } = this;
    const [observations, names] = [
      this.intake.observations.all as DrivenObservation[],
      inputNames(config.problem),
    ];
    for (const note of checkTogether(observations, config, this.problem)) reporter.note(`warning: ${note}`);
    reporter.progress('finding the basis');
    const dataset = await reporter.timed('basis', () =>
      buildDrivenDataset(observations, names, config.parameters, config.refinements),
    );
    if (!dataset) throw InputError.at(undefined, NOTHING_TO_LEARN);
    const monitor: Monitor = ({ activity, fraction }) =>
      reporter.step(describeActivity(activity), fractionAt(fraction));
    const roundOf = (fit: DrivenFit): DrivenRound => ({ config, reporter, observations, dataset, fit });
    // The model of an earlier round is better than a quick one of this.
    const onFirstModel =
      reporter.record.firstModelSeconds === undefined
        ? (fit: DrivenFit): void => storeProvisional(roundOf(fit))
        : undefined;
    const options = { monitor, threads: this.workers.helpers, onFirstModel };
    return roundOf(
      await reporter.timed('training', () => fitDrivenModel(dataset, fitSettingsOf(config), options)),
    );
  }

  /** New histories at new points, the least certain first. */
  private ranked({ fit: { model } }: DrivenRound): { sample: Sample; high: number; error: number }[] {
    const { config, problem, state, reporter } = this;
    reporter.progress('scoring candidates');
    const tried = state.samples.length + state.failures.length + (state.setAside?.length ?? 0);
    return candidateHistories(config, tried)
      .flatMap((parameters) => {
        const history = problem.histories?.at(parameters);
        if (!history) return [];
        const { error, high } = appraise(underHistory(model, history), parameters).estimate;
        return { sample: { parameters, origin: 'greedy' as const, indicator: error }, error, high };
      })
      .sort((a, b) => b.error - a.error || 0);
  }
}
