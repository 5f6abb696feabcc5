// Sweeps and searches work in the unit box. A logarithmic parameter is even in its logarithm there, and each category
// takes an equal part of its axis.
import { clamp, linspace } from '../../numerics/vector';
import type { ParameterRanges, Point } from '../../parameters/ranges';
import type { Model } from '../../rom/model';

type Span = ParameterRanges[string];

export function valueAlong({ min, max, scale, values }: Span, unit: number): Point[string] {
  if (values) return values[Math.min(Math.floor(unit * values.length), values.length - 1)];
  if (unit >= 1) return max;
  return clamp(scale === 'log' ? min * (max / min) ** unit : min + unit * (max - min), min, max);
}

/** The inverse of `valueAlong`, for a number. */
export function unitAlong({ min, max, scale }: Span, value: number): number {
  return scale === 'log' ? Math.log(value / min) / Math.log(max / min) : (value - min) / (max - min);
}

export function pointAt(ranges: ParameterRanges, position: number[]): Point {
  const point: Point = {};
  Object.keys(ranges).forEach((name, j) => (point[name] = valueAlong(ranges[name], position[j])));
  return point;
}

/** Even steps from end to end, or else all the categories. */
export function stepsAlong(span: Span, count: number): Point[string][] {
  return span.values ?? Array.from(linspace(0, 1, count), (unit) => valueAlong(span, unit));
}

/** The ranges, logarithmic also where the model found that likelier. A search then gives each decade its due. */
export function searchRanges({ ranges, errors }: Model): ParameterRanges {
  return Object.fromEntries(
    Object.entries(ranges).map(([name, span], j) => [
      name,
      (errors?.process.logRatios?.[j] ?? 1) === 1 ? span : { ...span, scale: 'log' },
    ]),
  );
}
