import type { LatentModel } from '../../rom/model';
import type { DescentState } from './descent';

export interface EpochReport {
  /** What is being trained, in words. */
  stage: string;
  /** Whether this is a short trial of some settings rather than the training of the model itself. */
  trial: boolean;
  isLastStep: boolean;
  /** How much of this fit is done, from 0 to 1. */
  fraction: number;
  /** The weighted terms of the loss. */
  losses: Record<string, number>;
  /** These two share their arrays with the training, so they must be used at once. */
  descent: DescentState;
  model: () => LatentModel;
}

/** Hears of every Adam step. It stops the training by throwing. */
export type Monitor = (report: EpochReport) => void | Promise<void>;
