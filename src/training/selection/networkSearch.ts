import type { Config } from '../../config/schema';
import { formatPercent } from '../../config/wording';
import { range } from '../../numerics/vector';
import type { Choice } from '../../rom/choice';
import { DivergenceError, throwDivergence } from '../descent/divergence';
import { hiddenWidths } from '../descent/trainer';
import { solvesCoefficients } from '../dynamics/identification';
import { ensureBackend } from '../backend/tensorBackend';
import type { Hyperparameters } from '../latentFit';
import { simplestOf, withChoices } from './choices';
import type { ModelSelection, Ensemble } from './modelSelection';
import { MainTraining, type NetworkOutcome, type Plan, type Round } from './mainTraining';
import { AFTER_TRAINING, foldTrainingJob, NetworkTrials, plannedTrials, type Trial } from './networkTrials';
import { followsThePaper, openParts } from './openParts';
import { searchClosedForm } from './structureSearch';
import type { Tuner } from './tuner';
import type { Judged } from './validator';

/** Small networks are not tried against a closed-form model within this factor of the floor: too little is left to gain. */
const NEAR_FLOOR = 1.5;
/**
 * Small networks get full trials if a screening one brings their ODE within this factor of the closed-form one.
 * It is over 1 because a full trial is five times as long.
 */
const WITHIN_REACH = 1.5;
/**
 * A trial goes on to the other folds, which costs a training each, only if it brings the errors of both the ODE
 * and the stack down to this fraction of the closed-form model's.
 */
const TRIAL_ERROR_RATIO = 0.9;
/** Networks must beat the closed-form model by this fraction. They have more ways to fit the folds by chance. */
const NETWORK_MARGIN = 0.15;

/**
 * Networks trained on all samples may stray by this many times the fold error. It is over 1 because the folds'
 * models have that error themselves.
 */
const TOLERATED_DISAGREEMENT = 1.5;

/** Architectures are compared when training begins, and again once all samples are in. */
export function comparesArchitectures(config: Config, { isFirst, isLast }: Round): boolean {
  return (isFirst || isLast) && plannedTrials(config) > 0;
}

/** Trains the autoencoder and the ODE together. */
export class NetworkSearch {
  private readonly trials: NetworkTrials;
  private readonly main: MainTraining;
  private readonly tuner: Tuner;
  private readonly config: Config;

  constructor(
    private readonly selection: ModelSelection,
    private readonly round: Round,
  ) {
    this.tuner = selection.tuner;
    this.config = selection.fitting.config;
    this.trials = new NetworkTrials(selection.fitting, selection.interpolants);
    this.main = new MainTraining(selection, round);
  }

  /**
   * Networks that beat the closed-form model on the folds, or else the record of how they lost. `floor` is the error that
   * the basis and the noise leave to any model. `beforeLongWork` is called if networks get past their screening.
   */
  async challenge(
    closed: Ensemble,
    floor: number,
    beforeLongWork: () => Promise<void>,
  ): Promise<NetworkOutcome | Choice> {
    await ensureBackend();
    const { trials, config } = this;
    const lost = (figure: string): Choice => ({
      setting: 'autoencoder.hidden',
      value: '[]',
      reason: `fold error: ${figure}`,
    });
    // A trial is tuned to the very fold that judges it, so the closed form must be too.
    const bar = await trials.errorsOf(closed.ode);
    const isPromising = ({ error, stackError }: Trial): boolean =>
      error < TRIAL_ERROR_RATIO * bar.error && stackError < TRIAL_ERROR_RATIO * bar.stackError;
    // This may be the only joint training of the run, so it is charted, unless a stopped run has charted it already.
    const fromClosedForm = {
      architecture: { ...trials.startingAs(closed.ode), isScreening: true },
      choices: closed.ode.choices,
      isCharted: !this.round.saved,
    };
    const fromSmall = { architecture: { ...trials.small()[0], isScreening: true }, choices: [] };
    const isNearFloor = closed.error < NEAR_FLOOR * floor;
    const [grown, ...screened] = await trials.attemptAll([
      fromClosedForm,
      ...(isNearFloor ? [] : [fromSmall]),
    ]);
    const isSmallOpen = screened.some(({ error }) => error < WITHIN_REACH * bar.error);
    if (isSmallOpen || isPromising(grown)) await beforeLongWork();
    const trial = simplestOf([grown, ...(isSmallOpen ? [await this.bestSmall(bar.error)] : screened)]);
    if (!isPromising(trial))
      return lost(
        `${formatPercent(bar.stackError)} with none; ${formatPercent(trial.stackError)} with networks, on one fold`,
      );
    try {
      const ensemble = await this.crossValidated(
        trial,
        trial.architecture.hyperparameters,
        openParts(config).mayCorrect,
      );
      const figures = `${formatPercent(closed.error)} with none; ${formatPercent(ensemble.error)} with networks`;
      if (simplestOf([closed, ensemble], NETWORK_MARGIN) === closed) return lost(figures);
      const value = `[${hiddenWidths(config, this.tuner.context.set).join(', ')}]`;
      const choices = withChoices(ensemble.ode.choices, [{ ...lost(figures), value }]);
      const trained = await this.main.train({ ...trial, choices });
      const { ode, error } = this.closestToFolds(trained.ode, ensemble);
      if (error > TOLERATED_DISAGREEMENT * ensemble.error)
        return lost(`${figures}, but trained on all samples they stray by ${formatPercent(error)}`);
      return { ...trained, ode, ensemble };
    } catch (error) {
      if (error instanceof DivergenceError)
        return lost(`${formatPercent(closed.error)} with none; networks diverged`);
      throw error;
    }
  }

