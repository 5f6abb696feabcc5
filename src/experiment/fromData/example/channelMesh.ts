// Triangles that fill a channel around some pipes.
import { CELL } from '../../../mesh/cellTypes';
import { cellsOfOneType, type Mesh } from '../../../mesh/mesh';
import { mean, minimumBy, range } from '../../../numerics/vector';

export const [LENGTH, HEIGHT] = [2, 1];
const PIPES = [
  { x: 0.42, y: 0.64, radius: 0.13 },
  { x: 0.72, y: 0.27, radius: 0.1 },
  { x: 1.14, y: 0.58, radius: 0.16 },
];
/** Passes of Laplacian smoothing. Each spreads the distortion around a hole by one more ring of points. */
const SMOOTHING_PASSES = 4;

type Place = [x: number, y: number];

/** The distance to the nearest pipe's wall, negative inside it, and the nearest place on that wall. */
export function nearestWall([x, y]: Place): { gap: number; place: Place } {
  const walls = PIPES.map((pipe) => {
    const distance = Math.hypot(x - pipe.x, y - pipe.y);
    const ratio = pipe.radius / distance;
    const place: Place = [pipe.x + ratio * (x - pipe.x), pipe.y + ratio * (y - pipe.y)];
    return { gap: distance - pipe.radius, place };
  });
  return minimumBy(walls, ({ gap }) => gap);
}

/** Nearly equilateral triangles: every other row of points is shifted by half a step. */
function lattice(across: number): { places: Place[]; triangles: number[][] } {
  const up = Math.round((across * HEIGHT) / LENGTH / Math.sin(Math.PI / 3));
  const places = range(up + 1).flatMap((j) =>
    range(across + 1).map((i): Place => {
      const shift = i > 0 && i < across ? (j % 2) / 2 - 0.25 : 0;
      return [((i + shift) * LENGTH) / across, (j * HEIGHT) / up];
    }),
  );
  const triangles = range(up).flatMap((j) =>
    range(across).flatMap((i) => {
      const [a, d] = [j, j + 1].map((line) => line * (across + 1) + i);
      const [b, c] = [a + 1, d + 1];
      return j % 2 === 0
        ? [
            [a, b, d],
            [b, c, d],
          ]
        : [
            [a, b, c],
            [a, c, d],
          ];
    }),
  );
  return { places, triangles };
}

/** The pipes are cut out of a lattice, the points around each hole move onto its wall, and the others even out. */
export function channelMesh(across: number): Mesh {
  const { places, triangles: all } = lattice(across);
  const middleOf = (points: number[]): Place =>
    [0, 1].map((axis) => mean(points.map((point) => places[point][axis]))) as Place;
  const isWater = (triangle: number[]): boolean => nearestWall(middleOf(triangle)).gap > 0;
  const onWalls = new Set(all.filter((triangle) => !isWater(triangle)).flat());
  // A triangle with all its corners on a wall would be squashed flat.
  const triangles = all.filter((triangle) => triangle.some((point) => !onWalls.has(point)));
  const used = [...new Set(triangles.flat())].sort((a, b) => a - b);
  const neighbours = places.map(() => new Set<number>());
  for (const triangle of triangles)
    for (const point of triangle)
      for (const other of triangle) if (other !== point) neighbours[point].add(other);
  const isOnBorder = ([x, y]: Place): boolean => x === 0 || x === LENGTH || y === 0 || y === HEIGHT;
  for (let pass = 0; pass < SMOOTHING_PASSES; pass++)
    for (const point of used.filter((one) => !isOnBorder(places[one]))) {
      const middle = middleOf([...neighbours[point]]);
      places[point] = onWalls.has(point) ? nearestWall(middle).place : middle;
    }
  const numbers = new Map(used.map((point, k) => [point, k]));
  return {
    points: new Float64Array(used.flatMap((point) => [...places[point], 0])),
    ...cellsOfOneType(
      CELL.triangle,
      3,
      triangles.flat().map((point) => numbers.get(point) ?? 0),
    ),
  };
}
