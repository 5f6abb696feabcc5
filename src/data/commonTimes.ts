import { isSameGrid, valueAtIndex } from '../numerics/resampling';
import { lastOf, linspace, maximum, minimumBy, spreadIndices } from '../numerics/vector';
import type { Observation } from './observation';
import type { SpaceSettings } from './settings';

/** Steps within this factor of their mean are replaced by even ones. Beyond it, the crowding is taken to be needed. */
const EVEN_ENOUGH = 3;
/** Few splines still get this many times, so that test functions, which span eight steps or more, have room. */
const MIN_TIME_POINTS = 33;
/** One point a spline would only just determine the curve, and the weak form has to integrate it. */
const POINTS_PER_SPLINE = 2;
/** The most times to train on, without smoothing and with it. The weak operators are [times, times]. */
const [MAX_RAW_TIME_POINTS, MAX_TIME_POINTS] = [200, 1025];

/** The times of the model: the finest of the samples' grids, over the span that they all cover. */
export function commonTimes(observations: Observation[]): Float64Array {
  if (observations.every(({ times }) => isSameGrid(times, observations[0].times)))
    return observations[0].times;
  const start = maximum(observations.map(({ times }) => times[0]));
  const end = Math.min(...observations.map(({ times }) => lastOf(times)));
  // Times in files are often in single precision.
  const margin = 1e-6 * (end - start);
  const inside = minimumBy(
    observations.map(({ times }) => times.filter((time) => time > start + margin && time < end - margin)),
    ({ length }) => -length,
  );
  return Float64Array.from([start, ...inside, end]);
}

/** `count` times over the same span: even, unless the given ones crowd somewhere, as around a fast transient. */
function timesLike(times: Float64Array, count: number): Float64Array {
  const alike = linspace(0, times.length - 1, count).map((index) => valueAtIndex(times, index));
  const meanStep = (lastOf(times) - times[0]) / (count - 1);
  const isEven = alike
    .subarray(1)
    .every((time, n) => Math.abs(Math.log((time - alike[n]) / meanStep)) < Math.log(EVEN_ENOUGH));
  return isEven ? linspace(times[0], lastOf(times), count) : alike;
}

function timePointCount(
  observations: Observation[],
  available: number,
  { timePoints, timeSmoothing }: SpaceSettings,
): number {
  if (timePoints !== 'auto') return timePoints === 'all' ? available : timePoints;
  if (!timeSmoothing) return MAX_RAW_TIME_POINTS;
  const needed = observations.map(({ rows, compressed }) => rows.rows * (compressed ? POINTS_PER_SPLINE : 1));
  return Math.min(Math.max(MIN_TIME_POINTS, ...needed), available, MAX_TIME_POINTS);
}

/** The times to train on, of the common `times`. Splines can be read at any time, and raw snapshots can only be thinned. */
export function trainingTimes(
  observations: Observation[],
  times: Float64Array,
  settings: SpaceSettings,
): Float64Array {
  const count = timePointCount(observations, times.length, settings);
  return count === times.length || !observations.every(({ compressed }) => compressed)
    ? Float64Array.from(spreadIndices(0, times.length - 1, count), (n) => times[n])
    : timesLike(times, count);
}
