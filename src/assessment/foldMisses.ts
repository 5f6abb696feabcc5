// Keeps how each fold's model missed the samples that it left out, so that an output defined later has errors of its own.
import type { Point } from '../config/schema';
import { columnsOf, combine, fromRows, rowsOf, selectRows, stack, type Matrix } from '../numerics/matrix';
import { allFinite, clamp, rootMeanSquare, spreadIndices } from '../numerics/vector';
import type { Dataset } from '../preprocess/dataset';
import type { FoldMisses } from '../rom/errorModel';
import type { Model } from '../rom/model';
import { packed, WEAK_SHARE } from '../rom/outputs/misses';
import { coordinatePredictor, snapshotTimes } from '../rom/predict';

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
export interface Trial {
  sample: number;
  model: Model;
  error: number;
}

/**
 * The folds share one basis, so they cannot show what it misses. That part has a known size, and is most like
 * the weakest modes that were kept. Gives a factor for each coordinate that turns a trajectory into an
 * imitation of it: 0 for the strong modes, and for the weak ones what brings them to that size.
 */
function truncationFactors({ missedPerSnapshot }: Dataset, coordinates: Matrix[]): number[] {
  const sizes = columnsOf(stack(coordinates)).map(rootMeanSquare);
  const weak = Math.ceil(WEAK_SHARE * sizes.length);
  return sizes.map((size, j) =>
    j >= sizes.length - weak && size > 0 ? Math.sqrt(missedPerSnapshot / weak) / size : 0,
  );
}

/** `truncationMargin` enlarges the stand-ins, as a basis misses more of a new case than of those that it was made from. */
export function foldMisses(
  dataset: Dataset,
  trials: Trial[],
  initialState: (point: Point) => Float64Array | undefined,
  truncationMargin: number,
): FoldMisses | undefined {
  const usable = trials.filter(({ error }) => error > 0 && Number.isFinite(error));
  if (usable.length === 0) return undefined;
  const { times: allTimes } = dataset.frame;
  const rows = MAX_BYTES / dataset.coordinates[0].columns;
  const count = clamp(Math.floor(rows / FEWEST_TIMES), FEWEST_MISSES, MOST_MISSES);
  const kept = spreadIndices(0, usable.length - 1, count).map((k) => usable[k]);
  const snapshots = spreadIndices(
    0,
    allTimes.length - 1,
    clamp(Math.floor(rows / (kept.length + TRUNCATIONS)), FEWEST_TIMES, MOST_TIMES),
  );
  const times = snapshotTimes(kept[0].model, snapshots);
  const truths = dataset.allCoordinates().map((all) => selectRows(all, snapshots));
  const misses = kept
    .map(({ sample, model, error }) => {
      const point = dataset.points[sample];
      const prediction = coordinatePredictor(model)(point, { initialState: initialState(point), times });
      return combine([1 / error, -1 / error], [prediction, truths[sample]]);
    })
    .filter(({ data }) => allFinite(data));
  const factors = truncationFactors(dataset, truths).map((factor) => factor * truncationMargin);
  const truncations = spreadIndices(0, truths.length - 1, factors.some(Boolean) ? TRUNCATIONS : 0).map(
    (sample) => fromRows(rowsOf(truths[sample]).map((line) => line.map((value, j) => value * factors[j]))),
  );
  return misses.length > 0
    ? { times, misses: misses.map(packed), truncations: truncations.map(packed) }
    : undefined;
}
