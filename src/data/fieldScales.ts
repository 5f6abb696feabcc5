import { fieldMeans, fieldPlaces, fieldVariables, fromFieldValues, type StateLayout } from './stateLayout';

/**
 * A field whose noise is over this fraction of its variation, and over the cleanest field's fraction, is scaled
 * down until it is not. A lower value keeps more noise out of the basis, and resolves that field less well.
 */
const HARMLESS_NOISE = 0.05;

/** A component is scaled as if it varied by at least this fraction of its vector's largest. Across a plane flow there is only round-off. */
const LEAST_COMPONENT = 1e-2;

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
