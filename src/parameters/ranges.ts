import type { Matrix } from '../numerics/matrix';
import { clamp, norm } from '../numerics/vector';

/** A parameter with `values` is a category: it has one candidate for each, and `min` and `max` are the first index and the last. */
export interface ParameterRange {
  min: number;
  max: number;
  /** The number of evenly spaced values that candidates take. */
  points: number;
  units?: string;
  scale?: 'auto' | 'linear' | 'log';
  values?: string[];
}

export type ParameterRanges = Record<string, ParameterRange>;

/** A value for each parameter, by name: a number, or the name of a category. */
export type Point = Record<string, number | string>;

/** That of a problem with no categories. */
export type NumericPoint = Record<string, number>;

/** Where some samples lie. */
export interface Design {
  ranges: ParameterRanges;
  /** [samples, parameters], in unit coordinates. */
  samples: Matrix;
}

/** Where cases differ in more than their parameters, by their starts or their histories, each one's point also names its case under this key. It is no parameter. */
export const START = '(start)';

/** The point without the name of a case. */
export function parametersOnly(point: Point): Point {
  return Object.fromEntries(Object.entries(point).filter(([name]) => name !== START));
}

/** The place of a value on its parameter's axis: a number itself, and a category's index. */
export function placeOf({ values }: { values?: string[] }, value: Point[string]): number {
  return values ? values.indexOf(String(value)) : Number(value);
}

/** The value at a place on a parameter's axis. Between two categories there is none, so it is the nearer. */
export function valueAt({ values }: ParameterRange, place: number): Point[string] {
  return values ? values[clamp(Math.round(place), 0, values.length - 1)] : place;
}

/** The point with each parameter's range mapped to [0, 1]. */
export function unitCoordinates(ranges: ParameterRanges, point: Point): number[] {
  return Object.entries(ranges).map(
    ([name, span]) => (placeOf(span, point[name]) - span.min) / (span.max - span.min),
  );
}

/** The point at some unit coordinates. */
export function pointAt(ranges: ParameterRanges, position: ArrayLike<number>): Point {
  return Object.fromEntries(
    Object.entries(ranges).map(([name, span], j) => [
      name,
      valueAt(span, span.min + position[j] * (span.max - span.min)),
    ]),
  );
}

/** The distance between two points, with each parameter's range as its unit. Any two categories are one unit apart. */
export function gapBetween(ranges: ParameterRanges, a: Point, b: Point): number {
  const [from, to] = [unitCoordinates(ranges, a), unitCoordinates(ranges, b)];
  return norm(
    Object.values(ranges).map(({ values }, j) => (values ? Number(from[j] !== to[j]) : from[j] - to[j])),
  );
}

export function namesOutsideRange(ranges: ParameterRanges, point: Point): string[] {
  return Object.keys(ranges).filter((name) => {
    const place = placeOf(ranges[name], point[name]);
    return place < ranges[name].min || place > ranges[name].max;
  });
}

/** The same text for the same point, whatever the order of its names. */
export function pointKey(point: Point): string {
  return JSON.stringify(
    Object.keys(point)
      .sort()
      .map((name) => [name, point[name]]),
  );
}
