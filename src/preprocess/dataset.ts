import { unitCoordinates } from '../config/parameterSpace';
import { defaultRefinements, type ParameterRanges, type Refinements } from '../config/schema';
import { cholesky } from '../numerics/linearSystems';
import { fromRows, ones, rowsOf, type Matrix } from '../numerics/matrix';
import { multiply, rowProducts } from '../numerics/products';
import { resample } from '../numerics/resampling';
import { OrthonormalSplines } from '../numerics/splines';
import { dot, maximum, mean, range, spreadIndices, sum } from '../numerics/vector';
import { stateNorms, type Basis } from '../rom/basis';
import { commonTimes, timesLike } from './commonTimes';
import { normalisation, normalised, type SampleRows } from './normalisation';
import { observe, type Observation } from './observation';
import { findModes, type Modes, type NoisyBlock } from './reduction';
import type { SampleSet } from './sampleSet';

/** What is known of a problem without solving it. */
export interface Domain {
  ranges: ParameterRanges;
  /** Whether a prediction will be given its initial state, or must interpolate it. */
  hasInitialStates: boolean;
}

/** The samples as the networks see them. It is built from noisy observations alone. */
export interface Dataset extends SampleSet {
  /** For each sample, the coordinates at every time of the problem. */
  allCoordinates(): Matrix[];
  modesLimitedBy?: Modes['limitedBy'];
  /** The mean squared distance of a noise-free snapshot from the basis, as estimated, in the units of the coordinates. */
  missedPerSnapshot: number;
  /** For each sample, whether its coordinates are smoothed in time, rather than raw snapshots. */
  isSmoothed: boolean[];
  /** The expected squared norm of the noise in a sample's coordinates, at every time of the problem. */
  coordinateNoise(sample: number): number[];
}

/** Few splines still get this many times, so that test functions, which span eight steps or more, have room. */
const MIN_TIME_POINTS = 33;
/** One point a spline would only just determine the curve, and the weak form has to integrate it. */
const POINTS_PER_SPLINE = 2;
/**
 * A discount is the factor by which a noisy field was scaled down for the basis. If none reaches this, errors
 * are measured in the coordinates as they are, which saves a product each time.
 */
const NOTABLE_DISCOUNT = 1.5;
/**
 * The most time points to train on: with `timeSmoothing` off, and with it on. The weak operators are [times,
 * times], so their cost grows with the square.
 */
const [MAX_RAW_TIME_POINTS, MAX_TIME_POINTS] = [200, 1025];

function timePointCount(observations: Observation[], available: number, refinements: Refinements): number {
  const { timePoints, timeSmoothing } = refinements;
  if (timePoints !== 'auto') return timePoints === 'all' ? available : timePoints;
  if (!timeSmoothing) return MAX_RAW_TIME_POINTS;
  const needed = observations.map(({ rows, compressed }) => rows.rows * (compressed ? POINTS_PER_SPLINE : 1));
  return Math.min(Math.max(MIN_TIME_POINTS, ...needed), available, MAX_TIME_POINTS);
}

/**
 * The `metric` of a `SampleSet`. A noisy field was scaled down for the basis, but its errors count in full.
 * This is L with ‖c L‖ = ‖(c · modes) ∘ discounts‖, or nothing if no discount is notable.
 */
function metricFor(modes: Matrix, discounts: Float64Array): Matrix | undefined {
  if (maximum(discounts) < NOTABLE_DISCOUNT) return undefined;
  const restored = fromRows(rowsOf(modes).map((mode) => mode.map((value, j) => value * discounts[j])));
  return cholesky(rowProducts(restored, restored));
}

/**
 * Scales the observations, finds their POD basis, and gives each sample's coordinates at common times. The
 * paper has none of these steps; each has its switch under `refinements`.
 */
export function buildDataset(
  observations: Observation[],
  { ranges, hasInitialStates }: Domain,
  refinements: Refinements,
): Dataset {
  const [{ layout }] = observations;
  const splines = observations.map(({ rows, times, compressed }) =>
    compressed ? new OrthonormalSplines(rows.rows, times) : undefined,
  );
  const samples = observations.map(({ rows, times, noiseVariances }, i): SampleRows => {
    const unity = ones(times.length);
    return { rows, noiseVariances, unity: (splines[i]?.compress(unity) ?? unity).data };
  });
  const size = samples[0].rows.columns;
  const { discounts, ...scaling } = refinements.normalisation
    ? normalisation(samples, layout, refinements.modeDenoising)
    : { mean: new Float64Array(size), scale: new Float64Array(size).fill(1), discounts: undefined };
  const blocks = samples.map((sample): NoisyBlock => ({
    count: sample.rows.rows,
    rows: () => normalised(sample, scaling),
    noiseVariances: sample.noiseVariances.map((variance, j) => variance / scaling.scale[j] ** 2),
  }));
  const reduction = refinements.basis ? findModes(blocks, layout, refinements) : undefined;
  const basis: Basis = { ...scaling, ...(reduction && { modes: reduction.modes }) };
  const reduced = reduction?.reduced ?? blocks.map((block) => block.rows());

  // Splines can be read at any time; raw snapshots can only be thinned.
  const times = commonTimes(observations);
  const count = timePointCount(observations, times.length, refinements);
  const trainingTimes =
    count === times.length || !splines.every(Boolean)
      ? Float64Array.from(spreadIndices(0, times.length - 1, count), (n) => times[n])
      : timesLike(times, count);
  const coordinatesAt = (at: Float64Array): Matrix[] =>
    reduced.map((rows, i) => {
      const values = splines[i]?.valuesAt(at);
      return values ? multiply(values, rows) : resample(rows, observations[i].times, at);
    });
  const coordinates = coordinatesAt(trainingTimes);

  const timeUnit = refinements.normalisation ? times[times.length - 1] - times[0] || 1 : 1;
  const noisePerRow = blocks.map(({ noiseVariances }, i) => mean(noiseVariances) * reduced[i].columns);
  return {
    frame: {
      ranges,
      times,
      layout,
      basis,
      samples: fromRows(observations.map(({ point }) => unitCoordinates(ranges, point))),
    },
    points: observations.map(({ point }) => point),
    metric: discounts && basis.modes && metricFor(basis.modes, discounts),
    members: range(observations.length),
    hasInitialStates,
    timeUnit,
    times: trainingTimes.map((time) => (time - times[0]) / timeUnit),
    coordinates,
    sizes: coordinates.map(stateNorms(basis)),
    noise: noisePerRow.map((noise, i) => (noise * reduced[i].rows) / observations[i].times.length),
    allCoordinates: () => coordinatesAt(times),
    isSmoothed: splines.map(Boolean),
    modesLimitedBy: reduction?.limitedBy,
    missedPerSnapshot:
      (reduction?.missedEnergy ?? 0) / sum(observations.map((observation) => observation.times.length)),
    coordinateNoise(sample): number[] {
      const values = splines[sample]?.valuesAt(times);
      return values
        ? rowsOf(values).map((line) => noisePerRow[sample] * dot(line, line))
        : Array.from(times, () => noisePerRow[sample]);
    },
  };
}

/** For a model that does without a basis: the data as the defaults would prepare them, so that its baseline is no straw man. */
export function baselineDataset(observations: Observation[], domain: Domain): Dataset {
  const smoothed = observations.map((raw) =>
    raw.compressed
      ? raw
      : observe(raw.point, { ...raw.rows, times: raw.times, layout: raw.layout }, defaultRefinements()),
  );
  return buildDataset(smoothed, domain, defaultRefinements());
}
