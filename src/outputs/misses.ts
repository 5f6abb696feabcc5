// The misses that a model keeps from its folds. The error estimate says how large an error is, and these say
// where in the field and when it lies.
import { copy, type Matrix } from '../numerics/matrix';
import { resample } from '../numerics/resampling';
import { addScaled, clamp, lastOf, range, spreadIndices } from '../numerics/vector';
import type { FoldMisses, PackedMiss } from '../validate/errorModel';
import { ZERO_LEVEL } from '../validate/foldMisses';
import { inputsOf, type Probe } from './probes';

/** A gauge without a projection is slow to read, so it takes no more misses than this. */
const FEW_MISSES = 12;

/**
 * How much of a miss shows in one output is judged from only so many. This is Student's 95 % quantile over the normal
 * one, by its series in 1 / count.
 */
const studentRatio = (count: number): number => 1 + 0.926 / count + 0.863 / count ** 2;

/**
 * Gives a probe's inputs once for each stored miss, with that miss scaled to the error `size` and subtracted.
 * The results are plausible true values. Past the last snapshot, a miss stays as it is.
 */
export function missRemover(
  { times: known, misses, truncations }: FoldMisses,
  { gauge, times }: Probe,
  takesAll: boolean = !!gauge.projection,
): (inputs: Matrix, size: number) => Matrix[] {
  const held = times.map((time) => clamp(time, known[0], lastOf(known)));
  const atProbe = ({ levels, steps }: PackedMiss): Matrix => {
    const data = new Float64Array(levels).map((level, j) => (level - ZERO_LEVEL) * steps[j % steps.length]);
    const inputs = inputsOf(gauge, { rows: known.length, columns: steps.length, data });
    return known.length > 1 ? resample(inputs, known, held, 2) : inputs;
  };
  const scaled = spreadIndices(0, misses.length - 1, takesAll ? misses.length : FEW_MISSES).map((k) =>
    atProbe(misses[k]),
  );
  const fixed = truncations.map(atProbe);
  // An imitated truncation error has no sign of its own, so it is added and taken off in turn.
  return (inputs, size) =>
    range(Math.max(scaled.length, fixed.length)).map((k) => {
      const mended = copy(inputs);
      if (scaled.length > 0)
        addScaled(mended.data, -size * studentRatio(scaled.length), scaled[k % scaled.length].data);
      if (fixed.length > 0) addScaled(mended.data, k % 2 === 0 ? -1 : 1, fixed[k % fixed.length].data);
      return mended;
    });
}
