import { foldError, lossesOn, type Fold } from '../../assessment/folds';
import { changesOf } from '../../assessment/errorMeasures';
import { unitCoordinates } from '../../config/parameterSpace';
import { combine, row, rowRange, rowsOf, type Matrix } from '../../numerics/matrix';
import { addScaled, distance, maximum, mean, norm, spreadIndices } from '../../numerics/vector';
import type { SampleSet } from '../../preprocess/sampleSet';
import { categoryCounts } from '../../rom/categories';
import type { Choice } from '../../rom/choice';
import { interpolator, originOf, type Interpolant, type SampleFactor } from '../../rom/interpolant';
import type { GaussianProcessRule } from '../../rom/interpolation';
import type { Correction } from '../../rom/model';
import { correctionReader } from '../../rom/predict';
import { isSteady } from '../../rom/trajectory';
import { openSwitch, simplestOf, type Scored } from '../selection/choices';
import type { KeptStructure } from '../selection/keptStructure';
import { followsThePaper } from '../selection/openParts';
import type { Fitting, Job } from '../threads/fitting';
import { sampleAt } from './abruptStart';
import { findClock, sampleFactor } from './clock';
import { likeliestProcess } from './likeliestProcess';
import { interpolantOn, PhaseTable, ratesOf, type TrajectoryInterpolant } from './phaseTable';

/** The snapshots of each sample that the likelihood looks at. Neighbouring ones say much the same. */
const COMPARED_TIMES = 64;
/**
 * A sample is continued by its own dynamics to at most this many times its span, since that is an
 * extrapolation.
 */
const MAX_CONTINUED_RATIO = 4;
/**
 * If the rates differ by less than this fraction, a clock would only add resampling error, and none is tried.
 */
const SAME_RATE = 1e-4;
/** A prior on the slopes so wide that a power law of the rates is reproduced. */
const FREE_TREND = 1e-4;

/** What interpolation alone makes of the samples. */
export interface Interpolants {
  /** Every option that was tried, simplest first. */
  tried: Scored<TrajectoryInterpolant>[];
  /** The best that compares the samples at equal times: the baseline. */
  inTime: Scored<TrajectoryInterpolant>;
  /** The best that compares them in phase, if their rates differ. */
  inPhase?: Scored<TrajectoryInterpolant>;
  /** The likeliest process for the trajectories at equal times. */
  process: GaussianProcessRule;
  /** For the ODE's start, where no initial state is given. */
  start: Interpolant;
  /**
   * The largest distance between that interpolated start and a test sample's first snapshot, over all folds.
   */
  startMiss: number;
}

/** For each test sample of a fold, what a table of values for its training samples gives. */
export function readOnTest({ train, test }: Fold, correction: Correction): Matrix[] {
  const read = correctionReader(correction, train.frame.samples);
  return test.points.map((point) => read(unitCoordinates(test.frame.ranges, point), test.times).values);
}

/** The samples over the phases that all of them reach. */
function aligned(set: SampleSet, clock?: SampleFactor): Matrix[] {
  const rates = ratesOf(clock, set);
  const times = Float64Array.from(
    spreadIndices(0, set.times.length - 1, COMPARED_TIMES),
    (n) => set.times[n],
  );
  return rates.map((rate, i) =>
    sampleAt(
      set,
      i,
      times.map((time) => (time * Math.min(...rates)) / rate),
    ),
  );
}

/** Each sample's amplitude: the RMS of its change, or the size of a steady field. There is none if a sample hardly changes at all. */
function findGain({ frame, sizes: stateSizes }: SampleSet, trajectories: Matrix[]): SampleFactor | undefined {
  const sizes = trajectories.map((one, i) => norm(isSteady(frame) ? stateSizes[i] : changesOf(one)));
  // Dividing by an amplitude below single precision would magnify round-off.
  if (!(Math.min(...sizes) > 1e-6 * maximum(sizes))) return undefined;
  const logs = Float64Array.from(sizes, (size) => Math.log(size / mean(sizes)));
  return sampleFactor(frame, logs);
}

