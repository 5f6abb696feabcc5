import { formatPercent } from '../../config/wording';
import { hasSeveralStarts } from '../../preprocess/severalStarts';
import type { Choice } from '../../rom/choice';
import type { LatentModel } from '../../rom/model';
import type { Carriers } from '../interpolation/carrierSearch';
import type { Fitting, Job } from '../threads/fitting';
import { comparison, simplestOf } from './choices';
import { followsThePaper, openParts } from './openParts';
import { bestStack, stacked, type Stack } from './stacking';
import { Tuner, type Setting } from './tuner';
import type { Candidate, Judged, Validator } from './validator';

/** A latent ODE with the best stack that it can be part of. */
export interface Entry {
  ode: Judged;
  stack: Stack;
  /** The fold error of the stack. */
  error: number;
}

/**
 * Interpolating in phase must by itself bring the fold error down to this fraction. It also resamples in time, and that
 * error stays when the gaps shrink from a fold's to the real ones.
 */
const PHASE_GAIN = 0.7;
/** A problem's own initial state is within this many times the folds' worst miss of the interpolated one. */
const START_MARGIN = 1.5;

/** A candidate to tune. It is judged first, unless it has its error. */
type Untuned = Candidate & { choices: Choice[]; error?: number };

export const tuningJob: Job<{ carriers: Carriers; start: Untuned; settings: Setting[] }, Judged> = {
  name: 'tuning',
  async run(fitting, { carriers, start, settings }) {
    const [{ tuner }, { error }] = [new Contest(fitting, carriers), start];
    const judged = error === undefined ? await tuner.judge(start, start.choices) : { ...start, error };
    return tuner.tune(judged, settings);
  },
};

export const entryJob: Job<{ carriers: Carriers; ode: Judged; settings: Setting[] }, Entry> = {
  name: 'entry',
  async run(fitting, { carriers, ode, settings }) {
    const contest = new Contest(fitting, carriers);
    return contest.enter(await contest.tuner.tune(ode, settings), openParts(fitting.config).mayCorrect);
  },
};

/** Where the problem gives initial states, the folds can tell whether its own help. */
function startTolerances({ set, config }: Fitting, { startMiss }: Carriers): number[] {
  const mayIgnoreStart =
    set.hasInitialStates && !hasSeveralStarts(set) && !followsThePaper(config) && set.points.length > 1;
  return mayIgnoreStart ? [START_MARGIN * startMiss, 0] : [0];
}

/** Compares whole models: each a latent ODE, stacked with interpolation. */
export class Contest {
  readonly tuner: Tuner;

  constructor(
    readonly fitting: Fitting,
    readonly carriers: Carriers,
    validator: Validator = fitting.validator,
  ) {
    const { config, set, pace } = fitting;
    const context = {
      config,
      set,
      process: carriers.process,
      startTolerances: startTolerances(fitting, carriers),
    };
    this.tuner = new Tuner(validator, context, pace.pause);
  }

  /** Tunes candidates side by side, on all folds. */
  tuneAll(starts: Untuned[], settingsOf: (k: number) => Setting[]): Promise<Judged[]> {
    const inputs = starts.map((start, k) => ({ carriers: this.carriers, start, settings: settingsOf(k) }));
    return this.fitting.spread(tuningJob, inputs);
  }

  /** Tunes and enters ODEs side by side, on all folds. */
  async enterAll(odes: Judged[], settingsOf: (k: number) => Setting[]): Promise<Entry[]> {
    const { carriers } = this;
    const inputs = odes.map((ode, k) => ({ carriers, ode, settings: settingsOf(k) }));
    // A thread returns a copy of the carrier.
    return (await this.fitting.spread(entryJob, inputs)).map((entry) => {
      const { option } = (entry.stack.carrier.clock && carriers.inPhase) || carriers.inTime;
      return { ...entry, stack: { ...entry.stack, carrier: option } };
    });
  }

  async enter(ode: Judged, mayCorrect: boolean): Promise<Entry> {
    const { validator, context } = this.tuner;
    const { inTime, inPhase } = this.carriers;
    const { odeWeight } = context.config.refinements;
    const entryWith = (stack: Stack): Entry => ({ ode, stack, error: stack.error });
    if (!mayCorrect) return entryWith({ carrier: inTime.option, weights: [1, 0, 0], error: ode.error });
    // Nothing lies between the samples if there is one, or one in each category, so all that the ODE misses can be put back.
    if (validator.folds[0].train.points.length === context.set.points.length) {
      const weight = odeWeight === 'auto' ? 1 : odeWeight;
      return entryWith({ carrier: inTime.option, weights: [0, weight, 1 - weight], error: ode.error });
    }
    const isClockAsked = !openParts(context.config).clocks.includes(false);
    const foldOdes = validator.folds.map(({ train }) => validator.modelOn(ode, train, true));
    const stacks: Stack[] = [];
    for (const { option } of !inPhase
      ? [inTime]
      : isClockAsked
        ? [inPhase]
        : inPhase.error < PHASE_GAIN * inTime.error
          ? [inTime, inPhase]
          : [inTime]) {
      await this.fitting.pace.pause('stacking');
      stacks.push(bestStack(validator.folds, foldOdes, option, odeWeight));
    }
    return entryWith(simplestOf(stacks));
  }

  /** For each fold, the entry as it is fitted without the test samples. */
  foldModels({ ode, stack }: Entry): LatentModel[] {
    const { validator } = this.tuner;
    return validator.folds.map(({ train }) => stacked(validator.modelOn(ode, train, true), stack, train));
  }

  /** The record of how an entry is stacked. */
  stackChoices({ ode, stack: { carrier, weights, error } }: Entry): Choice[] {
    const { tried } = this.carriers;
    const [alone, mended] = weights;
    const interpolated = tried.find(({ option }) => option === carrier) ?? tried[0];
    const reason = `fold error: ${formatPercent(ode.error)} with the ODE alone; ${formatPercent(interpolated.error)} with interpolation alone; ${formatPercent(error)} stacked`;
    if (alone === 1) return [{ setting: 'refinements.correction', value: false, reason }];
    return [
      { setting: 'refinements.correction', value: true, reason },
      {
        setting: 'refinements.odeWeight',
        value: Number((alone + mended).toFixed(3)),
        reason: 'the weight under which the folds are best predicted',
      },
      ...comparison(tried, interpolated, 'correction in phase', ({ option }) => !!option.clock),
      ...comparison(tried, interpolated, 'dynamics.gain', ({ option }) => !!option.gain),
    ];
  }
}
