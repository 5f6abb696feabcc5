import { rowsOf, type Matrix } from '../numerics/matrix';
import { addScaled, sum } from '../numerics/vector';
import type { Basis } from '../rom/basis';
import {
  fieldMeans,
  fieldPlaces,
  fieldVariables,
  fromFieldValues,
  perField,
  type StateLayout,
} from '../rom/stateLayout';
import { valueWeights } from '../rom/valueWeights';
import { SpectralFilter } from './spectralFilter';

/**
 * A field whose noise is over this fraction of its variation, and over the cleanest field's fraction, is scaled
 * down until it is not. A lower value keeps more noise out of the basis, and resolves that field less well.
 */
const HARMLESS_NOISE = 0.05;
/** A component is scaled as if it varied by at least this fraction of its vector's largest. Across a plane flow there is only round-off. */
const LEAST_COMPONENT = 1e-2;

/**
 * One sample's snapshots, or their spline coefficients. Either way, white noise has the same variance in each
 * row.
 */
export interface SampleRows {
  rows: Matrix;
  /**
   * [rows]: the same for a signal that is 1 at all times. Subtracting a mean state takes `unity` times it off
   * the rows.
   */
  unity: Float64Array;
  noiseVariances: Float64Array;
}

/**
 * The size of each field's variation, at each degree of freedom. A field that is far noisier than the others
 * gets a larger one, so that its noise does not drown them. One with fewer nodes gets a smaller one, so that
 * its sum of squares is as large as theirs.
 */
export function fieldScales(
  layout: StateLayout,
  variances: Float64Array,
  noiseVariances: Float64Array,
): Float64Array {
  // The two parts of a complex field are in one unit.
  const pooled = (means: number[]): number[] =>
    layout.isComplex
      ? means.map((value, k) => (value + means[(k + means.length / 2) % means.length]) / 2)
      : means;
  const [spread, noise] = [variances, noiseVariances].map((values) =>
    pooled(fieldMeans(layout, values)).map(Math.sqrt),
  );
  const places = fieldPlaces(layout);
  const owners = fieldVariables(layout);
  const least = (k: number): number =>
    owners.at(k)?.location
      ? LEAST_COMPONENT * Math.max(...spread.filter((_, other) => owners[other] === owners[k]))
      : 0;
  const signal = spread.map(
    (size, k) => Math.max(size, least(k)) * Math.sqrt((places[k].nodes * places.length) / variances.length),
  );
  const cleanest = Math.min(...signal.map((size, k) => (size > 0 ? noise[k] / size : Infinity)));
  const tolerated = Math.max(cleanest, HARMLESS_NOISE);
  return fromFieldValues(
    layout,
    signal.map((size, k) => Math.max(size, noise[k] / tolerated) || 1),
  );
}

/**
 * The mean state, and a scale for each field such that all fields weigh alike and the mean ‖c‖² is about one.
 * `discounts` says by what factor each value weighs less because its field is noisy.
 */
export function normalisation(
  samples: SampleRows[],
  layout: StateLayout,
  denoise: boolean,
): Basis & { discounts: Float64Array } {
  const size = samples[0].rows.columns;
  const snapshots = sum(samples.map(({ unity }) => sum(unity.map((value) => value * value))));
  const [centre, variances, noise] = [0, 0, 0].map(() => new Float64Array(size));
  for (const { rows, unity, noiseVariances } of samples) {
    rowsOf(rows).forEach((values, k) => addScaled(centre, unity[k] / snapshots, values));
    addScaled(noise, 1 / samples.length, noiseVariances);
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
  for (const { rows, unity } of samples) {
    rowsOf(rows).forEach((values, k) => {
      for (let j = 0; j < size; j++) variances[j] += (values[j] - unity[k] * centre[j]) ** 2 / snapshots;
    });
  }
  // What is constant to single precision must not be magnified.
  const floored = variances.map((variance, j) => Math.max(variance, (1e-6 * centre[j]) ** 2));
  // Dividing by a smaller scale makes a large cell count for more.
  const weights = valueWeights(layout);
  const weighted = (values: Float64Array): Float64Array =>
    weights ? values.map((value, j) => value * weights[j]) : values;
  const scales = fieldScales(layout, weighted(floored), weighted(noise));
  const plain = fieldScales(layout, weighted(floored), new Float64Array(size));
  return {
    mean: centre,
    scale: scales.map((scale, j) => scale * Math.sqrt(size / (weights?.[j] ?? 1))),
    discounts: scales.map((scale, j) => scale / plain[j]),
  };
}

/** (rows - unity ⊗ mean) / scale. */
export function normalised({ rows, unity }: SampleRows, { mean, scale }: Basis): Matrix {
  const { columns, data: source } = rows;
  const data = new Float64Array(source.length);
  for (let k = 0, i = 0; k < rows.rows; k++)
    for (let j = 0; j < columns; j++, i++) data[i] = (source[i] - unity[k] * mean[j]) / scale[j];
  return { rows: rows.rows, columns, data };
}
