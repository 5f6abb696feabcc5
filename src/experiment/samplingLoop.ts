import { InputError } from '../config/inputError';
import { isBuiltIn } from '../config/problemSchema';
import type { Config } from '../config/schema';
import { formatNumber, formatPercent, formatPoint, plural } from '../config/wording';
import { describeActivity } from '../messages/progress';
import type { Monitor } from '../models/progress';
import type { FitSettings } from '../models/settings';
import { pointKey, START, type Point } from '../parameters/ranges';
import { hasResidual, type Problem } from '../problems/problem';
import type { Model } from '../rom/model';
import type { RunRecord } from '../runs/records';
import { foresee, marginFrom, overshootsOf } from '../sampling/foresight';
import { greedyRound, type RoundOutcome } from '../sampling/greedy';
import { clearOf, initialPoints } from '../sampling/initialSamples';
import type { Dataset, Domain } from '../space/dataset';
import { chooseSpace } from '../training/chooseSpace';
import { fitModel, type FitResult, type PreviousRound } from '../training/fitModel';
import { checkStartsDiffer, checkTogether, NOTHING_TO_LEARN } from './checkCases';
import { FrontContest } from './alignedRound';
import { Intake, pointsOf } from './intake';
import { finishRun } from './finishRun';
import type { Reporter } from './progress/reporter';
import { Schedule } from './progress/schedule';
import { TrainingCharts } from './progress/trainingCharts';
import { ProvisionalModels } from './provisionalModels';
import { readCheckpoint, writeCheckpoint, type Checkpoint } from './resuming/checkpoint';
import { Scorer } from './scorer';
import { doubtedCases } from './screening';
import { fitSettingsOf, leadingMeasure } from './settings';
import type { FittedRound } from './storeModel';

import type { WorkerPool } from './workers/workerPool';

/** The most training that a crash can cost. A stop costs none. */
const CHECKPOINT_INTERVAL_MS = 60_000;
/** A search whose first stage takes less than this ends too soon for a provisional model to be of use. */
const BRIEF_SEARCH_MS = 4000;

/** A solver's run keeps the start that it has begun to solve. Laid out anew for a larger budget, it would waste those solves. */
function startOf(config: Config, problem: Problem, { samples, failures }: RunRecord): Point[] {
  const begun = pointsOf(samples.filter(({ origin }) => origin === 'initial'));
  if (begun.length > 0 && !failures?.length && !problem.cases && !problem.given?.train.length) return begun;
  const { train = [], test = [] } = problem.given ?? {};
  const untrained = test.filter((point) => !train.some((one) => pointKey(one) === pointKey(point)));
  return clearOf(untrained, initialPoints(config, problem.cases?.train, train, hasResidual(problem)), config);
}

/**
 * The greedy loop of the paper's section 3.4: solve, fit, score the candidates, pick, repeat. Grid sampling is
 * a single round. The paper goes on with one training every N_up epochs; here that is so where only
 * networks are asked for. Under "auto", each round fits a linear model.
 */
export class SamplingLoop {
  private readonly state: Checkpoint;
  private readonly intake: Intake;
  private readonly domain: Domain;
  private readonly settings: FitSettings;
  private readonly schedule: Schedule;
  private readonly charts: TrainingCharts;
  private readonly provisional = new ProvisionalModels();
  private lastWarning?: string;

