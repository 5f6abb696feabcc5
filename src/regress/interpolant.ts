import { combine, fromRows, rowRange, rowsOf, type Matrix } from '../numerics/matrix';
import { centred } from '../numerics/statistics';
import { addScaled, dot, mean, sum, type Vector } from '../numerics/vector';
import { weightFunction, type GaussianProcessRule, type SmoothInterpolation } from './interpolation';

/** A positive number for each sample, such as the rate of its clock. Its logarithm is what is interpolated. */
export interface SampleFactor {
  logs: Float64Array;
  interpolation: GaussianProcessRule;
  /** Of a gain: the state about which it scales, if that is known. See `originOf`. */
  origin?: Float64Array;
}

/** How trajectories, or their starts, are carried from the samples to another point. */
export interface Interpolant {
  interpolation: SmoothInterpolation;
  /** Each sample's amplitude g. What is interpolated is then the shape, (value - origin) / g. */
  gain?: SampleFactor;
}

/** 1 where there is no factor. `samples` and `position` are in unit coordinates. */
export function factorAt(factor: SampleFactor | undefined, samples: Matrix, position: Vector): number {
  return factor ? Math.exp(dot(weightFunction(factor.interpolation, samples)(position), factor.logs)) : 1;
}

/**
 * The state about which the gain scales a trajectory, [1, columns]. The samples' first rows are regressed
 * linearly on their gains, and this is the value at a gain of zero. It is their common start if they have one,
 * and the state of rest if the start scales too.
 */
export function originOf({ logs, origin }: SampleFactor, values: Matrix[]): Matrix {
  if (origin) return fromRows([origin]);
  const gains = logs.map(Math.exp);
  const deviations = centred(gains);
  // The small term keeps equal gains from dividing by zero.
  const slope = mean(gains) / (dot(deviations, deviations) + 1e-12 * dot(gains, gains));
  return combine(
    deviations.map((deviation) => 1 / gains.length - slope * deviation),
    values.map((one) => rowRange(one, 0, 1)),
  );
}

/** The interpolant of values that have been through a linear map. */
export function withReadOrigin(
  { interpolation, gain }: Interpolant,
  read: (a: Matrix) => Matrix,
): Interpolant {
  return {
    interpolation,
    gain: gain?.origin ? { ...gain, origin: read(fromRows([gain.origin])).data } : gain,
  };
}

/**
 * Gives the value at a position, from one [times, columns] for each sample: origin + g Σ Ψ_i (value_i - origin) / g_i.
 * `rows` narrows each sample's value to the rows that are needed.
 */
export function interpolator(
  { interpolation, gain }: Interpolant,
  samples: Matrix,
  values: Matrix[],
): (position: Vector, rows?: [first: number, end: number]) => Matrix {
  const weightsAt = weightFunction(interpolation, samples);
  const origin = gain && originOf(gain, values);
  return (position, rows) => {
    const amplitude = factorAt(gain, samples, position);
    const weights = weightsAt(position).map(
      (weight, i) => weight * amplitude * Math.exp(-(gain?.logs[i] ?? 0)),
    );
    const result = combine(weights, rows ? values.map((one) => rowRange(one, ...rows)) : values);
    if (origin) for (const line of rowsOf(result)) addScaled(line, 1 - sum(weights), origin.data);
    return result;
  };
}
