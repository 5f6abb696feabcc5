import { minimumBy } from '../../src/protocol/shared';
import type { Geometry } from './geometry';
import { blend, weightsIn } from './raster';

/** A dot or a line is hit from this many pixels away. */
const REACH = 12;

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
    const corners = [triangles[at], triangles[at + 1], triangles[at + 2]];
    const weights = weightsIn(points, corners, x, y);
    const own = weights ? blend(points, corners, weights, 3, 2) : -Infinity;
    if (own > nearness) [foremost, nearness] = [corners, own];
  }
  return foremost.length > 0 ? minimumBy(foremost, gap) : undefined;
}
