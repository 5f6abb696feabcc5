// Steady cases have no differences in time to show their noise. It shows in their singular values: a smooth
// field's fall away, and those of white noise level out within σ (√columns ± √rows) (Marchenko and Pastur).
import { fromRows, row, rowRange, rowsOf, selectColumns, stack } from '../numerics/matrix';
import { multiply } from '../numerics/products';
import { centred } from '../numerics/statistics';
import { leadingSingularPairs } from '../numerics/svd';
import { lastOf, mean, rootMeanSquare, spreadIndices } from '../numerics/vector';

/** The most cases and values that are looked at, and the fewest that can tell a level from a slow fall. */
const [MOST_CASES, MOST_VALUES, FEWEST_CASES] = [96, 4096, 8];
/** The weaker half of the singular values is level if it spreads by no more than this over what noise would. */
const LEVEL = 1.25;
/** Narrow peaks that do not overlap have level singular values too. Their kurtosis is far above noise's 3. */
const MOST_KURTOSIS = 6;

/** For each case, the variance of its white noise, which is taken to grow with the case's own variation. Each of `cases` reads one field. */
export function steadyNoiseVariances(cases: (() => Float64Array)[]): number[] {
  const [none, probed] = [cases.map(() => 0), spreadIndices(0, cases[0]().length - 1, MOST_VALUES)];
  const some = stack(cases.map((read) => selectColumns(fromRows([read()]), probed)));
  const sizes = rowsOf(some).map((one) => rootMeanSquare(centred(one)));
  const kept = spreadIndices(0, some.rows - 1, Math.min(MOST_CASES, Math.floor(some.columns / 2))).filter(
    (i) => sizes[i] > 0,
  );
  if (kept.length < FEWEST_CASES) return none;

  const levelled = fromRows(kept.map((i) => centred(row(some, i)).map((value) => value / sizes[i])));
  const { values, vectors } = leadingSingularPairs(levelled, kept.length);
  if (values.length < kept.length) return none;
  const half = Math.floor(values.length / 2);
  const [wide, narrow] = [Math.sqrt(some.columns), Math.sqrt(values.length)];
  const weak = multiply(rowRange(vectors, half, values.length), levelled).data;
  const kurtosis = mean(weak.map((value) => value ** 4)) / rootMeanSquare(weak) ** 4;
  if (!(values[half] / lastOf(values) < (LEVEL * wide) / (wide - narrow) && kurtosis < MOST_KURTOSIS))
    return none;
  // The signal holds the strongest few, so the median of the noise's own lies somewhat below the middle.
  const noise = values.filter((value) => value < (values[half] * (wide + narrow)) / wide);
  return sizes.map(
    (size) => (size * rootMeanSquare(noise)) ** 2 / (some.columns - values.length + noise.length),
  );
}
