import type { Problem } from '../problems/problem';
import { alignFronts } from '../training/alignFronts';
import { shownBounds } from '../training/chooseSpace';
import { withChoices } from '../validate/choices';
import { leadingMeasure } from './settings';
import type { FittedRound } from './storeModel';

/** The last round, or one that moves its fronts if that validates better. `scored` gives a fit its estimates. */
export async function withFrontsAligned(
  round: FittedRound,
  problem: Problem,
  scored: (dataset: FittedRound['dataset'], result: FittedRound['result']) => Promise<FittedRound>,
): Promise<FittedRound> {
  const { config, reporter, observations, dataset, result, scorer } = round;
  const settings = config.refinements;
  if (config.method !== 'auto' || !settings.alignment || !settings.basis) return round;
  const found = await reporter.timed('choices', () =>
    alignFronts({
      ...round,
      settings,
      space: scorer.model.space,
      bounds: settings.transform ? shownBounds(observations) : [],
      leading: leadingMeasure(config),
      leftOutErrors: scorer.leftOutErrors,
      exactStarts:
        problem.initialState && dataset.points.map((point) => problem.initialState?.(point) as Float64Array),
      onStep: () => reporter.step('aligning fronts', 0),
    }),
  );
  if ('choices' in found)
    return { ...round, result: { ...result, choices: withChoices(result.choices, found.choices) } };
  return {
    ...(await reporter.timed('scoring', () => scored(found.dataset, found.result))),
    unaligned: round,
  };
}
