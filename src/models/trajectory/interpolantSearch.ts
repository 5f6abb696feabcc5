import { changesOf } from '../../data/errorMeasures';
import { partsOf, type LatentPredictor, type SampleSet } from '../../data/sampleSet';
import { rowRange, type Matrix } from '../../numerics/matrix';
import { resample } from '../../numerics/resampling';
import { maximum, norm } from '../../numerics/vector';
import { factorsIn, radialRule, shapesOf } from '../../regress/factors';
import type { Interpolant, SampleFactor } from '../../regress/interpolant';
import type { GaussianProcessRule } from '../../regress/interpolation';
import { likeliestProcess } from '../../regress/likeliestProcess';
import { simplestOf, type Scored } from '../../validate/choices';
import { crossValidate } from '../../validate/foldError';
import { foldOfPart } from '../../validate/folds';
import { perFitting, type Fitting, type Job } from '../fitting';
import {
  comparedSnapshots,
  inOrderOfPreference,
  interpolantForms,
  wholeProcessOf,
  type InterpolantForm,
} from '../interpolantForms';
import { findClock } from './clock';
import { tablePredictor } from './kind';
import { PhaseTable, type TrajectoryInterpolant } from './phaseTable';

/** A sample is continued by its own dynamics to at most this many times its span, since that is an extrapolation. */
const MAX_CONTINUED_RATIO = 4;
/** If the rates differ by less than this fraction, a clock would only add resampling error, and none is tried. */
const SAME_RATE = 1e-4;
/** A prior on the slopes so wide that a power law of the rates is reproduced. */
const FREE_TREND = 1e-4;

/** What interpolation alone makes of one field. */
export interface FieldInterpolants {
  /** Every option that was tried, simplest first. */
  tried: Scored<TrajectoryInterpolant>[];
  /** The best that compares the samples at equal times: the baseline. */
  inTime: Scored<TrajectoryInterpolant>;
  /** The best that compares them in phase, if their rates differ. */
  inPhase?: Scored<TrajectoryInterpolant>;
}

export interface Interpolants {
  fields: FieldInterpolants[];
  /** The likeliest process for the trajectories at equal times. */
  process: GaussianProcessRule;
  /** For an ODE: each sample's rate, if they differ, and the way to interpolate its start. */
  clock?: SampleFactor;
  start: Interpolant;
}

/** The samples over the phases that all of them reach. */
function aligned(set: SampleSet, clock?: SampleFactor): Matrix[] {
  const rates = factorsIn(clock, set);
  const times = Float64Array.from(comparedSnapshots(set), (n) => set.times[n]);
  return rates.map((rate, i) =>
    resample(
      set.coordinates[i],
      set.times,
      times.map((time) => (time * Math.min(...rates)) / rate),
    ),
  );
}

/**
 * The rates and the shapes interpolated by the same weights. A rate that is slightly off leaves a drift in its sample's
 * shape, and the two errors then cancel between the samples too.
 */
function onOneRule(
  rule: GaussianProcessRule,
  clock: SampleFactor,
): Pick<TrajectoryInterpolant, 'interpolation' | 'clock'> {
  const logRatios = rule.logRatios?.map((ratio, j) =>
    Math.max(ratio, clock.interpolation.logRatios?.[j] ?? 1),
  );
  const interpolation = { ...rule, trendPrecision: FREE_TREND, logRatios };
  return { interpolation, clock: { ...clock, interpolation } };
}

/** The interpolants of one part that share a clock, a gain and a Gaussian process. */
type Family = InterpolantForm & { part: number; clock?: SampleFactor };

function interpolantsIn(set: SampleSet, { clock, gain, isSheared }: Family): TrajectoryInterpolant[] {
  const interpolation = likeliestProcess(set, shapesOf(aligned(set, clock), gain), isSheared);
  const rates = factorsIn(clock, set);
  const mayContinue = clock && maximum(rates) <= MAX_CONTINUED_RATIO * Math.min(...rates);
  const rules = clock
    ? [onOneRule(interpolation, clock)]
    : [{ interpolation }, ...(isSheared ? [] : [{ interpolation: radialRule(interpolation) }])];
  const continuations: TrajectoryInterpolant['continuation'][] = mayContinue
    ? ['neighbours', 'own']
    : ['neighbours'];
  return rules.flatMap((rule) =>
    continuations.map((continuation) => ({ ...rule, gain, continuation, lead: 0 })),
  );
}

/** Interpolation alone, for a set of one part. */
export function interpolatedOn(interpolant: TrajectoryInterpolant, set: SampleSet): LatentPredictor {
  const phases = new PhaseTable(interpolant, set);
  return tablePredictor(phases.table(phases.samples), set);
}

export const interpolantJob: Job<Family, Scored<TrajectoryInterpolant>[]> = {
  name: 'interpolants',
  async run({ set, choosingFolds, progress }, family) {
    const scored: Scored<TrajectoryInterpolant>[] = [];
    const own = choosingFolds.map((fold) => foldOfPart(fold, family.part));
    for (const option of interpolantsIn(partsOf(set)[family.part], family)) {
      await progress.option({ doing: 'interpolants' });
      scored.push({ option, error: crossValidate(own, (train) => interpolatedOn(option, train)) });
    }
    return scored;
  },
};

/** For each part, the interpolants with this clock. A sample's amplitude is the RMS of its change. */
async function triedWith(fitting: Fitting, clock?: SampleFactor): Promise<Scored<TrajectoryInterpolant>[][]> {
  const parts = partsOf(fitting.set);
  const families = parts.flatMap((set, part) => {
    const amplitudes = aligned(set, clock).map((one) => norm(changesOf(one)));
    return interpolantForms(set, amplitudes, fitting.settings.interpolation).map((form) => ({
      ...form,
      part,
      clock,
    }));
  });
  const scored = await fitting.spread(interpolantJob, families);
  return parts.map((_, part) =>
    inOrderOfPreference(scored.filter((_, k) => families[k].part === part).flat()),
  );
}

/** Finds, by the folds, how each field is best interpolated: on which axes, by which rule, with a gain and a clock or not. */
export const interpolantsOf = perFitting(async (fitting): Promise<Interpolants> => {
  const { set, settings } = fitting;
  const inTime = await triedWith(fitting);
  const mayHaveClock = settings.interpolation.clock !== false && set.samples.rows > 1;
  const rates = mayHaveClock
    ? await findClock(fitting, simplestOf(inTime[0]).option.interpolation)
    : undefined;
  const inPhase = rates && maximum(rates.logs) > SAME_RATE ? await triedWith(fitting, rates) : undefined;
  const fields = inTime.map((own, k) => ({
    tried: [...own, ...(inPhase?.[k] ?? [])],
    inTime: simplestOf(own),
    inPhase: inPhase && simplestOf(inPhase[k]),
  }));
  const { gain } = simplestOf(fields[0].tried).option;
  const starts = set.coordinates.map((one) => rowRange(one, 0, 1));
  return {
    fields,
    process: wholeProcessOf(fitting),
    clock: fields[0].inPhase?.option.clock,
    start: { interpolation: likeliestProcess(set, shapesOf(starts, gain)), gain },
  };
});
