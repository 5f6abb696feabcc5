import { EigenvalueDecomposition } from 'ml-matrix';
import { fromMlMatrix, pseudoInverse, solveSymmetric, toMlMatrix } from '../../numerics/linearSystems';
import {
  adjoin,
  at,
  fromRows,
  ones,
  rowRange,
  stack,
  tabulate,
  transpose,
  type Matrix,
} from '../../numerics/matrix';
import { memoised } from '../../numerics/memoised';
import { columnProducts, multiply } from '../../numerics/products';
import { resample, RESAMPLING_REACH } from '../../numerics/resampling';
import { leadingSingularPairs } from '../../numerics/svd';
import { allFinite, lastOf, linspace, range } from '../../numerics/vector';

/** The snapshots in a window. A window is a full state even where a snapshot is not. */
const DELAYS = 6;
/** The first part of the span is left out, since a transient there says little about what follows. */
const SKIPPED_SHARE = 1 / 3;
/** Modes past this count, or weaker than this fraction of the first, are dropped: the map would fit their noise. */
const [MAX_RANK, WEAKEST_MODE] = [48, 1e-4];

/** The map with each eigenvalue outside the unit circle moved onto it. */
function withoutGrowth(map: Matrix): Matrix {
  if (!allFinite(map.data)) return map;
  const eigen = new EigenvalueDecomposition(toMlMatrix(map));
  const growth = eigen.realEigenvalues.map((real, j) => Math.hypot(real, eigen.imaginaryEigenvalues[j]));
  // The margin is for round-off: the constant's eigenvalue is 1.
  if (growth.every((factor) => factor <= 1 + 1e-9)) return map;
  const vectors = fromMlMatrix(eigen.eigenvectorMatrix);
  const shrunk = tabulate(map.rows, map.rows, (i, j) => at(vectors, i, j) * (1 / Math.max(growth[j], 1) - 1));
  const change = multiply(multiply(map, shrunk), pseudoInverse(vectors));
  return { ...map, data: map.data.map((value, k) => value + change.data[k]) };
}

/** The linear map that best carries each window to the next: dynamic mode decomposition with delays (Hankel DMD). */
const recurrenceOf = memoised((trajectory: Matrix, times: Float64Array) => {
  const even = resample(trajectory, times, linspace(0, lastOf(times), times.length));
  // A short trajectory gets shorter windows, so that enough of them are left to fit the map.
  const delays = Math.min(DELAYS, Math.ceil(even.rows / 5));
  const first = Math.floor(SKIPPED_SHARE * (even.rows - delays + 1));
  const windows = adjoin(range(delays).map((d) => rowRange(even, first + d, even.rows - delays + d + 1)));
  const totals = columnProducts(ones(windows.rows), windows).data;
  const centred = tabulate(
    windows.rows,
    windows.columns,
    (n, j) => at(windows, n, j) - totals[j] / windows.rows,
  );
  const { values, vectors } = leadingSingularPairs(centred, Math.min(MAX_RANK, Math.floor(windows.rows / 2)));
  const rank = values.filter((value) => value > WEAKEST_MODE * values[0]).length;
  const states = adjoin([
    transpose({ ...rowRange(vectors, 0, rank), columns: windows.rows }),
    ones(windows.rows),
  ]);
  const fitted = (inputs: Matrix, outputs: Matrix): Matrix =>
    solveSymmetric(columnProducts(inputs, inputs), columnProducts(inputs, outputs));
  return {
    state: rowRange(states, states.rows - 1, states.rows),
    map: withoutGrowth(fitted(rowRange(states, 0, states.rows - 1), rowRange(states, 1, states.rows))),
    readout: fitted(states, rowRange(even, even.rows - states.rows, even.rows)),
  };
});

/** A sample at the `wanted` times, which increase. Past its own it is continued by its own linear dynamics. */
export function continued(trajectory: Matrix, times: Float64Array, wanted: Float64Array): Matrix {
  const { state, map, readout } = recurrenceOf(trajectory, times);
  const [end, step] = [lastOf(times), lastOf(times) / (times.length - 1)];
  const future = range(Math.max(Math.ceil((lastOf(wanted) - end) / step), 0) + RESAMPLING_REACH);
  let current = state;
  const states = fromRows(future.map(() => (current = multiply(current, map)).data));
  return resample(
    stack([trajectory, multiply(states, readout)]),
    [...times, ...future.map((n) => end + (n + 1) * step)],
    wanted,
  );
}
