import type { Config } from '../config/schema';
import { latinHypercube } from '../numerics/latinHypercube';
import { Random } from '../numerics/random';
import { distance, linspace, minimumBy, range, sum } from '../numerics/vector';
import { candidatePoints } from '../parameters/candidates';
import { cornerPoints, gridPoints, spaceSize, startsAtCorners, startSize } from '../parameters/lattices';
import { gapBetween, pointKey, type Point } from '../parameters/ranges';
import { candidateAt } from './candidates';

/** Latin hypercubes among which the most even is chosen. Each costs only the distances between its points. */
const TRIED_DESIGNS = 200;
/** The outermost levels of a start lie a step of the usual candidates from the ends, and the innermost at most this far. */
const [START_STEP, START_DEPTH] = [0.05, 0.3];
/**
 * A budget with room for no more picks than this is spent on one even design. So few would know little of the middle,
 * unless from a residual, and would leave wider gaps in the parameter that matters most.
 */
const TOO_FEW_PICKS = 4;

/**
 * Morris and Mitchell's criterion, Σ distance⁻⁸ over all pairs. The high power lets the closest pairs decide.
 */
function crowding(points: number[][]): number {
  return sum(points.flatMap((a, k) => points.slice(0, k).map((b) => distance(a, b) ** -8)));
}

/** [count][dimensions] in the unit cube: an even Latin hypercube that reaches both ends of every axis, unless `moved` moves its levels. */
export function spreadDesign(
  count: number,
  dimensions: number,
  random: Random,
  moved: (level: number) => number = (level): number => level,
): number[][] {
  const designs = range(TRIED_DESIGNS).map(() =>
    latinHypercube(count, dimensions, random).map((shares) =>
      shares.map((share) => moved((share * count - 0.5) / (count - 1))),
    ),
  );
  return minimumBy(designs, crowding);
}

/**
 * Errors are largest toward the corners, which are too many to visit. So the start keeps a hypercube's `count` distinct
 * levels, and moves each half of them toward its end of the range. Later picks fill the middle.
 */
function nearEnds(count: number): (level: number) => number {
  const depth = Math.min((count - 2) * START_STEP, START_DEPTH);
  const low = Array.from(linspace(START_STEP, depth, Math.floor(count / 2)));
  const levels = [...low, ...(count % 2 ? [0.5] : []), ...low.map((level) => 1 - level).reverse()];
  return (level) => levels[Math.round(level * (count - 1))];
}

/** Whether the start takes all of the budget. The paper's rule, a `spacing` of 0, always has its picks. */
function leavesNoPicks(
  { parameters, sampling: { samples, spacing } }: Config,
  hasResidual: boolean,
): boolean {
  const { dimensions, combinations } = spaceSize(parameters);
  const picks = samples - startSize(parameters);
  if (hasResidual || spacing === 0 || dimensions < 2) return picks <= 0 && !startsAtCorners(parameters);
  return picks <= TOO_FEW_PICKS * combinations;
}

/**
 * The corners, as in the paper, for one or two numeric parameters. For more, a Latin hypercube near them in each
 * combination of categories. A start that `takesAll` of the budget has to cover the middle too, and is an even one.
 */
function startPoints(config: Config, takesAll: boolean = false): Point[] {
  const { parameters, sampling, seed } = config;
  if (!takesAll && startsAtCorners(parameters)) return cornerPoints(parameters);
  const { dimensions, combinations } = spaceSize(parameters);
  const count = Math.floor((takesAll ? sampling.samples : startSize(parameters)) / combinations);
  const [spans, random, pointAt] = [
    Object.entries(parameters),
    new Random(seed, 'start'),
    candidateAt(config),
  ];
  const categories = cornerPoints(Object.fromEntries(spans.filter(([, { values }]) => values)));
  const moved = takesAll ? undefined : nearEnds(count);
  const points = categories.flatMap((names) =>
    spreadDesign(count, dimensions, random, moved).map((shares) => ({
      ...pointAt(spans.map(([, { values }]) => (values ? 0 : (shares.shift() ?? 0)))),
      ...names,
    })),
  );
  // On a coarse grid, two of them may fall on one candidate.
  return [...new Map(points.map((point) => [pointKey(point), point])).values()];
}

/** Adds to the `chosen` points until there are `count`, each time the one of the pool that is farthest from them. */
function withFarthest(chosen: Point[], pool: Point[], { parameters }: Config, count: number): Point[] {
  const points = [...chosen];
  while (points.length < count)
    points.push(
      minimumBy(pool, (point) => -Math.min(...points.map((taken) => gapBetween(parameters, point, taken)))),
    );
  return points;
}

/** The first of a pool of cases: those nearest to the points of a start, and for a grid the rest of its budget. */
function startAmong(pool: Point[], config: Config): Point[] {
  const { type, samples, targetError } = config.sampling;
  // Picking in turn would only cost time if every case is to be used anyway.
  if (samples >= pool.length && (type === 'grid' || targetError === undefined)) return pool;
  const aims =
    type === 'grid' && 2 ** spaceSize(config.parameters).dimensions <= pool.length
      ? cornerPoints(config.parameters)
      : startPoints(config);
  const nearest = new Set(
    aims.map((aim) => minimumBy(pool, (point) => gapBetween(config.parameters, point, aim))),
  );
  return type === 'grid'
    ? withFarthest([...nearest], pool, config, samples).slice(0, samples)
    : [...nearest].slice(0, Math.min(samples, Math.max(2, Math.ceil(pool.length / 2))));
}

/** The points, with each that lies on a test case moved to the nearest free candidate, so that training never sees that case. */
export function clearOf(tests: Point[], points: Point[], { parameters }: Config): Point[] {
  const [isTest, taken] = [new Set(tests.map(pointKey)), new Set([...tests, ...points].map(pointKey))];
  return points.flatMap((point) => {
    if (!isTest.has(pointKey(point))) return [point];
    const free = candidatePoints(parameters).filter((one) => !taken.has(pointKey(one)));
    if (free.length === 0) return [];
    const nearest = minimumBy(free, (one) => gapBetween(parameters, point, one));
    taken.add(pointKey(nearest));
    return [nearest];
  });
}

/**
 * The samples of the first round. `pool` lists the cases of a problem that cannot be solved anywhere else, and `given`
 * those that a solver adds to.
 */
export function initialPoints(
  config: Config,
  pool?: Point[],
  given: Point[] = [],
  hasResidual: boolean = false,
): Point[] {
  const { type, samples } = config.sampling;
  if (pool) return startAmong(pool, config);
  if (type === 'grid') return gridPoints(config.parameters, samples);
  if (given.length === 0) return startPoints(config, leavesNoPicks(config, hasResidual));
  const start = startPoints(config);
  return withFarthest(given, start, config, Math.min(start.length, samples));
}
