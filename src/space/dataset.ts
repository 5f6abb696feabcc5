import { commonTimes, trainingTimes } from '../data/commonTimes';
import type { Observation } from '../data/observation';
import { columnsIn, type SampleSet } from '../data/sampleSet';
import type { SpaceSettings } from '../data/settings';
import type { StateLayout } from '../data/stateLayout';
import { stateParts, valuesIn, type StatePart } from '../data/stateParts';
import { steadyNoiseVariances } from '../data/steadyNoise';
import { isSteady } from '../data/trajectory';
import { adjoin, fromRows, ones, row, rowsOf, type Matrix } from '../numerics/matrix';
import { multiply } from '../numerics/products';
import { isSameGrid, resample } from '../numerics/resampling';
import { OrthonormalSplines } from '../numerics/splines';
import { median } from '../numerics/statistics';
import { dot, lastOf, maximum, range } from '../numerics/vector';
import { unitCoordinates, type Design, type ParameterRanges, type Point } from '../parameters/ranges';
import { errorScales, reduceField, type ReducedField } from './fieldBasis';
import type { SampleRows } from './normalisation';
import { throughStages, type Space, type Stage } from './space';

/** What is known of a problem without solving it. */
export interface Domain {
  ranges: ParameterRanges;
  /** Whether a prediction will be given its initial state, or must interpolate it. */
  hasInitialStates: boolean;
}

/** What turns a user's query into a surrogate's, and its coordinates back into fields. */
export interface Frame extends Design {
  /** The times of the snapshots, in the data's units. */
  times: Float64Array;
  /** One unit of a surrogate's time, in the data's units. Its time starts at 0. */
  timeUnit: number;
  layout: StateLayout;
  space: Space;
}

/** A study in its space. It is built from the noisy observations alone. */
export interface Dataset {
  frame: Frame;
  set: SampleSet;
  points: Point[];
  /** For each part of the set. `missedPerSnapshot` is as in `ReducedField`. */
  fields: (Pick<ReducedField, 'limitedBy' | 'missedPerSnapshot'> & Omit<StatePart, 'layout'>)[];
  /** For each sample, whether its coordinates are smoothed in time, rather than raw snapshots. */
  isSmoothed: boolean[];
  /** The set at the time of every snapshot, where it was thinned for training. */
  atEveryTime(): SampleSet;
  /** At the time of every snapshot, the noise in a sample's coordinates over its mean, which the set has. */
  noiseCourse(sample: number): number[];
}

/** A sample's scale counts as at least this fraction of the typical one, so that a case which hardly moves decides nothing. */
export const LEAST_SCALE = 0.02;

/** Data times as a surrogate counts them. */
export function modelTimes(
  { times, timeUnit }: Pick<Frame, 'times' | 'timeUnit'>,
  wanted: Float64Array = times,
): Float64Array {
  return wanted.map((time) => (time - times[0]) / timeUnit);
}

/** One part of each observation, after the stages. Only raw snapshots can go through a stage that is not affine. */
function rowsOfPart(
  observations: Observation[],
  unities: Float64Array[],
  part: StatePart,
  stages: Stage[],
  settings: SpaceSettings,
): SampleRows[] {
  const read = ({ rows }: Observation): Matrix => valuesIn(throughStages(stages, rows), part);
  const steadyNoise =
    settings.noiseEstimate && isSteady(observations[0])
      ? steadyNoiseVariances(observations.map((one) => (): Float64Array => read(one).data))
      : undefined;
  return observations.map((one, i) => ({
    rows: () => read(one),
    unity: unities[i],
    noiseVariances: steadyNoise
      ? new Float64Array(part.size).fill(steadyNoise[i])
      : one.noiseVariances.subarray(part.start, part.start + part.size),
  }));
}

function withLeastScale(scales: number[]): number[] {
  const floor = LEAST_SCALE * (median(scales) || maximum(scales)) || 1;
  return scales.map((scale) => Math.max(scale, floor));
}

