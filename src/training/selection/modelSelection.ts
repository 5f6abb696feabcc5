import { disagreement } from '../../assessment/agreement';
import { departure, probesOf, type Probe } from '../../assessment/departure';
import { formatPercent } from '../../config/wording';
import { memoised } from '../../numerics/memoised';
import { minimumBy } from '../../numerics/vector';
import type { SampleSet } from '../../preprocess/sampleSet';
import { hasSeveralStarts } from '../../preprocess/severalStarts';
import type { Choice } from '../../rom/choice';
import type { LatentModel } from '../../rom/model';
import type { Interpolants } from '../interpolation/interpolantSearch';
import { PhaseTable, type TrajectoryInterpolant } from '../interpolation/phaseTable';
import type { Fitting, Job } from '../threads/fitting';
import { comparison, simplestOf, type Scored } from './choices';
import { followsThePaper, openParts } from './openParts';
import { bestStack, stacked, type Stack } from './stacking';
import { Tuner, type Setting } from './tuner';
import type { Candidate, Judged, Validator } from './validator';

/** A latent ODE with the best stack that it can be part of. */
export interface Ensemble {
  ode: Judged;
  stack: Stack;
  /** The fold error of the stack. */
  error: number;
  /** If the stack with the lowest fold error was dropped for its `straying`, that figure. */
  strayed?: number;
}

/**
 * Interpolation in phase is only stacked if its fold error is below this fraction of that at equal times. It
 * has an error from resampling in time, which does not shrink when the folds' wide gaps give way to the real
 * ones.
 */
const PHASE_ERROR_RATIO = 0.7;
/**
 * The `startTolerance`, as a multiple of the folds' worst miss of an interpolated start. It is over 1 because a
 * new point may be missed by more than any test sample was.
 */
const START_MARGIN = 1.5;

/** A candidate to tune. It is judged first, unless it has its error. */
type Untuned = Candidate & { choices: Choice[]; error?: number };

export const tuningJob: Job<{ interpolants: Interpolants; start: Untuned; settings: Setting[] }, Judged> = {
  name: 'tuning',
  async run(fitting, { interpolants, start, settings }) {
    const [{ tuner }, { error }] = [new ModelSelection(fitting, interpolants), start];
    const judged = error === undefined ? await tuner.judge(start, start.choices) : { ...start, error };
    return tuner.tune(judged, settings);
  },
};

export const ensembleJob: Job<{ interpolants: Interpolants; ode: Judged; settings: Setting[] }, Ensemble> = {
  name: 'ensemble',
  async run(fitting, { interpolants, ode, settings }) {
    const selection = new ModelSelection(fitting, interpolants);
    return selection.ensembleOf(
      await selection.tuner.tune(ode, settings),
      openParts(fitting.config).mayCorrect,
    );
  },
};

/**
 * The values of `startTolerance` to choose among. One above 0 is open only if the problem gives initial states,
 * and the noise is estimated. Otherwise the folds would try an exact state's worth on a raw first snapshot, and
 * find it useless.
 */
function startTolerances({ set, config }: Fitting, { startMiss }: Interpolants): number[] {
  const mayIgnoreStart =
    set.hasInitialStates &&
    config.refinements.noiseEstimate &&
    !hasSeveralStarts(set) &&
    !followsThePaper(config) &&
    set.points.length > 1;
  return mayIgnoreStart ? [START_MARGIN * startMiss, 0] : [0];
}

/** The interpolants that an ODE may be stacked with, simplest first. */
function stackable(
  { inTime, inPhase }: Interpolants,
  isClockAsked: boolean,
): Scored<TrajectoryInterpolant>[] {
  if (!inPhase) return [inTime];
  if (isClockAsked) return [inPhase];
  return inPhase.error < PHASE_ERROR_RATIO * inTime.error ? [inTime, inPhase] : [inTime];
}

/** The best interpolant's predictions all over the ranges, for `departure`. */
function interpolatedProbes({ set, folds }: Fitting, { tried, process }: Interpolants): Probe[] {
  const { option, error } = minimumBy(tried, (one) => one.error);
  const table = new PhaseTable(option, set);
  return probesOf(set, folds, process, table.correction(0, table.samples), error);
}

/** Compares whole models: each a latent ODE, stacked with interpolation. */
export class ModelSelection {
  readonly tuner: Tuner;
  private probes?: Probe[];
  private readonly stackedOnFolds = memoised((ode: Judged, stack: Stack) =>
    this.tuner.validator.folds.map(({ train }) => this.stackedOn(ode, stack, train)),
  );

  constructor(
    readonly fitting: Fitting,
    readonly interpolants: Interpolants,
    validator: Validator = fitting.validator,
  ) {
    const { config, set, progress } = fitting;
    const context = {
      config,
      set,
      process: interpolants.process,
      startTolerances: startTolerances(fitting, interpolants),
    };
    this.tuner = new Tuner(validator, context, progress.onOption);
  }

  /** Tunes candidates side by side, on all folds. */
  tuneAll(starts: Untuned[], settingsOf: (k: number) => Setting[]): Promise<Judged[]> {
    const inputs = starts.map((start, k) => ({
      interpolants: this.interpolants,
      start,
      settings: settingsOf(k),
    }));
    return this.fitting.spread(tuningJob, inputs);
  }

