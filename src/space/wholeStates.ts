// A study with no basis, for a model whose predictions lie outside the span of its samples.
import type { Observation } from '../data/observation';
import type { SpaceSettings } from '../data/settings';
import { rowsOf, type Matrix } from '../numerics/matrix';
import { multiply } from '../numerics/products';
import { resample } from '../numerics/resampling';
import { OrthonormalSplines } from '../numerics/splines';
import { dot, mean } from '../numerics/vector';
import { buildDataset, type Dataset, type Domain } from './dataset';

/** An observation as plain snapshots at some times, with the noise that smoothing has left in them. */
export function observedAt(observation: Observation, times: Float64Array): Observation {
  const { rows, compressed, noiseVariances } = observation;
  const splines: Matrix | undefined = compressed
    ? new OrthonormalSplines(rows.rows, observation.times).valuesAt(times)
    : undefined;
  const share = splines ? mean(rowsOf(splines).map((line) => dot(line, line))) : 1;
  return {
    ...observation,
    times,
    compressed: false,
    rows: splines ? multiply(splines, rows) : resample({ ...rows }, observation.times, times),
    noiseVariances: noiseVariances.map((variance) => share * variance),
  };
}

/** The whole states at some of the `allTimes`, which include the first and the last. Its frame has them all. */
export function wholeDataset(
  observations: Observation[],
  domain: Domain,
  settings: SpaceSettings,
  allTimes: Float64Array,
  times: Float64Array,
): Dataset | undefined {
  const dataset = buildDataset(
    observations.map((one) => observedAt(one, times)),
    domain,
    { ...settings, basis: false, modeDenoising: false, timePoints: 'all' },
  );
  return dataset && { ...dataset, frame: { ...dataset.frame, times: allTimes } };
}