/** What is left to interpolate once the gain is taken out, flat. */
function shapesOf(values: Matrix[], gain?: SampleFactor): Float64Array[] {
  if (!gain) return values.map(({ data }) => data);
  const origin = row(originOf(gain, values), 0);
  return values.map((one, i) => {
    const scale = Math.exp(-gain.logs[i]);
    const shape = combine([scale], [one]);
    for (const line of rowsOf(shape)) addScaled(line, -scale, origin);
    return shape.data;
  });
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

/** The interpolants that share a clock, a gain and a Gaussian process. */
interface Family {
  clock?: SampleFactor;
  gain?: SampleFactor;
  isSheared: boolean;
}

/** Simplest first. */
function familiesWith({ set, config }: Fitting, clock?: SampleFactor, kept?: KeptStructure): Family[] {
  const found = config.dynamics.gain === false ? undefined : findGain(set, aligned(set, clock));
  if (kept)
    return [{ clock, gain: kept.carrier.hasGain ? found : undefined, isSheared: kept.carrier.isSheared }];
  // A gain wins ties. Folds that leave two values of a parameter interpolate it linearly, and cannot show its worth.
  return (found ? openSwitch(config.dynamics.gain).reverse() : [false]).flatMap((hasGain) =>
    (set.frame.samples.columns > 1 ? [false, true] : [false]).map((isSheared) => ({
      clock,
      gain: hasGain ? found : undefined,
      isSheared,
    })),
  );
}

function interpolantsOf(set: SampleSet, { clock, gain, isSheared }: Family): TrajectoryInterpolant[] {
  const interpolation = likeliestProcess(set.frame, shapesOf(aligned(set, clock), gain), isSheared);
  const rates = ratesOf(clock, set);
  const mayContinue = clock && maximum(rates) <= MAX_CONTINUED_RATIO * Math.min(...rates);
  const radial = {
    type: 'rbf' as const,
    logRatios: interpolation.logRatios,
    ...categoryCounts(set.frame.ranges),
  };
  const rules = clock
    ? [onOneRule(interpolation, clock), { interpolation, clock }]
    : [{ interpolation }, ...(isSheared ? [] : [{ interpolation: radial }])];
  const continuations: TrajectoryInterpolant['continuation'][] = mayContinue
    ? ['neighbours', 'own']
    : ['neighbours'];
  return rules.flatMap((rule) =>
    continuations.map((continuation) => ({ ...rule, gain, continuation, lead: 0 })),
  );
}

export const interpolantJob: Job<Family, Scored<TrajectoryInterpolant>[]> = {
  name: 'interpolants',
  async run({ set, folds, progress }, family) {
    const scored: Scored<TrajectoryInterpolant>[] = [];
    for (const interpolant of interpolantsOf(set, family)) {
      await progress.onOption('comparing interpolants');
      const losses = folds.flatMap((fold) => {
        const table = new PhaseTable(interpolant, fold.train);
        return lossesOn(fold, readOnTest(fold, table.correction(0, table.samples)));
      });
      scored.push({ option: interpolant, error: foldError(losses) });
    }
    return scored;
  },
};

/**
 * The order of preference among equals: a gain before none, and then a Gaussian process before radial basis
 * functions, since it also gives standard deviations.
 */
const rankOf = ({ option }: Scored<TrajectoryInterpolant>): number =>
  2 * Number(!option.gain) + Number(option.interpolation.type === 'rbf');

const startsOf = ({ coordinates }: SampleSet): Matrix[] => coordinates.map((one) => rowRange(one, 0, 1));

function startMisses({ train, test }: Fold, interpolant: Interpolant): number[] {
  const startAt = interpolator(interpolantOn(interpolant, train), train.frame.samples, startsOf(train));
  return startsOf(test).map(({ data }, k) => distance(data, startAt(row(test.frame.samples, k)).data));
}

/** Finds, by the folds, how trajectories are best interpolated: on which axes, by which rule, with a gain and a clock or not. */
export async function searchInterpolants(
  fitting: Fitting,
  mayHaveClock: boolean,
  kept?: KeptStructure,
): Promise<Interpolants> {
  const { set, folds, config } = fitting;
  const tried: Scored<TrajectoryInterpolant>[] = [];
  const bestWith = async (clock?: SampleFactor): Promise<Scored<TrajectoryInterpolant>> => {
    const scored = (await fitting.spread(interpolantJob, familiesWith(fitting, clock, kept))).flat();
    tried.push(...scored.sort((a, b) => rankOf(a) - rankOf(b)));
    return simplestOf(scored);
  };
  const inTime = await bestWith();
  const needsClock = !kept || kept.carrier.hasClock || kept.recipe.clock;
  const clock =
    mayHaveClock && needsClock && set.points.length > 1
      ? await findClock(fitting, inTime.option.interpolation)
      : undefined;
  const inPhase = clock && maximum(clock.logs) > SAME_RATE ? await bestWith(clock) : undefined;

  const { gain } = simplestOf(inPhase ? [inTime, inPhase] : [inTime]).option;
  const start: Interpolant = followsThePaper(config)
    ? { interpolation: { type: 'rbf', ...categoryCounts(set.frame.ranges) } }
    : { interpolation: likeliestProcess(set.frame, shapesOf(startsOf(set), gain)), gain };
  return {
    tried,
    inTime,
    inPhase,
    process: likeliestProcess(set.frame, shapesOf(aligned(set))),
    start,
    startMiss: maximum(folds.flatMap((fold) => startMisses(fold, start))),
  };
}

/** The record of the axes that were found to be logarithmic. */
export function axisChoices({ frame }: SampleSet, { interpolation }: Interpolant): Choice[] {
  return Object.entries(frame.ranges).flatMap(([name, { scale }], j) =>
    scale === undefined && (interpolation.logRatios?.[j] ?? 1) !== 1
      ? { setting: `parameters.${name}.scale`, value: 'log', reason: 'the samples are likelier on that axis' }
      : [],
  );
}
