import { clamp, distance, linspace, minimumBy, product } from '../numerics/vector';
import type { ParameterRanges, Point } from './schema';

/** The evenly spaced values of one parameter. */
export function axisValues({ min, max, points }: ParameterRanges[string]): number[] {
  // Rounding gives 0.71 rather than 0.7100000000000001, and one spelling to a point that two lattices share.
  return Array.from(linspace(min, max, points), (value) => Number(value.toPrecision(13)));
}

/** The same, but evenly spaced in the logarithm where the config says that the scale is logarithmic. */
function valuesOnScale(span: ParameterRanges[string]): number[] {
  if (span.scale !== 'log') return axisValues(span);
  return Array.from(linspace(Math.log(span.min), Math.log(span.max), span.points), (log) =>
    Number(Math.exp(log).toPrecision(13)),
  );
}

/** All combinations of `counts[j]` values of each parameter j, the last varying fastest. */
function lattice(
  ranges: ParameterRanges,
  counts: readonly number[],
  valuesOf: typeof axisValues = axisValues,
): Point[] {
  return Object.entries(ranges).reduce<Point[]>(
    (points, [name, span], j) => {
      const values = valuesOf({ ...span, points: counts[j] });
      return points.flatMap((point) => values.map((value) => ({ ...point, [name]: value })));
    },
    [{}],
  );
}

/** The grid on which errors are estimated and measured, and from which greedy sampling picks. */
export function candidatePoints(ranges: ParameterRanges): Point[] {
  return lattice(
    ranges,
    Object.values(ranges).map(({ points }) => points),
  );
}

/** The place in the candidate grid of the candidate nearest to a point, and whether the point is that candidate. */
export function candidateIndex(ranges: ParameterRanges, point: Point): { index: number; isExact: boolean } {
  const position = unitCoordinates(ranges, point);
  return Object.values(ranges).reduce<{ index: number; isExact: boolean }>(
    ({ index, isExact }, { points }, j) => {
      const step = position[j] * (points - 1);
      const nearest = clamp(Math.round(step), 0, points - 1);
      return { index: index * points + nearest, isExact: isExact && Math.abs(step - nearest) < 1e-9 };
    },
    { index: 0, isExact: true },
  );
}

export function cornerPoints(ranges: ParameterRanges): Point[] {
  return lattice(
    ranges,
    Object.keys(ranges).map(() => 2),
  );
}

/** The most even way to write `samples` as a product of one count (two or more) a dimension, if there is one. */
export function gridCounts(samples: number, dimensions: number): number[] | undefined {
  if (dimensions === 1) return samples >= 2 ? [samples] : undefined;
  const options: number[][] = [];
  for (let count = Math.floor(samples / 2); count >= 2; count--) {
    const rest = samples % count === 0 ? gridCounts(samples / count, dimensions - 1) : undefined;
    if (rest) options.push([count, ...rest]);
  }
  return options.length > 0 ? minimumBy(options, (counts) => Math.max(...counts)) : undefined;
}

export function gridPoints(ranges: ParameterRanges, samples: number): Point[] {
  const counts = gridCounts(samples, Object.keys(ranges).length);
  if (!counts) throw new RangeError(`${samples} samples do not form a grid.`);
  return lattice(ranges, counts, valuesOnScale);
}

export function candidateCount(ranges: ParameterRanges): number {
  return product(Object.values(ranges).map(({ points }) => points));
}

/** The point with each parameter's range mapped to [0, 1]. */
export function unitCoordinates(ranges: ParameterRanges, point: Point): number[] {
  return Object.entries(ranges).map(([name, { min, max }]) => (point[name] - min) / (max - min));
}

/** The distance between two points, with each parameter's range as its unit. */
export function gapBetween(ranges: ParameterRanges, a: Point, b: Point): number {
  return distance(unitCoordinates(ranges, a), unitCoordinates(ranges, b));
}

export function namesOutsideRange(ranges: ParameterRanges, point: Point): string[] {
  return Object.keys(ranges).filter(
    (name) => point[name] < ranges[name].min || point[name] > ranges[name].max,
  );
}

/** The same text for the same point, whatever the order of its names. */
export function pointKey(point: Point): string {
  return JSON.stringify(
    Object.keys(point)
      .sort()
      .map((name) => [name, point[name]]),
  );
}
