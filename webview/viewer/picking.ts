import { minimumBy } from '../../src/protocol/shared';
import type { Geometry } from './geometry';

/** A dot or a line is hit from this many pixels away. */
const REACH = 12;

/** How near to the camera a triangle is at a pixel, or -Infinity if it does not cover that. */
function nearnessAt(points: Float32Array, corners: Uint32Array, x: number, y: number): number {
  // Each corner weighs as much as the triangle that the pixel makes with the other two.
  let [total, nearness, least, greatest] = [0, 0, 0, 0];
  for (let k = 0; k < 3; k++) {
    const [next, last] = [3 * corners[(k + 1) % 3], 3 * corners[(k + 2) % 3]];
    const weight = (points[next] - x) * (points[last + 1] - y) - (points[next + 1] - y) * (points[last] - x);
    total += weight;
    nearness += weight * points[3 * corners[k] + 2];
    [least, greatest] = [Math.min(least, weight), Math.max(greatest, weight)];
  }
  return least * greatest < 0 || total === 0 ? -Infinity : nearness / total;
}

/** The drawn vertex nearest to a pixel, on the foremost triangle under it. `points` are projected. */
export function vertexUnder(
  { triangles, lines, dots }: Geometry,
  points: Float32Array,
  x: number,
  y: number,
): number | undefined {
  const gap = (vertex: number): number => Math.hypot(points[3 * vertex] - x, points[3 * vertex + 1] - y);
  let [foremost, nearness] = [[...dots, ...lines].filter((vertex) => gap(vertex) < REACH), -Infinity];
  for (let at = 0; at < triangles.length; at += 3) {
    const corners = triangles.subarray(at, at + 3);
    const own = nearnessAt(points, corners, x, y);
    if (own > nearness) [foremost, nearness] = [[...corners], own];
  }
  return foremost.length > 0 ? minimumBy(foremost, gap) : undefined;
}
