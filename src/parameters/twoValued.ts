import { column } from '../numerics/matrix';
import { maximum } from '../numerics/vector';
import type { Design } from './ranges';

/** Values within this share of the samples' span count as one. */
const SAME_VALUE = 0.02;

export interface TwoValued {
  parameter: number;
  /** In unit coordinates. */
  ends: [number, number];
}

/** The numeric parameters of which the samples have only two values. Nothing shows how a field bends between those. */
export function twoValued({ ranges, samples }: Design): TwoValued[] {
  return Object.values(ranges).flatMap(({ values: categories, min, max }, parameter) => {
    const units = column(samples, parameter);
    const ends: TwoValued['ends'] = [Math.min(...units), maximum(units)];
    // Values that are spaced by ratio crowd at the low end of a linear axis.
    const values = Array.from(units, (unit) => min + (max - min) * unit);
    const isAtEnds = (some: number[]): boolean => {
      const [low, high] = [Math.min(...some), maximum(some)];
      return some.every((value) => Math.min(value - low, high - value) < SAME_VALUE * (high - low));
    };
    return !categories && isAtEnds(values) && (min <= 0 || isAtEnds(values.map(Math.log)))
      ? { parameter, ends }
      : [];
  });
}
