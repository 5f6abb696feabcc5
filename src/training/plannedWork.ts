import type { Config } from '../config/schema';
import { STEPS_PER_OPTION, type PlannedWork } from './monitor';
import { mainEpochs, type Round } from './selection/mainTraining';
import { comparesArchitectures } from './selection/networkSearch';
import { plannedTrials, trialEpochs } from './selection/networkTrials';
import { openParts } from './selection/openParts';

/** About how many options are judged: for interpolation, in a rough and a full closed-form search, and for one network. */
const OPTIONS = { interpolation: 12, rough: 70, full: 250, network: 25 };
/** About how many more short trainings the folds and the forecast check take. */
const RETRAININGS = 5;

/** The work of one round, as the progress bar counts it. */
export function plannedWork(config: Config, round: Round): PlannedWork {
  const { networks, mayCorrect } = openParts(config);
  const first = STEPS_PER_OPTION * OPTIONS.interpolation;
  if (config.method === 'pod') return { certain: first, possible: 0 };
  const trial = trialEpochs(config) + STEPS_PER_OPTION * OPTIONS.network;
  const main = mainEpochs(config, round) + STEPS_PER_OPTION * OPTIONS.network;
  if (networks === 'needed') {
    const trials = comparesArchitectures(config, round) ? plannedTrials(config) : 0;
    return {
      certain: first + main + trial * (trials + (round.isLast && mayCorrect ? RETRAININGS : 0)),
      possible: 0,
    };
  }
  const closedForm = first + STEPS_PER_OPTION * (round.isLast ? OPTIONS.full : OPTIONS.rough);
  if (networks === 'none' || !round.isLast) return { certain: closedForm, possible: 0 };
  const screening = trialEpochs(config, true) + STEPS_PER_OPTION * OPTIONS.network;
  return { certain: closedForm + 2 * screening, possible: main + screening * RETRAININGS };
}
