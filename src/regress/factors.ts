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

/** By how much some logarithms rise across a gap, and whether that is nearer to a power such as -1 or 2 than to 0 or 1. */
function riseAcross(
  { ranges, samples }: Design,
  logs: number[],
  { parameter, ends }: TwoValued,
): { isHigh: boolean[]; rise: number; isCurved: boolean } {
  const { min, max } = Object.values(ranges)[parameter];
  const isHigh = rowsOf(samples).map((point) => point[parameter] > mean(ends));
  const rise = mean(logs.filter((_, i) => isHigh[i])) - mean(logs.filter((_, i) => !isHigh[i]));
  const [low, high] = ends.map((unit) => min + (max - min) * unit);
  return { isHigh, rise, isCurved: min > 0 && Math.abs(rise / Math.log(high / low) - 0.5) > 1 };
}

/** Whether a gain follows such a power between a parameter's only two values. No fold can show its worth there. */
export function bridgesGap(design: Design, { logs }: SampleFactor): boolean {
  return twoValued(design).some((gap) => riseAcross(design, Array.from(logs), gap).isCurved);
}

/** A gain would bend a field that is linear across a gap, so it is made the same at both ends, unless the amplitude is curved. */
function levelled(design: Design, logs: number[], gap: TwoValued): number[] {
  const [{ isHigh, rise, isCurved }, points, { parameter }] = [
    riseAcross(design, logs, gap),
    rowsOf(design.samples),
    gap,
  ];
  if (isCurved) return logs;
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