  /** Tunes and stacks ODEs side by side, on all folds. */
  async ensemblesOf(odes: Judged[], settingsOf: (k: number) => Setting[]): Promise<Ensemble[]> {
    const { interpolants } = this;
    const inputs = odes.map((ode, k) => ({ interpolants, ode, settings: settingsOf(k) }));
    // A thread returns a copy of the interpolant, and `stackChoices` looks it up by identity.
    return (await this.fitting.spread(ensembleJob, inputs)).map((ensemble) => {
      const { option } = (ensemble.stack.interpolant.clock && interpolants.inPhase) || interpolants.inTime;
      return { ...ensemble, stack: { ...ensemble.stack, interpolant: option } };
    });
  }

  /** The ODE with the stack that validates best. */
  async ensembleOf(
    ode: Judged,
    mayCorrect: boolean,
    odeWeight: number | 'auto' = this.fitting.config.refinements.odeWeight,
  ): Promise<Ensemble> {
    const { validator, context } = this.tuner;
    const { inTime } = this.interpolants;
    const ensembleWith = (stack: Stack): Ensemble => ({ ode, stack, error: stack.error });
    if (!mayCorrect)
      return ensembleWith({ interpolant: inTime.option, weights: [1, 0, 0], error: ode.error });
    // With nothing between the samples, the correction is exact wherever the model is used.
    if (!this.hasGaps()) {
      const weight = odeWeight === 'auto' ? 1 : odeWeight;
      return ensembleWith({ interpolant: inTime.option, weights: [0, weight, 1 - weight], error: ode.error });
    }
    const isClockAsked = !openParts(context.config).clocks.includes(false);
    const foldOdes = validator.folds.map(({ train }) => validator.modelOn(ode, train, true));
    const stacks: Stack[] = [];
    for (const { option } of stackable(this.interpolants, isClockAsked)) {
      await this.fitting.progress.onOption('stacking');
      stacks.push(bestStack(validator.folds, foldOdes, option, odeWeight));
    }
    return ensembleWith(simplestOf(stacks));
  }

  /** For each fold, the ensemble as it is fitted without the test samples. */
  foldModels({ ode, stack }: Ensemble): LatentModel[] {
    return this.stackedOnFolds(ode, stack);
  }

  /**
   * A check of the model between the samples, where there is no truth to compare with. This ODE is fitted to
   * all samples and stacked as the ensemble is. The result is the hypot of its distances from the folds' models
   * and from interpolation, on the scale of the fold error.
   */
  straying(ensemble: Ensemble, ode: Judged = ensemble.ode): number {
    const { set } = this.fitting;
    const model = this.stackedOn(ode, ensemble.stack, set);
    this.probes ??=
      this.hasGaps() && !hasSeveralStarts(set) ? interpolatedProbes(this.fitting, this.interpolants) : [];
    return Math.hypot(
      disagreement(model, this.foldModels(ensemble), set),
      departure(model, set, this.probes),
    );
  }

  /**
   * The ensemble with the lowest fold error, unless its `straying` is larger than that error: an ODE may go
   * wrong where no fold tests it. In that case all are ranked by hypot(fold error, straying), and interpolation
   * alone competes too.
   */
  async soundestOf(ensembles: Ensemble[]): Promise<Ensemble> {
    const [{ config }, best] = [this.fitting, simplestOf(ensembles)];
    if (!openParts(config).mayCorrect || config.refinements.odeWeight !== 'auto' || !this.hasGaps())
      return best;
    const strayed = this.straying(best);
    if (strayed <= best.error) return best;
    const options = [...ensembles, await this.ensembleOf(best.ode, true, 0)];
    const { option } = simplestOf(
      options.map((one) => ({
        option: one,
        error: Math.hypot(one.error, one === best ? strayed : this.straying(one)),
      })),
    );
    return option === best ? best : { ...option, strayed };
  }

  /** Nothing lies between the samples if there is one, or one in each category. */
  private hasGaps(): boolean {
    return this.tuner.validator.folds[0].train.points.length < this.fitting.set.points.length;
  }

  private stackedOn(ode: Judged, stack: Stack, set: SampleSet): LatentModel {
    return stacked(this.tuner.validator.modelOn(ode, set, true), stack, set);
  }

  /** The record of how an ensemble is stacked. */
  stackChoices({ ode, strayed, stack: { interpolant, weights, error } }: Ensemble): Choice[] {
    const { tried } = this.interpolants;
    const [alone, corrected] = weights;
    const interpolated = tried.find(({ option }) => option === interpolant) ?? tried[0];
    const reason = `fold error: ${formatPercent(ode.error)} with the ODE alone; ${formatPercent(interpolated.error)} with interpolation alone; ${formatPercent(error)} stacked`;
    if (alone === 1) return [{ setting: 'refinements.correction', value: false, reason }];
    return [
      { setting: 'refinements.correction', value: true, reason },
      {
        setting: 'refinements.odeWeight',
        value: Number((alone + corrected).toFixed(3)),
        reason:
          strayed === undefined
            ? 'the weight under which the folds are best predicted'
            : `the stack that the folds preferred strays by ${formatPercent(strayed)} between the samples`,
      },
      ...comparison(tried, interpolated, 'correction in phase', ({ option }) => !!option.clock),
      ...comparison(tried, interpolated, 'dynamics.gain', ({ option }) => !!option.gain),
    ];
  }
}
