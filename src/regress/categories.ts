// Categories have no order, so they are placed at the corners of a regular simplex: each is as far from every other.
import { range } from '../numerics/vector';
import type { ParameterRanges } from '../parameters/ranges';

/** For each parameter, its number of categories, or 0 if it is a number. Absent where all are numbers. */
export function categoryCounts(ranges: ParameterRanges): { categories?: number[] } {
  const categories = Object.values(ranges).map(({ values }) => values?.length ?? 0);
  return categories.some(Boolean) ? { categories } : {};
}

/** The `count` - 1 coordinates of the category at a unit coordinate (Helmert's contrasts). Any two are at distance 1. */
export function simplexCorner(count: number, unit: number): number[] {
  const index = Math.round(unit * (count - 1));
  return range(count - 1).map(
    (k) => (index <= k ? -1 : index === k + 1 ? k + 1 : 0) / Math.sqrt(2 * (k + 1) * (k + 2)),
  );
}

/**
 * A position on the axes that interpolation works on: a number as it is, a category as its corner, and then each
 * coordinate of a corner times each number. Those products let a linear trend have its own slopes in each category.
 */
export function withCategories(categories: number[], position: number[]): number[] {
  const parts = position.map((unit, j) => (categories[j] ? simplexCorner(categories[j], unit) : [unit]));
  const [corners, numbers] = [true, false].map((wanted) =>
    parts.filter((_, j) => categories[j] > 0 === wanted).flat(),
  );
  return [...parts.flat(), ...corners.flatMap((corner) => numbers.map((unit) => corner * (unit - 0.5)))];
}

/** For each of those axes, its parameter. A product has none. */
export function axisOwners(parameters: number, categories: number[] = []): (number | undefined)[] {
  const own = range(parameters).flatMap((j) => Array<number>(categories[j] ? categories[j] - 1 : 1).fill(j));
  const corners = own.filter((j) => categories[j]).length;
  return [...own, ...Array<undefined>(corners * (own.length - corners)).fill(undefined)];
}
