// Numbers that each sample has one of, and the interpolants that use them.
import { combine, row, rowsOf, type Matrix } from '../numerics/matrix';
import { memoised } from '../numerics/memoised';
import { addScaled, maximum, mean } from '../numerics/vector';
import type { Design } from '../parameters/ranges';
import { originOf, type Interpolant, type SampleFactor } from './interpolant';
import type { GaussianProcessRule, SmoothInterpolation } from './interpolation';
import { likeliestProcess } from './likeliestProcess';

/** The factor with these logarithms at the samples. */
export function sampleFactor(design: Design, logs: Float64Array): SampleFactor {
  return {
    logs,
    interpolation: likeliestProcess(
      design,
      Array.from(logs, (log) => [log]),
    ),
  };
}

/** The gain of samples with these amplitudes. There is none if one is below single precision, since dividing by it would magnify round-off. */
export function gainOf(design: Design, amplitudes: number[]): SampleFactor | undefined {
  if (!(Math.min(...amplitudes) > 1e-6 * maximum(amplitudes))) return undefined;
  return sampleFactor(
    design,
    Float64Array.from(amplitudes, (one) => Math.log(one / mean(amplitudes))),
  );
}

/** What is left to interpolate once the gain is taken out, flat. */
export function shapesOf(values: Matrix[], gain?: SampleFactor): Float64Array[] {
  if (!gain) return values.map(({ data }) => data);
  const origin = row(originOf(gain, values), 0);
  return values.map((one, i) => {
    const scale = Math.exp(-gain.logs[i]);
    const shape = combine([scale], [one]);
    for (const line of rowsOf(shape)) addScaled(line, -scale, origin);
    return shape.data;
  });
}

/** The radial basis functions on the axes of a process. */
export function radialRule({
  logRatios,
  categories,
}: Pick<GaussianProcessRule, 'logRatios' | 'categories'>): SmoothInterpolation {
  return { type: 'rbf', ...(logRatios && { logRatios }), ...(categories && { categories }) };
}

/** Some of the samples that a factor was found for. */
interface Subset {
  members: number[];
}

/** The factor at a subset's own samples. */
export const factorOn = memoised(
  ({ logs, interpolation }: SampleFactor, { members }: Subset): SampleFactor => ({
    logs: Float64Array.from(members, (i) => logs[i]),
    interpolation,
  }),
);

export function interpolantOn({ interpolation, gain }: Interpolant, subset: Subset): Interpolant {
  return { interpolation, ...(gain && { gain: factorOn(gain, subset) }) };
}

/** The factor at each sample of a subset, or 1 where there is none. */
export function factorsIn(factor: SampleFactor | undefined, { members }: Subset): number[] {
  return members.map((i) => Math.exp(factor?.logs[i] ?? 0));
}
