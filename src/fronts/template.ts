// From the shifts between neighbouring cases to one displacement for each case, away from a template that lies among them.
import { pseudoInverse } from '../numerics/linearSystems';
import { row, rowsOf, zeros, type Matrix } from '../numerics/matrix';
import { multiply, rowProducts } from '../numerics/products';
import { distance, range } from '../numerics/vector';
import { nodePlaces, readAt } from './multilinear';
import type { Volume } from './volume';

export interface Link {
  from: number;
  to: number;
  length: number;
}

/** Of the fixed-point iteration, and how far each after the first goes. */
const [ITERATIONS, RELAXATION] = [5, 0.7];
/** Cases at one place count as this far apart. */
const LEAST_LENGTH = 1e-3;

/** The relative neighbourhood graph: two points are linked unless a third is nearer to both. It is connected and sparse. */
export function neighbourLinks(points: Matrix): Link[] {
  const gaps = rowsOf(points).map((a, _, all) => all.map((b) => distance(a, b)));
  return gaps.flatMap((own, to) =>
    range(to)
      .filter((from) => own.every((gap, k) => Math.max(gap, gaps[from][k]) >= (1 - 1e-4) * own[from]))
      .map((from) => ({ from, to, length: Math.max(own[from], LEAST_LENGTH) })),
  );
}

/** [cases, links]: gives the d of mean zero that minimise Σ (d_to - d_from - h)² / length². */
function reconciliation(count: number, links: Link[]): Matrix {
  const [incidence, weighted] = [zeros(count, links.length), zeros(count, links.length)];
  links.forEach(({ from, to, length }, k) => {
    [row(incidence, from)[k], row(incidence, to)[k]] = [-1, 1];
    [row(weighted, from)[k], row(weighted, to)[k]] = [-1 / length ** 2, 1 / length ** 2];
  });
  return multiply(pseudoInverse(rowProducts(incidence, weighted)), weighted);
}

/**
 * What lies at y in the template lies at y + d_i(y) in case i. So for each link, d_to - d_from = h(y + (d_from + d_to) / 2),
 * which is solved in the least-squares sense. `shifts` has the h of each link.
 */
export function displacementsOf(count: number, links: Link[], shifts: Volume[]): Volume[] {
  const [{ shape, channels: axes, data }] = shifts;
  const [solver, nodes] = [reconciliation(count, links), nodePlaces(shape)];
  const [displacements, seen] = [zeros(count, data.length), zeros(links.length, data.length)];
  const places = new Float64Array(nodes.length);
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    links.forEach(({ from, to }, k) => {
      const [a, b] = [row(displacements, from), row(displacements, to)];
      for (let axis = 0; axis < axes; axis++)
        for (let at = axis, last = shape[axis] - 1; at < places.length; at += axes)
          places[at] = nodes[at] + ((a[at] + b[at]) / 2) * last;
      readAt(shifts[k], places, row(seen, k));
    });
    const [next, now, share] = [
      multiply(solver, seen).data,
      displacements.data,
      iteration === 0 ? 1 : RELAXATION,
    ];
    for (let k = 0; k < now.length; k++) now[k] += share * (next[k] - now[k]);
  }
  return rowsOf(displacements).map((own) => ({ shape, channels: axes, data: own.slice() }));
}
