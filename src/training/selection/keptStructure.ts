import type { Hyperparameters } from '../latentFit';
import type { TrajectoryInterpolant } from '../interpolation/phaseTable';

/** The search is made again when the samples have grown by this factor. One more sample seldom changes its outcome. */
const GROWTH_BETWEEN_SEARCHES = 1.5;

/**
 * What a greedy round found best. The next few rounds fit it to their samples, without comparing it with other structures.
 * Checkpoints store these keys, so renaming one needs a migration.
 */
export interface KeptStructure {
  /** The number of samples from which it was found. */
  samples: number;
  recipe: Hyperparameters;
  /** The form of the interpolation that the ODE is stacked with. */
  carrier: { hasClock: boolean; hasGain: boolean; isSheared: boolean };
}

export function structureOf(
  hyperparameters: Hyperparameters,
  interpolant: TrajectoryInterpolant,
  samples: number,
): KeptStructure {
  const { interpolation, clock, gain } = interpolant;
  const isSheared =
    interpolation.type === 'gp' &&
    interpolation.metric.some((line, i) => line.some((value, j) => i !== j && value !== 0));
  return { samples, recipe: hyperparameters, carrier: { hasClock: !!clock, hasGain: !!gain, isSheared } };
}

/** A structure serves at least the round after its search, however large the batch. `before` is the last round's samples. */
export function stillKept(kept: KeptStructure, before: number, samples: number): boolean {
  return (
    samples >= kept.samples && (before === kept.samples || samples < GROWTH_BETWEEN_SEARCHES * kept.samples)
  );
}