/**
 * Takes the observations through the stages, finds each field's basis, and gives each sample's coordinates at common
 * times. The paper has none of these steps. Gives nothing if all snapshots are the same.
 */
export function buildDataset(
  observations: Observation[],
  { ranges, hasInitialStates }: Domain,
  settings: SpaceSettings,
  stages: Stage[] = [],
): Dataset | undefined {
  const [{ layout }] = observations;
  const splines = observations.map(({ rows, times, compressed }) =>
    compressed ? new OrthonormalSplines(rows.rows, times) : undefined,
  );
  const unities = observations.map(
    ({ times }, i) => (splines[i]?.compress(ones(times.length)) ?? ones(times.length)).data,
  );
  const stateRuns = stateParts(layout);
  const all = stateRuns.map((part) => ({
    ...part,
    ...reduceField(
      rowsOfPart(observations, unities, part, stages, settings),
      part.layout,
      settings,
      1 / stateRuns.length,
    ),
  }));
  const fields = all.filter(({ reduced }) => reduced[0].columns > 0);
  if (fields.length === 0) return undefined;

  const joined = (key: 'mean' | 'scale'): Float64Array =>
    adjoin(all.map((field) => fromRows([field[key]]))).data;
  const modes = all.flatMap((field) => field.modes ?? []);
  const basis = { mean: joined('mean'), scale: joined('scale'), ...(settings.basis && { modes }) };
  const times = commonTimes(observations);
  const points = observations.map(({ point }) => point);
  const samples = fromRows(points.map((point) => unitCoordinates(ranges, point)));
  const timeUnit = settings.normalisation ? lastOf(times) - times[0] || 1 : 1;

  const reduced = observations.map((_, i) => adjoin(fields.map((field) => field.reduced[i])));
  const coordinatesAt = (at: Float64Array): Matrix[] =>
    reduced.map((rows, i) => {
      const values = splines[i]?.valuesAt(at);
      return values ? multiply(values, rows) : resample(rows, observations[i].times, at);
    });
  const trained = trainingTimes(observations, times, settings);
  const coordinates = coordinatesAt(trained);
  let end = 0;
  const parts = fields.map((field) => ({ first: end, end: (end += field.reduced[0].columns) }));
  const scales = fields.map((field, k) =>
    withLeastScale(
      errorScales(
        field,
        field.layout,
        coordinates.map((one) => columnsIn(one, parts[k])),
      ),
    ),
  );
  // Smoothing shares the noise of a few rows among many snapshots.
  const rowsPerSnapshot = observations.map(({ times: own }, i) => reduced[i].rows / own.length);
  const set: SampleSet = {
    ranges,
    samples,
    parts,
    hasModes: settings.basis,
    members: range(observations.length),
    times: modelTimes({ times, timeUnit }, trained),
    coordinates,
    scales: observations.map((_, i) => scales.map((own) => own[i])),
    noise: rowsPerSnapshot.map((share, i) => fields.map(({ noisePerRow }) => share * noisePerRow[i])),
    starts: hasInitialStates ? coordinates.map((one) => row(one, 0)) : undefined,
  };
  return {
    frame: { ranges, samples, times, timeUnit, layout, space: { stages, basis } },
    set,
    points,
    fields: fields.map(({ name, start, size, limitedBy, missedPerSnapshot }) => ({
      name,
      start,
      size,
      limitedBy,
      missedPerSnapshot,
    })),
    isSmoothed: splines.map(Boolean),
    atEveryTime: () =>
      isSameGrid(trained, times)
        ? set
        : { ...set, times: modelTimes({ times, timeUnit }), coordinates: coordinatesAt(times) },
    noiseCourse(sample): number[] {
      const values = splines[sample]?.valuesAt(times);
      return values
        ? rowsOf(values).map((line) => dot(line, line) / rowsPerSnapshot[sample])
        : Array.from(times, () => 1);
    },
  };
}
