// The candidates: the points at which errors are estimated and measured, and from which greedy sampling picks.
import { primes } from '../numerics/primes';
import { clamp, distance, minimumBy, product, range } from '../numerics/vector';
import { axisValues, lattice } from './lattices';
import { unitCoordinates, type ParameterRanges, type Point } from './ranges';

/** A grid of more points than this is not built. A space-filling set of its points stands for it. */
const [MAX_GRID_POINTS, FILLING_POINTS] = [200_000, 1024];

const gridSize = (ranges: ParameterRanges): number =>
  product(Object.values(ranges).map(({ points }) => points));

/** Whether the candidates are every combination of the parameters' `points`. */
export function hasCandidateGrid(ranges: ParameterRanges): boolean {
  return gridSize(ranges) <= MAX_GRID_POINTS;
}

export function candidateCount(ranges: ParameterRanges): number {
  return hasCandidateGrid(ranges) ? gridSize(ranges) : FILLING_POINTS;
}

const fillingSets = new WeakMap<ParameterRanges, { points: Point[]; positions: number[][] }>();

/**
 * Point n lies at the fractional parts of n √p, with a prime p for each parameter (Richtmyer's sequence), moved onto the
 * grid's values. A parameter is as often at an end as at any other value. Stored runs count on this very order.
 */
function fillingSet(ranges: ParameterRanges): { points: Point[]; positions: number[][] } {
  const known = fillingSets.get(ranges);
  if (known) return known;
  const axes = Object.entries(ranges).map(([name, span]) => ({
    name,
    levels: span.values ?? axisValues(span),
  }));
  const steps = primes(axes.length).map(Math.sqrt);
  const points = range(FILLING_POINTS).map((n) =>
    Object.fromEntries(
      axes.map(({ name, levels }, j) => [
        name,
        levels[Math.floor(((0.5 + n * steps[j]) % 1) * levels.length)],
      ]),
    ),
  );
  const set = { points, positions: points.map((point) => unitCoordinates(ranges, point)) };
  fillingSets.set(ranges, set);
  return set;
}

/** On a grid, the last parameter varies fastest. */
export function candidatePoints(ranges: ParameterRanges): Point[] {
  if (!hasCandidateGrid(ranges)) return fillingSet(ranges).points;
  return lattice(
    ranges,
    Object.values(ranges).map(({ points }) => points),
  );
}

/** The index of the candidate nearest to a point, and whether the point is that candidate. */
export function candidateIndex(ranges: ParameterRanges, point: Point): { index: number; isExact: boolean } {
  const position = unitCoordinates(ranges, point);
  if (!hasCandidateGrid(ranges)) {
    const { positions } = fillingSet(ranges);
    const index = minimumBy(range(positions.length), (k) => distance(positions[k], position));
    return { index, isExact: distance(positions[index], position) < 1e-9 };
  }
  return Object.values(ranges).reduce<{ index: number; isExact: boolean }>(
    ({ index, isExact }, { points }, j) => {
      const step = position[j] * (points - 1);
      const nearest = clamp(Math.round(step), 0, points - 1);
      return { index: index * points + nearest, isExact: isExact && Math.abs(step - nearest) < 1e-9 };
    },
    { index: 0, isExact: true },
  );
}
