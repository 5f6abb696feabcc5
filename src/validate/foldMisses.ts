// Keeps how each fold's model missed the samples that it left out, so that an output defined later has errors of its own.
import type { LatentPredictor } from '../data/sampleSet';
import {
  columnsOf,
  combine,
  row,
  selectRows,
  stack,
  withScaledColumns,
  type Matrix,
} from '../numerics/matrix';
import { allFinite, clamp, rootMeanSquare, spreadIndices } from '../numerics/vector';
import { modelTimes, type Dataset } from '../space/dataset';
import type { FoldMisses, PackedMiss } from './errorModel';

/** The misses take about this many bytes at most. Times are thinned first, and then the misses themselves. */
const MAX_BYTES = 1_000_000;
/**
 * The lower bounds keep a miss's course in time and a spread of readings. The upper ones bound the cost of an
 * output's range.
 */
const [FEWEST_TIMES, MOST_TIMES, FEWEST_MISSES, MOST_MISSES] = [16, 256, 4, 48];
/** The samples from which the basis's error is imitated. They count toward the same bytes. */
const TRUNCATIONS = 8;

/** A sample, a model that had not seen it, and that model's error there in the measure that leads. */
interface LeftOut {
  sample: number;
  predict: LatentPredictor;
  /** At all the known times, if it has been made already. */
  prediction?: Matrix;
  start?: Float64Array;
  error: number;
}

/** The byte that stands for no miss. */
export const ZERO_LEVEL = 128;
/** The weakest modes, this share of all, imitate those which the basis left out. More would be less like what is missing. */
export const WEAK_SHARE = 1 / 3;

/** An error needs two digits, so a byte holds each value. */
export function packed({ columns, data }: Matrix): PackedMiss {
  const [steps, levels] = [new Float64Array(columns), new Uint8Array(data.length)];
  for (let k = 0; k < data.length;)
    for (let j = 0; j < columns; j++, k++)
      steps[j] = Math.max(steps[j], Math.abs(data[k]) / (ZERO_LEVEL - 1));
  for (let k = 0; k < data.length;)
    for (let j = 0; j < columns; j++, k++) levels[k] = ZERO_LEVEL + Math.round(data[k] / (steps[j] || 1));
  return { steps, levels };
}

/**
 * The folds share one basis, so they cannot show what it misses. That part has a known size, and is most like
 * the weakest modes that were kept. Gives a factor for each coordinate that turns a trajectory into an
 * imitation of it: 0 for the strong modes, and for the weak ones what brings them to that size.
 */
function truncationFactors({ set, fields }: Dataset, coordinates: Matrix[]): number[] {
  const all = columnsOf(stack(coordinates)).map(rootMeanSquare);
  return set.parts.flatMap(({ first, end }, k) => {
    const weak = Math.ceil(WEAK_SHARE * (end - first));
    const missed = Math.sqrt(fields[k].missedPerSnapshot / weak);
    return all.slice(first, end).map((size, j) => (first + j >= end - weak && size > 0 ? missed / size : 0));
  });
}

/** `truncationMargin` enlarges the stand-ins, as a basis misses more of a new case than of those that it was made from. */
export function foldMisses(
  dataset: Dataset,
  trials: LeftOut[],
  truncationMargin: number,
): FoldMisses | undefined {
  const usable = trials.filter(({ error }) => error > 0 && Number.isFinite(error));
  if (usable.length === 0) return undefined;
  const allTimes = dataset.knownTimes;
  const rows = MAX_BYTES / dataset.set.coordinates[0].columns;
  const count = clamp(Math.floor(rows / FEWEST_TIMES), FEWEST_MISSES, MOST_MISSES);
  const kept = spreadIndices(0, usable.length - 1, count).map((k) => usable[k]);
  const snapshots = spreadIndices(
    0,
    allTimes.length - 1,
    clamp(Math.floor(rows / (kept.length + TRUNCATIONS)), FEWEST_TIMES, MOST_TIMES),
  );
  const times = Float64Array.from(snapshots, (n) => allTimes[n]);
  const truths = dataset.atEveryTime().coordinates.map((all) => selectRows(all, snapshots));
  const misses = kept
    .map(({ sample, predict, prediction: known, start, error }) => {
      const prediction = known
        ? selectRows(known, snapshots)
        : predict(row(dataset.set.samples, sample), {
            start,
            times: modelTimes(dataset.frame, times),
          });
      return combine([1 / error, -1 / error], [prediction, truths[sample]]);
    })
    .filter(({ data }) => allFinite(data));
  const factors = truncationFactors(dataset, truths).map((factor) => factor * truncationMargin);
  const truncations = spreadIndices(0, truths.length - 1, factors.some(Boolean) ? TRUNCATIONS : 0).map(
    (sample) => withScaledColumns(truths[sample], factors),
  );
  return misses.length > 0
    ? { times, misses: misses.map(packed), truncations: truncations.map(packed) }
    : undefined;
}
