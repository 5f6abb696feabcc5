import { rowRange, rowsOf, selectColumns, selectRows, type Matrix } from '../numerics/matrix';
import { memoised } from '../numerics/memoised';
import { range, type Vector } from '../numerics/vector';
import type { Design } from '../parameters/ranges';

/** The coordinates from `first` up to `end`, which belong to one field. */
export interface Part {
  first: number;
  end: number;
}

/** Samples in reduced coordinates: all of a study, or those that a fold trains or tests on. It is all that a method sees. */
export interface SampleSet extends Design {
  /** The index of each sample in the whole study. */
  members: number[];
  /** The times trained on, in the model's unit. The first is 0. A steady study has no other. */
  times: Float64Array;
  /** For each sample, [times, coordinates]. */
  coordinates: Matrix[];
  parts: Part[];
  /** Whether the coordinates of each part are those of modes, strongest first, rather than the mesh's own values. */
  hasModes: boolean;
  /** [samples][parts]: what an error is divided by. See `errorScale`. */
  scales: number[][];
  /** [samples][parts]: the mean squared norm of the noise that is left in the coordinates. */
  noise: number[][];
  /** The coordinates that come nearest to a field of zeros. */
  zero?: Float64Array;
  /** For each sample, its first snapshot in the coordinates of all parts, if predictions will be given their initial state. */
  starts?: Float64Array[];
}

/** What to predict, in the model's coordinates and unit of time. */
export interface LatentQuery {
  /** In any order, from 0 on. */
  times: Float64Array;
  /** The state to start from. Without one, the start is interpolated between the samples'. */
  start?: Float64Array;
}

/** Gives [times, coordinates] at a position in unit coordinates. Validation knows a model as this and nothing more. */
export type LatentPredictor = (position: Vector, query: LatentQuery) => Matrix;

/** The samples with these indices, over the first `timeCount` times. */
export function subset(set: SampleSet, indices: number[], timeCount: number = set.times.length): SampleSet {
  const { ranges, parts, hasModes } = set;
  const pick = <T>(values: T[]): T[] => indices.map((i) => values[i]);
  return {
    ranges,
    parts,
    hasModes,
    samples: selectRows(set.samples, indices),
    members: pick(set.members),
    times: timeCount === set.times.length ? set.times : set.times.subarray(0, timeCount),
    coordinates: pick(set.coordinates).map((all) =>
      timeCount < all.rows ? rowRange(all, 0, timeCount) : all,
    ),
    scales: pick(set.scales),
    noise: pick(set.noise),
    starts: set.starts && pick(set.starts),
  };
}

/** The columns of one part. */
export function columnsIn(a: Matrix, { first, end }: Part): Matrix {
  return end - first === a.columns
    ? a
    : selectColumns(
        a,
        range(end - first).map((j) => first + j),
      );
}

/** The sets that hold a sample share its matrices, and so whatever is remembered of them. */
const sampleIn = memoised(columnsIn);
const knownParts = new WeakMap<SampleSet, SampleSet[]>();

/** The set as one set for each of its parts. */
export function partsOf(set: SampleSet): SampleSet[] {
  if (set.parts.length === 1) return [set];
  const sets =
    knownParts.get(set) ??
    set.parts.map((part, k) => ({
      ...set,
      parts: [{ first: 0, end: part.end - part.first }],
      coordinates: set.coordinates.map((one) => sampleIn(one, part)),
      zero: set.zero?.slice(part.first, part.end),
      scales: set.scales.map((own) => [own[k]]),
      noise: set.noise.map((own) => [own[k]]),
    }));
  knownParts.set(set, sets);
  return sets;
}

/** Whether some samples share their parameters, and differ only in their initial states. */
export function hasSeveralStarts({ samples }: Pick<Design, 'samples'>): boolean {
  return new Set(rowsOf(samples).map(String)).size < samples.rows;
}
