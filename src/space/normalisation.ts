import { fieldScales } from '../data/fieldScales';
import { perField, type StateLayout } from '../data/stateLayout';
import { valueWeights } from '../data/valueWeights';
import { rowsOf } from '../numerics/matrix';
import { mapStrips, stripsOf, type WideMatrix } from '../numerics/strips';
import { addScaled, dot, sum } from '../numerics/vector';
import type { Basis } from './basis';
import { SpectralFilter } from './spectralFilter';

/**
 * One sample's snapshots, or their spline coefficients. Either way, white noise has the same variance in each
 * row.
 */
export interface SampleRows {
  /** They and their noise may be on disk, so each use reads them. */
  rows: () => WideMatrix;
  /**
   * [rows]: the same for a signal that is 1 at all times. Subtracting a mean state takes `unity` times it off
   * the rows.
   */
  unity: Float64Array;
  noiseVariances: () => Float64Array;
}

/** The mean state, and a scale for each field such that all fields weigh alike and the mean ‖c‖² is about `share`. */
export function normalisation(
  samples: SampleRows[],
  layout: StateLayout,
  denoise: boolean,
  share: number,
): Pick<Basis, 'mean' | 'scale'> & { isUnchanging: boolean } {
  const size = samples[0].noiseVariances().length;
  const snapshots = sum(samples.map(({ unity }) => sum(unity.map((value) => value * value))));
  const [centre, variances, noise] = [0, 0, 0].map(() => new Float64Array(size));
  for (const { rows, unity, noiseVariances } of samples) {
    for (const [first, strip] of stripsOf(rows())) {
      const own = centre.subarray(first, first + strip.columns);
      rowsOf(strip).forEach((values, k) => addScaled(own, unity[k] / snapshots, values));
    }
    addScaled(noise, 1 / samples.length, noiseVariances());
  }
  if (denoise) {
    const filter = new SpectralFilter(layout);
    filter.toSpectrum(centre);
    filter.shrink(
      centre,
      perField(layout, noise).map((variance) => variance / snapshots),
    );
    filter.fromSpectrum(centre);
  }
  for (const { rows, unity } of samples)
    for (const [first, strip] of stripsOf(rows()))
      rowsOf(strip).forEach((values, k) => {
        for (let j = 0, at = first; j < values.length; j++, at++)
          variances[at] += (values[j] - unity[k] * centre[at]) ** 2 / snapshots;
      });
  // What is constant to single precision must not be magnified.
  const floored = variances.map((variance, j) => Math.max(variance, (1e-6 * centre[j]) ** 2));
  // Dividing by a smaller scale makes a large cell count for more.
  const weights = valueWeights(layout);
  const weighted = (values: Float64Array): Float64Array =>
    weights ? values.map((value, j) => value * weights[j]) : values;
  const scales = fieldScales(layout, weighted(floored), weighted(noise));
  return {
    mean: centre,
    scale: scales.map((scale, j) => scale * Math.sqrt(size / share / (weights?.[j] ?? 1))),
    // Such a change is round-off in double precision.
    isUnchanging: sum(variances) <= 1e-24 * dot(centre, centre),
  };
}

/** (rows - unity ⊗ mean) / scale. */
export function normalised(
  { rows, unity }: SampleRows,
  { mean, scale }: Pick<Basis, 'mean' | 'scale'>,
): WideMatrix {
  return mapStrips(rows(), unity.length, ({ columns, data: source }, first) => {
    const data = new Float64Array(source.length);
    for (let k = 0, i = 0; k < unity.length; k++)
      for (let j = first; j < first + columns; j++, i++)
        data[i] = (source[i] - unity[k] * mean[j]) / scale[j];
    return { rows: unity.length, columns, data };
  });
}
