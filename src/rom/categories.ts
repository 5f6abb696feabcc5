// Categories have no order, so they are placed at the corners of a regular simplex: each is as far from every other.
import type { ParameterRanges } from '../config/schema';
import { range } from '../numerics/vector';

/** For each parameter, its number of categories, or 0 if it is a number. Absent where all are numbers. */
export function categoryCounts(ranges: ParameterRanges): { categories?: number[] } {
  const categories = Object.values(ranges).map(({ values }) => values?.length ?? 0);
  return categories.some(Boolean) ? { categories } : {};
}

/** The `count` - 1 coordinates of the category at a unit coordinate (Helmert's contrasts). Any two are at distance 1. */
export function simplexCorner(count: number, unit: number): number[] {
  const index = Math.round(unit * (count - 1));
  return range(count - 1).map((k) => (index <= k ? -1 : index === k + 1 ? k + 1 : 0) / Math.sqrt(2 * (k + 1) * (k + 2)));
}

/** For each axis that interpolation works on, its parameter. A number has one axis, and n categories have n - 1. */
export function axisOwners(parameters: number, categories?: number[]): number[] {
  return range(parameters).flatMap((j) => Array<number>(Math.max((categories?.[j] ?? 0) - 1, 1)).fill(j));
}
