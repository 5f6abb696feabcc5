import type { Design } from '../parameters/ranges';
import type { LatentOde } from './stateSpace/latentOde';
import type { DescentState } from './wglasdi/adam';

export type Activity =
  | { doing: 'interpolants' | 'operator' | 'odes' | 'stack' | 'foldNetworks' | 'forecast' }
  | { doing: 'trial'; latent: number; degree: number; start: string }
  | { doing: 'training'; samples: number }
  | { doing: 'driven'; rung: 'linear' | 'polynomial' | 'network'; isFinal: boolean };

export interface StepReport {
  activity: Activity;
  /** How much of this fit is done, from 0 to 1. */
  fraction: number;
  /** Present after an Adam step. */
  epoch?: EpochReport;
}

export interface EpochReport {
  /** Whether this is a short trial of some settings rather than the training of the model itself. */
  trial: boolean;
  /** Whether its losses belong in the run's chart. */
  isCharted: boolean;
  isLastStep: boolean;
  /** The weighted terms of the loss. */
  losses: Record<string, number>;
  /** These two share their arrays with the training, so they must be used at once. */
  descent: DescentState;
  model: () => { ode: LatentOde; design: Design };
}

/** Hears of every Adam step, and of every option that is judged. It stops the training by throwing. */
export type Monitor = (report: StepReport) => void | Promise<void>;

/** The work of a fit, in Adam steps: what is certain, and what follows only if networks prove worth training. */
export interface PlannedWork {
  certain: number;
  possible: number;
}

/** Judging a closed-form option takes about as long as this many Adam steps. */
export const STEPS_PER_OPTION = 2;
/**
 * The share of the progress bar that is kept for work which may not be needed. The bar jumps by this much if it
 * is not.
 */
const POSSIBLE_SHARE = 0.2;

/** Counts the work done, and reports it as a fraction of the work planned. */
export class ProgressCounter {
  done = 0;

  constructor(
    private readonly plan: PlannedWork,
    private readonly monitor: Monitor,
  ) {}

  /** Reports that a closed-form option is about to be judged. */
  option(activity: Activity, steps: number = STEPS_PER_OPTION): void | Promise<void> {
    return this.monitor({ activity, fraction: this.advance(steps) });
  }

  step(activity: Activity, epoch: EpochReport): void | Promise<void> {
    return this.monitor({ activity, fraction: this.advance(1), epoch });
  }

  advance(steps: number): number {
    const { certain, possible } = this.plan;
    const [done, kept] = [(this.done += steps), possible > 0 ? POSSIBLE_SHARE : 0];
    const beyond = Math.min(Math.max(done - certain, 0) / (possible || 1), 1);
    return (1 - kept) * Math.min(done / certain, 1) + kept * beyond;
  }
}

/** For work whose progress nobody follows. */
export function unwatched(): ProgressCounter {
  return new ProgressCounter({ certain: 1, possible: 0 }, () => undefined);
}
