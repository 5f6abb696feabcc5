// A shape's polygons as what can be drawn: triangles, lines, dots and edges.
import type { Shape } from '../../src/protocol/dashboardMessages';
import { dot, type Vector } from './camera';

/**
 * All indices are of drawn vertices, each of which has one place and one value. Where the values belong to the polygons,
 * every polygon has vertices of its own.
 */
export interface Geometry {
  shape: Shape;
  /** For each drawn vertex, the shape's vertex, and the index of its value. */
  vertices: Int32Array;
  slots: Int32Array;
  /** [drawn vertices, 3], unwarped. */
  places: Float32Array;
  /** [triangles, 3], [lines, 2] and [dots] */
  triangles: Uint32Array;
  lines: Uint32Array;
  dots: Uint32Array;
  /** [edges, 2]: those of every polygon, and those at the body's border or a crease. */
  edges: Uint32Array;
  outline: Uint32Array;
}

/** Faces whose normals differ by more than 40 degrees meet in a crease. */
const CREASE = Math.cos((40 * Math.PI) / 180);

/** The unit normal, by Newell's method. */
function normalOf({ points, offsets, corners }: Shape, polygon: number): Vector {
  const normal: Vector = [0, 0, 0];
  for (let at = offsets[polygon], end = offsets[polygon + 1]; at < end; at++) {
    const [a, b] = [3 * corners[at], 3 * corners[at + 1 < end ? at + 1 : offsets[polygon]]];
    for (let k = 0; k < 3; k++)
      normal[k] +=
        (points[a + ((k + 1) % 3)] - points[b + ((k + 1) % 3)]) *
        (points[a + ((k + 2) % 3)] + points[b + ((k + 2) % 3)]);
  }
  const length = Math.hypot(...normal) || 1;
  return normal.map((part) => part / length) as Vector;
}

/** `drawn` gives the drawn vertex at each entry of the shape's corners. */
function edgesOf(shape: Shape, drawn: Int32Array): Pick<Geometry, 'edges' | 'outline'> {
  const { points, offsets, corners, form } = shape;
  const perEdge = (): Int32Array => new Int32Array(corners.length);
  // For each vertex, a linked list of the edges whose lower end it is.
  const latest = new Int32Array(points.length / 3).fill(-1);
  const [earlier, upperEnds, owners, isSmooth] = [perEdge(), perEdge(), perEdge(), perEdge()];
  const edges = new Uint32Array(2 * corners.length);
  let count = 0;
  for (let polygon = 0; polygon + 1 < offsets.length; polygon++) {
    const [start, end] = [offsets[polygon], offsets[polygon + 1]];
    for (let at = start; at < end && end - start > 2; at++) {
      const next = at + 1 < end ? at + 1 : start;
      const [lower, upper] = [Math.min(corners[at], corners[next]), Math.max(corners[at], corners[next])];
      let edge = latest[lower];
      while (edge >= 0 && upperEnds[edge] !== upper) edge = earlier[edge];
      if (edge >= 0) {
        const isLevel =
          form === 'flat' || Math.abs(dot(normalOf(shape, polygon), normalOf(shape, owners[edge]))) > CREASE;
        isSmooth[edge] = Number(isLevel);
        continue;
      }
      [earlier[count], upperEnds[count], owners[count]] = [latest[lower], upper, polygon];
      [edges[2 * count], edges[2 * count + 1]] = [drawn[at], drawn[next]];
      latest[lower] = count++;
    }
  }
  const all = edges.subarray(0, 2 * count);
  return { edges: all, outline: all.filter((_, k) => !isSmooth[k >> 1]) };
}

export function geometryOf(shape: Shape): Geometry {
  const { points, offsets, corners, isPerPolygon } = shape;
  const counting = new Int32Array(isPerPolygon ? corners.length : points.length / 3).map((_, k) => k);
  const [drawn, slots] = isPerPolygon ? [counting, new Int32Array(corners.length)] : [corners, counting];
  const [triangles, lines, dots]: number[][] = [[], [], []];
  for (let polygon = 0; polygon + 1 < offsets.length; polygon++) {
    const [start, end] = [offsets[polygon], offsets[polygon + 1]];
    if (isPerPolygon) slots.fill(polygon, start, end);
    if (end - start === 1) dots.push(drawn[start]);
    if (end - start === 2) lines.push(drawn[start], drawn[start + 1]);
    for (let at = start + 2; at < end; at++) triangles.push(drawn[start], drawn[at - 1], drawn[at]);
  }
  const vertices = isPerPolygon ? corners : counting;
  return {
    shape,
    vertices,
    places: placesAt(points, vertices),
    slots,
    triangles: new Uint32Array(triangles),
    lines: new Uint32Array(lines),
    dots: new Uint32Array(dots),
    ...edgesOf(shape, drawn),
  };
}

/** [indices, 3]: some of the points, each moved by `factor` times its displacement. */
export function placesAt(
  points: Float32Array,
  indices: Int32Array | Uint32Array,
  displacements?: Float32Array,
  factor: number = 1,
): Float32Array {
  const places = new Float32Array(3 * indices.length);
  for (let k = 0; k < indices.length; k++)
    for (let axis = 0, from = 3 * indices[k]; axis < 3; axis++, from++)
      places[3 * k + axis] = points[from] + (displacements ? factor * displacements[from] || 0 : 0);
  return places;
}

/** For each drawn vertex, where its value lies between the limits, from 0 to 1. */
export function levelsOf({ slots }: Geometry, values: Float32Array, [low, high]: number[]): Float32Array {
  const levels = new Float32Array(slots.length);
  for (let k = 0; k < slots.length; k++) levels[k] = (values[slots[k]] - low) / (high - low);
  return levels;
}
