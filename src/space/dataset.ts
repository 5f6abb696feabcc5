import { commonTimes, trainingTimes } from '../data/commonTimes';
import type { Observation } from '../data/observation';
import type { SampleSet } from '../data/sampleSet';
import type { SpaceSettings } from '../data/settings';
import type { StateLayout } from '../data/stateLayout';
import { fromRows, ones, row, rowsOf, zeros, type Matrix } from '../numerics/matrix';
import { multiply } from '../numerics/products';
import { isSameGrid, resample } from '../numerics/resampling';
import { OrthonormalSplines } from '../numerics/splines';
import { median } from '../numerics/statistics';
import { dot, lastOf, range } from '../numerics/vector';
import { unitCoordinates, type Design, type ParameterRanges, type Point } from '../parameters/ranges';
import { project } from './basis';
import { reduceStudy, type ReducedStudy } from './reducedStudy';
import type { Space, Stage } from './space';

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
  fields: ReducedStudy['fields'];
  /** Where each case has its own mesh: what a typical one loses on the way to the model's and back. */
  morphError: number;
  /** For each sample, whether its coordinates are smoothed in time, rather than raw snapshots. */
  isSmoothed: boolean[];
  /** Those of `atEveryTime`, in the data's units. They are the frame's, unless whole states are too large to hold at all of them. */
  knownTimes: Float64Array;
  /** The set at the time of every snapshot, where it was thinned for training. */
  atEveryTime(): SampleSet;
  /** At the time of every snapshot, the noise in a sample's coordinates over its mean, which the set has. */
  noiseCourse(sample: number): number[];
}

/** Data times as a surrogate counts them. */
export function modelTimes(
  { times, timeUnit }: Pick<Frame, 'times' | 'timeUnit'>,
  wanted: Float64Array = times,
): Float64Array {
  return wanted.map((time) => (time - times[0]) / timeUnit);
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
  const study = reduceStudy(observations, unities, stages, settings);
  if (!study) return undefined;
  const { basis, parts, fields, reduced } = study;
  const times = commonTimes(observations);
  const points = observations.map(({ point }) => point);
  const samples = fromRows(points.map((point) => unitCoordinates(ranges, point)));
  const timeUnit = settings.normalisation ? lastOf(times) - times[0] || 1 : 1;

  const coordinatesAt = (at: Float64Array): Matrix[] =>
    reduced.map((rows, i) => {
      const values = splines[i]?.valuesAt(at);
      return values ? multiply(values, rows) : resample(rows, observations[i].times, at);
    });
  const trained = trainingTimes(observations, times, settings);
  const coordinates = coordinatesAt(trained);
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
    scales: study.scalesOf(coordinates),
    noise: rowsPerSnapshot.map((share, i) => study.noisePerRow[i].map((noise) => share * noise)),
    zero: project(basis, zeros(1, basis.mean.length)).data,
    starts: hasInitialStates ? coordinates.map((one) => row(one, 0)) : undefined,
  };
  return {
    frame: { ranges, samples, times, timeUnit, layout, space: { stages, basis } },
    set,
    points,
    fields,
    morphError: median(observations.map(({ origin }) => origin?.morphError ?? 0)),
    isSmoothed: splines.map(Boolean),
    knownTimes: times,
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