  constructor(
    private readonly config: Config,
    private readonly problem: Problem,
    private readonly workers: WorkerPool,
    private readonly reporter: Reporter,
  ) {
    const state = readCheckpoint(reporter.run, config, startOf(config, problem, reporter.record));
    this.state = state;
    this.intake = new Intake(config, problem, workers, reporter, state);
    this.settings = fitSettingsOf(config);
    // A problem's exact initial state is tied to the denoised starts after the fit, so the folds need not stand in for it.
    const isStartRaw = !!problem.initialState && !config.refinements.noiseEstimate;
    const hasInitialStates = isStartRaw || !!problem.cases?.train.some((point) => START in point);
    this.domain = { ranges: config.parameters, hasInitialStates };
    this.schedule = new Schedule(config, state.samples.filter(({ origin }) => origin === 'initial').length);
    this.charts = new TrainingCharts(reporter.run, state.epoch + (state.descent?.adam.steps ?? 0));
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
    const { config, problem, state, reporter, schedule, domain } = this;
    const observations = this.intake.observations.all;
    await this.intake.takeNewSamples((share) => schedule.solving(share));
    const warning = checkTogether(observations, config, problem).at(0);
    if (warning && warning !== this.lastWarning) reporter.note(`warning: ${(this.lastWarning = warning)}`);
    reporter.progress('finding the basis');
    const dataset = await reporter.timed('basis', () =>
      chooseSpace(observations, domain, config.refinements, this.settings),
    );
    if (!dataset) throw InputError.at(undefined, NOTHING_TO_LEARN);
    const { cases } = problem;
    if (cases) checkStartsDiffer(dataset, config, (point) => cases.rowOf(point));
    const usable = cases ? cases.train.length - (state.setAside?.length ?? 0) : Infinity;
    const isFull =
      state.samples.length >= Math.min(config.sampling.samples, usable) || config.sampling.type === 'grid';
    const isLast = isFull || state.targetMet || !!state.isExhausted;
    const fronts = new FrontContest(
      config,
      problem,
      (space, fit) => reporter.timed('scoring', () => this.scored(space, fit, isLast)),
      this.workers.helpers,
    );
    const result = await this.fit(dataset, isLast, fronts);
    const fitted = await fronts.scored(dataset, result);
    if (!isLast) await reporter.timed('scoring', () => this.provisional.offer(() => fitted));
    const overshoots = this.checkPicks(fitted.scorer.model);
    // The full training after a met target gives another model, which has to meet it too.
    const outcome = isFull ? undefined : await reporter.timed('scoring', () => this.score(fitted.scorer));
    if (outcome && (!isLast || outcome.picks.length > 0)) {
      if (config.sampling.targetError !== undefined)
        Object.assign(state, { overshoots, foreseen: foresee(fitted.scorer.model, pointsOf(outcome.picks)) });
      this.advance({ frame: fitted.dataset.frame, choices: result.choices, ...result.handOver }, outcome);
      return true;
    }
    const best = await fronts.winner(fitted);
    if (best.unaligned) this.charts.onFitted(best.result.surrogate, best.dataset);
    await finishRun({ ...best, problem, workers: this.workers, schedule, state });
    return false;
  }

  /** The fit with its error estimates, calibrated on the folds. */
  private async scored(dataset: Dataset, result: FitResult, isLast: boolean = false): Promise<FittedRound> {
    const { config, problem, workers, reporter, domain, state } = this;
    const observations = this.intake.observations.all;
    const doubted =
      isLast && !isBuiltIn(config.problem)
        ? doubtedCases(problem, config.parameters, observations)
        : undefined;
    const fitted = { observations, dataset, result, doubted };
    const scorer = await Scorer.of(config, problem, workers, fitted, pointsOf(state.failures));
    return { config, reporter, domain, ...fitted, scorer };
  }

