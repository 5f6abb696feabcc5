import { isSteady } from '../../data/trajectory';
import type { Candidate, HandOver, Method, Round } from '../method';
import { STEPS_PER_OPTION } from '../progress';
import { bestStacked, stackingJob } from '../stacked/candidate';
import { interpolantsOf } from '../trajectory/interpolantSearch';
import { INTERPOLANT_OPTIONS } from '../trajectory/method';
import { refitKept, searchLinearOdes } from './structureSearch';
import { Tuner, tuningJob } from './tuner';

/** The search is made again when the samples have grown by this factor. One more sample seldom changes its outcome. */
const GROWTH_BETWEEN_SEARCHES = 1.5;
/** About how many options a rough search judges, and a full one. */
const [ROUGH_OPTIONS, FULL_OPTIONS] = [70, 250];

/** What an earlier greedy round found best. It serves at least the round after its search, however large the batch. */
function stillKept({ isLast, previous }: Round, samples: number): HandOver['kept'] {
  const kept = isLast ? undefined : previous?.kept;
  const isFresh =
    kept &&
    samples >= kept.samples &&
    (previous?.samples === kept.samples || samples < GROWTH_BETWEEN_SEARCHES * kept.samples);
  return isFresh ? kept : undefined;
}

/** A linear autoencoder, with coefficients by least squares on the weak form. It needs no Adam steps. */
export const operatorInference: Method = {
  applies: (set, { methods }) => !isSteady(set) && methods.includes('operatorInference'),
  work: (_, { isLast }) => ({
    certain: STEPS_PER_OPTION * (INTERPOLANT_OPTIONS + (isLast ? FULL_OPTIONS : ROUGH_OPTIONS)),
    possible: 0,
  }),
  jobs: [tuningJob, stackingJob],
  async search(fitting, round): Promise<Candidate> {
    const tuner = new Tuner(fitting, await interpolantsOf(fitting));
    const kept = stillKept(round, fitting.set.samples.rows);
    const refitted = kept && (await refitKept(tuner, kept.recipe));
    const isKept = refitted && refitted.error < Infinity;
    const odes = isKept
      ? [refitted]
      : await searchLinearOdes(tuner, !round.isLast, (first) =>
          round.offer?.(() => bestStacked(tuner, [first]), 'search'),
        );
    const best = await bestStacked(tuner, odes);
    const samples = isKept ? kept.samples : fitting.set.samples.rows;
    return { ...best, handOver: { kept: { recipe: best.ode.hyperparameters, samples } } };
  },
};
