import { InputError } from '../config/inputError';
import { formatNumber, formatPoint } from '../config/wording';
import { isSameGrid, valueAtIndex } from '../numerics/resampling';
import { lastOf, linspace, minimumBy } from '../numerics/vector';
import { isSteady } from '../rom/trajectory';
import type { Observation } from './observation';

/**
 * Steps within this factor of their mean are replaced by even ones. Beyond it, the crowding is taken to be
 * needed.
 */
const EVEN_ENOUGH = 3;

/** The times of the model: the finest of the samples' grids, over the span that they all cover. */
export function commonTimes(observations: Observation[]): Float64Array {
  if (observations.every(({ times }) => isSameGrid(times, observations[0].times)))
    return observations[0].times;
  const [steady, unsteady] = [observations.find(isSteady), observations.find((one) => !isSteady(one))];
  if (steady && unsteady)
    throw InputError.at(
      steady.origin?.file,
      `there are too few time steps: this case has one snapshot, and ${unsteady.origin?.file ?? formatPoint(unsteady.point)} has ${unsteady.times.length}. Either all cases are steady, or none.`,
    );
  const [latest, shortest] = [
    minimumBy(observations, ({ times }) => -times[0]),
    minimumBy(observations, ({ times }) => lastOf(times)),
  ];
  const [start, end] = [latest.times[0], lastOf(shortest.times)];
  // Times in files are often in single precision.
  const margin = 1e-6 * (end - start);
  const inside = minimumBy(
    observations.map(({ times }) => times.filter((time) => time > start + margin && time < end - margin)),
    ({ length }) => -length,
  );
  // With the two ends, that makes the eight snapshots that any trajectory needs.
  if (inside.length < 6) {
    throw InputError.at(
      shortest.origin?.file,
      `the cases share too little time: this one ends at ${formatNumber(end, 5)}, and ${latest.origin?.file ?? formatPoint(latest.point)} starts at ${formatNumber(start, 5)}.`,
    );
  }
  return Float64Array.from([start, ...inside, end]);
}

/** `count` times over the same span: even, unless the given ones crowd somewhere, as around a fast transient. */
export function timesLike(times: Float64Array, count: number): Float64Array {
  const alike = linspace(0, times.length - 1, count).map((index) => valueAtIndex(times, index));
  const meanStep = (lastOf(times) - times[0]) / (count - 1);
  const isEven = alike
    .subarray(1)
    .every((time, n) => Math.abs(Math.log((time - alike[n]) / meanStep)) < Math.log(EVEN_ENOUGH));
  return isEven ? linspace(times[0], lastOf(times), count) : alike;
}
