import type { SampleSet } from '../data/sampleSet';
import { isSteady } from '../data/trajectory';
import { Fitting } from '../models/fitting';
import type { Candidate } from '../models/method';
import { unwatched } from '../models/progress';
import type { FitSettings } from '../models/settings';
import { steadyInterpolation } from '../models/steady/method';
import { plainInterpolation } from '../models/trajectory/method';
import type { Fold } from '../validate/folds';

/** The baseline: plain interpolation, with the same choice of axes, rule and gain as any other model has. It shares their search. */
export async function baselineCandidate(fitting: Fitting): Promise<Candidate> {
  return isSteady(fitting.set) ? steadyInterpolation(fitting) : plainInterpolation(fitting);
}

/** The same for a set that no other model is fitted to. */
export async function interpolatedOnly(
  set: SampleSet,
  settings: FitSettings,
): Promise<{ candidate: Candidate; folds: Fold[] }> {
  const fitting = new Fitting(
    set,
    { ...settings, interpolation: { ...settings.interpolation, clock: false } },
    unwatched(),
  );
  return { candidate: await baselineCandidate(fitting), folds: fitting.folds };
}
