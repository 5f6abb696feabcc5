import type { Random } from './random';
import { range } from './vector';

/** [count][dimensions] in the unit cube. Each axis has one point in each of `count` equal cells, at its middle. */
export function latinHypercube(count: number, dimensions: number, random: Random): number[][] {
  const orders = range(dimensions).map(() => random.shuffled(range(count)));
  return range(count).map((k) => orders.map((order) => (order[k] + 0.5) / count));
}
