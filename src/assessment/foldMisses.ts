// Keeps how each fold's model missed the samples that it left out, so that an output defined later has errors of its own.
import type { Point } from '../config/schema';
import { columnsOf, combine, fromRows, rowsOf, selectRows, stack, type Matrix } from '../numerics/matrix';
import { allFinite, clamp, rootMeanSquare, spreadIndices } from '../numerics/vector';
import type { Dataset } from '../preprocess/dataset';
import type { FoldMiss, FoldMisses } from '../rom/errorModel';
import type { Model } from '../rom/model';
import { inBytes } from '../rom/outputs/misses';
import { coordinatePredictor, snapshotTimes } from '../rom/predict';

/** The misses take about this many bytes at most. Times are thinned first, and then the misses themselves. */
const MAX_BYTES = 1_000_000;
const [FEWEST_TIMES, MOST_TIMES, FEWEST_MISSES, MOST_MISSES] = [16, 256, 4, 48];
/** The share of the modes that stand in for those which the basis left out. */
const WEAK_SHARE = 1 / 3;

/** A sample, a model that had not seen it, and that model's error there in the measure that leads. */
export interface Trial {
  sample: number;
  model: Model;
  error: number;
}

/**
 * The folds share one basis, so they cannot show what it misses. That part has a known size, and is most like the
 * weakest modes that were kept. Gives the factor on each coordinate that makes a stand-in of that size.
 */
function truncationFactors({ missedPerSnapshot }: Dataset, coordinates: Matrix[]): number[] {
  const sizes = columnsOf(stack(coordinates)).map(rootMeanSquare);
  const weak = Math.ceil(WEAK_SHARE * sizes.length);
  return sizes.map((size, j) =>
    j >= sizes.length - weak && size > 0 ? Math.sqrt(missedPerSnapshot / weak) / size : 0,
  );
}

export function foldMisses(
  dataset: Dataset,
  trials: Trial[],
  initialState: (point: Point) => Float64Array | undefined,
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
    clamp(Math.floor(rows / kept.length), FEWEST_TIMES, MOST_TIMES),
  );
  const times = snapshotTimes(kept[0].model, snapshots);
  const truths = dataset.allCoordinates().map((all) => selectRows(all, snapshots));
  const factors = truncationFactors(dataset, truths);
  const misses = kept.flatMap(({ sample, model, error }): FoldMiss[] => {
    const [point, truth] = [dataset.points[sample], truths[sample]];
    const prediction = coordinatePredictor(model)(point, { initialState: initialState(point), times });
    const truncated = fromRows(rowsOf(truth).map((line) => line.map((value, j) => value * factors[j])));
    const miss = combine([1, -1, 1], [prediction, truth, truncated]);
    return allFinite(miss.data) ? [{ sample, error, ...inBytes(miss) }] : [];
  });
  return misses.length > 0 ? { times, misses } : undefined;
}
