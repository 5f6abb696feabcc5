import { disagreement } from '../../assessment/agreement';
import type { Config } from '../../config/schema';
import { formatPercent } from '../../config/wording';
import { range } from '../../numerics/vector';
import type { Choice } from '../../rom/choice';
import { DivergenceError, throwDivergence } from '../descent/divergence';
import { hiddenWidths } from '../descent/trainer';
import { solvesCoefficients } from '../dynamics/identification';
import { ensureBackend } from '../backend/tensorBackend';
import type { Recipe } from '../latentFit';
import { simplestOf, withChoices } from './choices';
import type { Contest, Entry } from './contest';
import { MainTraining, type NetworkOutcome, type Plan, type Round } from './mainTraining';
import { AFTER_TRAINING, foldTrainingJob, NetworkTrials, plannedTrials, type Trial } from './networkTrials';
import { followsThePaper, openParts } from './openParts';
import { searchClosedForm } from './structureSearch';
import { stacked } from './stacking';
import type { Tuner } from './tuner';
import type { Judged } from './validator';

/** Small networks get full trials if a screening one brings their ODE within this factor of the closed-form one. */
const WITHIN_REACH = 1.5;
/** A trial goes on to the other folds if it brings the error of the ODE, and that of the stack, down to this fraction. */
const TRIAL_GAIN = 0.9;
/** Networks must beat the closed-form model by this fraction. They have more ways to fit the folds by chance. */
const NETWORK_MARGIN = 0.15;

/** A model may differ from the folds' models by this many times their error. */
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
    private readonly contest: Contest,
    private readonly round: Round,
  ) {
    this.tuner = contest.tuner;
    this.config = contest.fitting.config;
    this.trials = new NetworkTrials(contest.fitting, contest.carriers);
    this.main = new MainTraining(contest, round);
  }

  /** Networks that beat the closed-form model on the folds, or else the record of how they lost. `beforeLongWork` is called if they get past their screening. */
  async challenge(closed: Entry, beforeLongWork: () => Promise<void>): Promise<NetworkOutcome | Choice> {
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
      error < TRIAL_GAIN * bar.error && stackError < TRIAL_GAIN * bar.stackError;
    // This may be the only joint training of the run, so it is charted, unless a stopped run has charted it already.
    const [grown, screened] = await trials.attemptAll([
      {
        architecture: { ...trials.startingAs(closed.ode), isScreening: true },
        choices: closed.ode.choices,
        isCharted: !this.round.saved,
      },
      { architecture: { ...trials.small()[0], isScreening: true }, choices: [] },
    ]);
    const isSmallOpen = screened.error < WITHIN_REACH * bar.error;
    if (isSmallOpen || isPromising(grown)) await beforeLongWork();
    let small = isSmallOpen ? await trials.withBestStart(trials.small()[0]) : screened;
    if (small.error < TRIAL_GAIN * bar.error) small = await trials.refine(small);
    const trial = simplestOf([grown, small]);
    if (!isPromising(trial))
      return lost(
        `${formatPercent(bar.stackError)} with none; ${formatPercent(trial.stackError)} with networks, on one fold`,
      );
    try {
      const entry = await this.honestEntry(trial, trial.architecture.recipe, openParts(config).mayCorrect);
      const figures = `${formatPercent(closed.error)} with none; ${formatPercent(entry.error)} with networks`;
      if (simplestOf([closed, entry], NETWORK_MARGIN) === closed) return lost(figures);
      const value = `[${hiddenWidths(config, this.tuner.context.set).join(', ')}]`;
      const choices = withChoices(entry.ode.choices, [{ ...lost(figures), value }]);
      const trained = await this.main.train({ ...trial, choices });
      const { ode, error } = this.closestToFolds(trained.ode, entry);
      if (error > TOLERATED_DISAGREEMENT * entry.error)
        return lost(`${figures}, but trained on all samples they stray by ${formatPercent(error)}`);
      return { ...trained, ode, entry };
    } catch (error) {
      if (error instanceof DivergenceError)
        return lost(`${formatPercent(closed.error)} with none; networks diverged`);
      throw error;
    }
  }

  /** The networks that the config asks for. */
  async train(): Promise<NetworkOutcome> {
    await ensureBackend();
    const { trials, contest, config, round } = this;
    const trial: Plan = comparesArchitectures(config, round)
      ? await this.bestTrial()
      : { architecture: trials.small()[0], choices: round.previous?.choices ?? [] };
    if (trial.divergence) throwDivergence(trial.divergence);
    const trained = await this.main.train(trial);
    // A model that only has to pick the next sample is left uncorrected, which saves training networks for each fold.
    const entry =
      round.isLast && openParts(config).mayCorrect && solvesCoefficients(config)
        ? await this.honestEntry(trial, trained.ode.recipe, true)
        : await contest.enter(trained.ode, round.isLast && openParts(config).mayCorrect);
    return { ...trained, entry };
  }

  /**
   * Networks can fit every sample and be wild between them. So of the fully trained model, the same networks with the
   * settings of the folds, and the first fold's networks, this takes the first that agrees with the folds' models.
   */
  private closestToFolds(trained: Judged, entry: Entry): { ode: Judged; error: number } {
    const [{ validator, context }, foldModels] = [this.tuner, this.contest.foldModels(entry)];
    const options = [
      trained,
      { ...trained, recipe: entry.ode.recipe },
      { ...entry.ode, choices: trained.choices },
    ].map((ode) => {
      const model = stacked(validator.modelOn(ode, context.set, true), entry.stack, context.set);
      return { ode, error: disagreement(model, foldModels, context.set) };
    });
    return options.find(({ error }) => error <= TOLERATED_DISAGREEMENT * entry.error) ?? simplestOf(options);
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
    const [closed] = await searchClosedForm(this.contest, !round.isLast);
    return simplestOf([
      small,
      await trials.attempt({ architecture: trials.startingAs(closed), choices: closed.choices }),
    ]);
  }

  /** What the folds say of an architecture when each has networks of its own, which have not seen its test samples. */
  private async honestEntry(
    { architecture, trained, choices }: Plan,
    recipe: Recipe,
    mayCorrect: boolean,
  ): Promise<Entry> {
    const [{ tuner, contest }, known] = [this, trained ? [trained] : []];
    const others = range(contest.fitting.folds.length).slice(known.length);
    const outcomes = await contest.fitting.spread(
      foldTrainingJob,
      others.map((fold) => ({ architecture, fold })),
    );
    const networks = [...known, ...outcomes.map((one) => ('fit' in one ? one : throwDivergence(one)))];
    const first = await tuner.judge({ recipe, networks }, choices);
    return contest.enter(await tuner.tune(first, AFTER_TRAINING), mayCorrect);
  }
}