  private async fit(dataset: Dataset, isLast: boolean, fronts: FrontContest): Promise<FitResult> {
    const { state, reporter } = this;
    const startedMs = performance.now();
    let [savedMs, steppedMs] = [startedMs, startedMs];
    const monitor: Monitor = async ({ activity, fraction, epoch }) => {
      if (epoch) this.charts.onEpoch(epoch, dataset);
      try {
        await reporter.step(
          describeActivity(activity),
          this.schedule.fitting(state.samples.length, isLast, fraction),
        );
      } finally {
        const main = epoch?.trial ? undefined : epoch;
        // What follows the last step may be stopped too, or fail.
        if (
          main &&
          (reporter.isStopping || main.isLastStep || performance.now() - savedMs > CHECKPOINT_INTERVAL_MS)
        ) {
          writeCheckpoint(reporter.run, { ...state, descent: main.descent });
          savedMs = performance.now();
        }
        // The time before a stage's first step went into judging the stage before it.
        steppedMs = reporter.charge(main && main.descent.adam.steps > 1 ? 'training' : 'choices', steppedMs);
      }
    };
    const result = await fitModel(dataset, this.settings, {
      isLast,
      previous: state.previous,
      monitor,
      saved: state.descent,
      threads: this.workers.helpers,
      isOutdone: async (error, make) => {
        // The contest charges its own time.
        reporter.charge('choices', steppedMs);
        const isOutdone = await fronts.outdoes(dataset, error, () => reporter.timed('choices', make));
        steppedMs = performance.now();
        return isOutdone;
      },
      onProvisional: async (early, ahead) => {
        if (ahead === 'search' && performance.now() - startedMs < BRIEF_SEARCH_MS) return;
        await this.provisional.offer(async () => {
          const result = await early();
          this.charts.onFitted(result.surrogate, dataset);
          return this.scored(dataset, result);
        });
      },
    });
    reporter.charge('choices', steppedMs);
    state.descent = undefined;
    if (isLast || this.charts.isDue) this.charts.onFitted(result.surrogate, dataset);
    return result;
  }

  /**
   * Compares the previous round's predictions at its picks with their solves. Returns the overshoots of all
   * rounds so far, and records the margin that follows from them. See sampling/foresight.ts.
   */
  private checkPicks(model: Model): number[] {
    const { overshoots = [], foreseen, previous, samples } = this.state;
    const latest =
      foreseen && previous ? overshootsOf(foreseen, previous.frame, model, pointsOf(samples)) : [];
    const all = [...overshoots, ...latest];
    this.reporter.update({ margin: marginFrom(all) });
    return all;
  }

  /** Scores the candidates, and picks the next samples. */
  private score(scorer: Scorer): Promise<RoundOutcome> {
    const { config, state, reporter, problem } = this;
    return greedyRound({
      config,
      model: scorer.model,
      hasResidual: hasResidual(problem),
      // A pick at one of the user's test cases would train on it.
      taken: [
        ...pointsOf([...state.samples, ...state.failures, ...(state.setAside ?? [])]),
        ...(problem.given?.test ?? []),
      ],
      subset: state.subset,
      margin: reporter.record.margin,
      score: (points) => scorer.estimates(points, () => reporter.progress('scoring candidates')),
      pool: problem.cases?.train,
    });
  }

  /** Adds the picks to the samples, and writes the checkpoint from which the next round starts. */
  private advance(
    previous: PreviousRound,
    { round, picks, subset, isTargetMet, largestError }: RoundOutcome,
  ): void {
    const { state, reporter, config } = this;
    const room = config.sampling.samples - state.samples.length;
    const added = picks.slice(0, room);
    state.rounds = [...state.rounds.filter(({ samples }) => samples < round.samples), round];
    state.samples.push(...added);
    Object.assign(state, {
      spare: picks.slice(room),
      subset,
      epoch: this.charts.epoch,
      targetMet: isTargetMet,
      isExhausted: picks.length === 0 && !isTargetMet,
      previous,
    });
    reporter.run.write('rounds', state.rounds);
    writeCheckpoint(reporter.run, state);
    const estimated = `estimated ${leadingMeasure(config)} error up to ${formatPercent(largestError)}`;
    added.forEach(({ parameters, indicator }, k) =>
      reporter.note(
        `Sample ${round.samples + k + 1}: ${formatPoint(parameters)} (indicator ${formatNumber(indicator)}, ${estimated} before it)`,
      ),
    );
    if (isTargetMet)
      reporter.note(
        `Every candidate meets the target with ${plural(round.samples, 'sample')}: ${estimated}.`,
      );
    if (state.isExhausted) reporter.note('warning: no candidate is left that is clear of the failed solves.');
  }
}
