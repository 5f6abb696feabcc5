// Numbers that each sample has one of, and the interpolants that use them.
import { combine, row, rowsOf, type Matrix } from '../numerics/matrix';
import { memoised } from '../numerics/memoised';
import { addScaled, maximum, mean } from '../numerics/vector';
import type { Design } from '../parameters/ranges';
import { twoValued, type TwoValued } from '../parameters/twoValued';
import { originOf, type Interpolant, type SampleFactor } from './interpolant';
import type { GaussianProcessRule, SmoothInterpolation } from './interpolation';
import { likeliestProcess } from './likeliestProcess';

/** The factor with these logarithms at the samples. Between the only two values of a positive parameter it is a power law. */
export function sampleFactor(design: Design, logs: Float64Array): SampleFactor {
  const gaps = twoValued(design).map(({ parameter }) => parameter);
  const spans = Object.entries(design.ranges).map(
    ([name, span], j) =>
      [name, gaps.includes(j) && span.min > 0 ? { ...span, scale: 'log' as const } : span] as const,
  );
  const values = Array.from(logs, (log) => [log]);
  return { logs, interpolation: likeliestProcess({ ...design, ranges: Object.fromEntries(spans) }, values) };
}

/**
 * A gain would bend a field that is linear between a parameter's only two values. So it keeps its dependence on such a
 * parameter only where the amplitude is nearer to another whole power of it, such as -1 or 2.
 */
function levelled({ ranges, samples }: Design, logs: number[], { parameter, ends }: TwoValued): number[] {
  const [{ min, max }, points] = [Object.values(ranges)[parameter], rowsOf(samples)];
  const isHigh = points.map((point) => point[parameter] > mean(ends));
  const rise = mean(logs.filter((_, i) => isHigh[i])) - mean(logs.filter((_, i) => !isHigh[i]));
  const [low, high] = ends.map((unit) => min + (max - min) * unit);
  if (min > 0 && Math.abs(rise / Math.log(high / low) - 0.5) > 1) return logs;
  const others = points.map((point) => point.with(parameter, 0).join());
  const level = logs.map((log, i) => log + (isHigh[i] ? -rise : rise) / 2);
  return others.map((own) => mean(level.filter((_, i) => others[i] === own)));
}

/** The gain of samples with these amplitudes. There is none if one is below single precision, since dividing by it would magnify round-off. */
export function gainOf(design: Design, amplitudes: number[]): SampleFactor | undefined {
  if (!(Math.min(...amplitudes) > 1e-6 * maximum(amplitudes))) return undefined;
  let logs = amplitudes.map((one) => Math.log(one / mean(amplitudes)));
  for (const gap of twoValued(design)) logs = levelled(design, logs, gap);
  return sampleFactor(design, Float64Array.from(logs));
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
export const factorOn = memoised(({ logs, ...rest }: SampleFactor, { members }: Subset): SampleFactor => ({
  ...rest,
  logs: Float64Array.from(members, (i) => logs[i]),
}));

export function interpolantOn({ interpolation, gain }: Interpolant, subset: Subset): Interpolant {
  return { interpolation, ...(gain && { gain: factorOn(gain, subset) }) };
}

/** The factor at each sample of a subset, or 1 where there is none. */
export function factorsIn(factor: SampleFactor | undefined, { members }: Subset): number[] {
  return members.map((i) => Math.exp(factor?.logs[i] ?? 0));
}
