import { foldError, lossesOn } from '../../assessment/folds';
import { formatPercent } from '../../config/wording';
import type { Choice } from '../../rom/choice';
import type { LatentModel } from '../../rom/model';
import type { Carriers } from '../interpolation/carrierSearch';
import type { Pause } from '../monitor';
import { comparison, simplestOf } from './choices';
import { openParts } from './openParts';
import { bestStack, stacked, type Stack } from './stacking';
import type { Tuner } from './tuner';
import { predictionsOn, type Judged } from './validator';

/** A latent ODE with the best stack that it can be part of. */
export interface Entry {
  ode: Judged;
  /** For each fold, that ODE as fitted without its test samples. */
  foldOdes: LatentModel[];
  stack: Stack;
  /** The fold error of the stack. */
  error: number;
}

/**
 * Interpolating in phase must by itself bring the fold error down to this fraction. It also resamples in time, and that
 * error stays when the gaps shrink from a fold's to the real ones.
 */
const PHASE_GAIN = 0.7;

/** Compares whole models: each a latent ODE, stacked with interpolation. */
export class Contest {
  constructor(
    readonly tuner: Tuner,
    readonly carriers: Carriers,
    private readonly pause: Pause,
  ) {}

  async enter(ode: Judged, mayCorrect: boolean): Promise<Entry> {
    const { validator, context } = this.tuner;
    const { inTime, inPhase } = this.carriers;
    const { odeWeight } = context.config.refinements;
    const foldOdes = validator.folds.map(({ train }) => validator.modelOn(ode, train, true));
    const entryWith = (stack: Stack): Entry => ({ ode, foldOdes, stack, error: stack.error });
    if (!mayCorrect) return entryWith({ carrier: inTime.option, weights: [1, 0, 0], error: ode.error });
    // Nothing lies between the samples if there is one, or one in each category, so all that the ODE misses can be put back.
    if (validator.folds[0].train.points.length === context.set.points.length) {
      const weight = odeWeight === 'auto' ? 1 : odeWeight;
      return entryWith({ carrier: inTime.option, weights: [0, weight, 1 - weight], error: ode.error });
    }
    const isClockAsked = !openParts(context.config).clocks.includes(false);
    const stacks: Stack[] = [];
    for (const { option } of !inPhase
      ? [inTime]
      : isClockAsked
        ? [inPhase]
        : inPhase.error < PHASE_GAIN * inTime.error
          ? [inTime, inPhase]
          : [inTime]) {
      await this.pause('stacking');
      stacks.push(bestStack(validator.folds, foldOdes, option, odeWeight));
    }
    return entryWith(simplestOf(stacks));
  }

  foldModels({ foldOdes, stack }: Entry): LatentModel[] {
    return this.tuner.validator.folds.map(({ train }, f) => stacked(foldOdes[f], stack, train));
  }

  /** The errors of an entry on the first fold alone: of its ODE, and of its stack. */
  onFirstFold({ foldOdes: [ode], stack }: Entry): { ode: number; stack: number } {
    const [fold] = this.tuner.validator.folds;
    const errorOf = (model: LatentModel): number => foldError(lossesOn(fold, predictionsOn(fold, model)));
    return { ode: errorOf(ode), stack: errorOf(stacked(ode, stack, fold.train)) };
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
