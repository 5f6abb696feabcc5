// How a driven ODE depends on the parameters: each of its matrices is Σ g_b(μ) W_b, with g a few polynomials.
import { range, type Vector } from '../../numerics/vector';
import type { ParameterRange, ParameterRanges } from '../../parameters/ranges';
import { simplexCorner } from '../../regress/categories';

/** A conductance enters an equation linearly, a resistance by its reciprocal, and a rate over decades by neither. */
export type Axis = 'linear' | 'reciprocal' | 'logarithmic';

export interface Dependence {
  axes: Axis[];
  /** 0 ignores the parameters. */
  degree: number;
}

/** With more parameters than this, the second degree has their squares alone. */
export const MOST_CROSSED = 3;
/** The reciprocal and the logarithm have a pole, so a parameter is held at this share of its range's lower end. */
export const LEAST_SHARE = 0.01;

/** From -1 to 1 over the range. */
function onAxis(axis: Axis, { min, max }: ParameterRange, unit: number): number {
  if (axis === 'linear') return 2 * unit - 1;
  const map = axis === 'reciprocal' ? (value: number): number => -1 / value : Math.log;
  const value = Math.max(min + unit * (max - min), LEAST_SHARE * min);
  return (2 * (map(value) - map(min))) / (map(max) - map(min)) - 1;
}

/** g at a position in unit coordinates. The first is 1. */
export function factorsAt({ axes, degree }: Dependence, ranges: ParameterRanges, position: Vector): number[] {
  if (degree === 0) return [1];
  const spans = Object.values(ranges);
  const corners = spans.flatMap(({ values }, j) =>
    values ? simplexCorner(values.length, position[j]).map((x) => 2 * x) : [],
  );
  const numbers = spans.flatMap((span, j) => (span.values ? [] : onAxis(axes[j], span, position[j])));
  const crossed = (x: number, j: number): number[] => [...numbers.slice(0, j), ...corners].map((y) => x * y);
  const second = range(degree > 1 ? numbers.length : 0).flatMap((j) => [
    numbers[j] ** 2 - 1 / 3,
    ...(spans.length <= MOST_CROSSED ? crossed(numbers[j], j) : []),
  ]);
  return [1, ...corners, ...numbers, ...second];
}

export function factorCount(dependence: Dependence, ranges: ParameterRanges): number {
  return factorsAt(
    dependence,
    ranges,
    Object.keys(ranges).map(() => 0),
  ).length;
}