  /** Full trials of the paper's small latent space, refined if they gain on `errorToBeat`. */
  private async bestSmall(errorToBeat: number): Promise<Trial> {
    const trial = await this.trials.withBestStart(this.trials.small()[0]);
    return trial.error < TRIAL_ERROR_RATIO * errorToBeat ? this.trials.refine(trial) : trial;
  }

  /** The networks that the config asks for. */
  async train(): Promise<NetworkOutcome> {
    await ensureBackend();
    const { trials, selection, config, round } = this;
    const trial: Plan = comparesArchitectures(config, round)
      ? await this.bestTrial()
      : { architecture: trials.small()[0], choices: round.previous?.choices ?? [] };
    if (trial.divergence) throwDivergence(trial.divergence);
    const trained = await this.main.train(trial);
    // A model that only has to pick the next sample is left uncorrected, which saves training networks for each fold.
    const ensemble =
      round.isLast && openParts(config).mayCorrect && solvesCoefficients(config)
        ? await this.crossValidated(trial, trained.ode.hyperparameters, true)
        : await selection.ensembleOf(trained.ode, round.isLast && openParts(config).mayCorrect);
    return { ...trained, ensemble };
  }

  /**
   * Networks can fit every sample and be wild between them. So this takes the first of three that agrees with
   * the folds' models: the fully trained model, its networks with the folds' hyperparameters, and the first
   * fold's networks. If none agrees, the closest.
   */
  private closestToFolds(trained: Judged, ensemble: Ensemble): { ode: Judged; error: number } {
    const options = [
      trained,
      { ...trained, hyperparameters: ensemble.ode.hyperparameters },
      { ...ensemble.ode, choices: trained.choices },
    ].map((ode) => ({ ode, error: this.selection.straying(ensemble, ode) }));
    return (
      options.find(({ error }) => error <= TOLERATED_DISAGREEMENT * ensemble.error) ?? simplestOf(options)
    );
  }

  private async bestTrial(): Promise<Trial> {
    const { trials, config, round } = this;
    const small = await trials.refine(await trials.withBestStart(trials.small()[0]));
    if (
      config.autoencoder.latent !== 'auto' ||
      followsThePaper(config) ||
      config.refinements.start === 'parameters'
    )
      return small;
    const [closed] = await searchClosedForm(this.selection, !round.isLast);
    return simplestOf([
      small,
      await trials.attempt({ architecture: trials.startingAs(closed), choices: closed.choices }),
    ]);
  }

  /** What the folds say of an architecture when each has networks of its own, which have not seen its test samples. */
  private async crossValidated(
    { architecture, trained, choices }: Plan,
    hyperparameters: Hyperparameters,
    mayCorrect: boolean,
  ): Promise<Ensemble> {
    const [{ tuner, selection }, known] = [this, trained ? [trained] : []];
    const others = range(selection.fitting.folds.length).slice(known.length);
    const outcomes = await selection.fitting.spread(
      foldTrainingJob,
      others.map((fold) => ({ architecture, fold })),
    );
    const networks = [...known, ...outcomes.map((one) => ('fit' in one ? one : throwDivergence(one)))];
    const first = await tuner.judge({ hyperparameters, networks }, choices);
    return selection.ensembleOf(await tuner.tune(first, AFTER_TRAINING), mayCorrect);
  }
}
