// The points at which greedy sampling may solve.
import type { Config } from '../config/schema';
import { latinHypercube } from '../numerics/latinHypercube';
import { Random } from '../numerics/random';
import { clamp, product } from '../numerics/vector';
import { candidatePoints } from '../parameters/candidates';
import { isSampledByRatio, pickLevels } from '../parameters/lattices';
import { pointKey, type Point } from '../parameters/ranges';

/**
 * A lattice with more points than this is represented by a Latin hypercube of this many, which bounds the cost
 * of scoring.
 */
const FILLING_POINTS = 768;
/** Half of them are spread over a box this much wider and moved back onto its faces, where the best samples often lie. */
const OVERREACH = 1.6;

/** Gives the candidate that lies at some share, from 0 to 1, of the way along each parameter's sampling axis. */
export function candidateAt(config: Config): (shares: number[]) => Point {
  const axes = Object.entries(config.parameters).map(([name, span]) => ({
    name,
    levels: pickLevels(span, config.sampling),
    isCategory: !!span.values,
  }));
  return (shares) =>
    Object.fromEntries(
      axes.map(({ name, levels, isCategory }, j) => {
        const last = levels.length - 1;
        const level = isCategory ? Math.floor(shares[j] * levels.length) : Math.round(shares[j] * last);
        return [name, levels[clamp(level, 0, last)]];
      }),
    );
}

/** For each parameter, the ratio of its range's ends if it is sampled by ratio, and else 1. */
export function samplingRatios({ parameters, sampling }: Config): number[] {
  return Object.values(parameters).map((span) =>
    isSampledByRatio(span, sampling) ? span.max / span.min : 1,
  );
}

/** The candidates that the grid lacks: those on a logarithmic axis, and those between the levels of a coarse grid. */
function offGridCandidates(config: Config, onGrid: Point[], random: Random): Point[] {
  const { parameters, sampling } = config;
  const levels = Object.values(parameters).map((span) => pickLevels(span, sampling));
  const count = product(levels.map(({ length }) => length));
  if (count === onGrid.length && samplingRatios(config).every((ratio) => ratio === 1)) return [];
  const points =
    count <= FILLING_POINTS
      ? Object.keys(parameters).reduce<Point[]>(
          (some, name, j) => some.flatMap((point) => levels[j].map((level) => ({ ...point, [name]: level }))),
          [{}],
        )
      : latinHypercube(FILLING_POINTS, levels.length, random)
          .map((shares, k) => shares.map((share) => 0.5 + (share - 0.5) * (k % 2 ? OVERREACH : 1)))
          .map(candidateAt(config));
  const distinct = new Map(points.map((point) => [pointKey(point), point]));
  for (const point of onGrid) distinct.delete(pointKey(point));
  return [...distinct.values()];
}

/** The candidates that are not `taken`, in the seeded order in which they are scored. `pool` replaces them all. */
export function openCandidates(config: Config, taken: Point[], pool?: Point[]): Point[] {
  const random = new Random(config.seed, `subset after ${taken.length} samples`);
  const keys = new Set(taken.map(pointKey));
  const open = (points: Point[]): Point[] =>
    random.shuffled(points.filter((point) => !keys.has(pointKey(point))));
  if (pool) return open(pool);
  const onGrid = candidatePoints(config.parameters);
  // A coarse grid lies mostly on the boundary, so it comes last.
  return [...open(offGridCandidates(config, onGrid, random)), ...open(onGrid)];
}
