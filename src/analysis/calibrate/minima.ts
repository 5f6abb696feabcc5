// The global search of a calibration. An oscillation fits in many ways that are each a period off, so every valley that a
// scan shows is descended.
import { distance, range } from '../../numerics/vector';
import { haltonPoints } from '../search/halton';
import { descend, fitAt, type Fit, type Residuals } from '../search/leastSquares';
import type { Pacer } from '../search/pacer';

/** Two minima nearer than this are one. */
const SAME = 0.01;
/** The runners-up may yet win once the noise is weighed, or be reported as a second fit. */
const KEPT_MINIMA = 6;
/** So many of the best points are descended from, even if they share a valley. */
const SURE_STARTS = 3;

/** The unit box, some of whose axes are numbers. Each other one is cut into categories. */
export interface SearchSpace {
  numeric: number[];
  /** For each axis, its number of categories, or 0. */
  categories: number[];
}

/** Infinite between categories. */
function gapIn({ numeric, categories }: SearchSpace, a: number[], b: number[]): number {
  const isApart = categories.some((count, j) => Math.floor(a[j] * count) !== Math.floor(b[j] * count));
  return isApart
    ? Infinity
    : distance(
        numeric.map((j) => a[j]),
        numeric.map((j) => b[j]),
      );
}

/** The best few, each once and the best first. */
export function distinctMinima(space: SearchSpace, fits: Fit[]): Fit[] {
  return fits
    .toSorted((a, b) => a.cost - b.cost || 0)
    .filter((fit, n, all) =>
      all.slice(0, n).every((better) => gapIn(space, better.position, fit.position) > SAME),
    )
    .slice(0, KEPT_MINIMA);
}

/** Scans `count` points in each combination of categories. `end` is how far the whole work will then be. */
export async function findMinima(
  space: SearchSpace,
  residualsAt: Residuals,
  count: number,
  pacer: Pacer,
  end: number,
): Promise<Fit[]> {
  const { numeric, categories } = space;
  const combinations = categories.reduce((total, one) => total * (one || 1), 1);
  pacer.begin('scanning the ranges', end - 0.15);
  const scan = await pacer.map(
    haltonPoints(count * Math.min(combinations, 8), categories.length),
    async (position) => ({
      position,
      cost: (await fitAt(residualsAt, position)).cost,
    }),
  );
  const ranked = scan.filter(({ cost }) => cost < Infinity).sort((a, b) => a.cost - b.cost);
  if (ranked.length === 0) throw new Error('The latent ODE diverged at every point.');
  // A point is the lowest of its valley if none that is better lies within about the scan's spacing.
  const reach = 1.2 * count ** (-1 / Math.max(numeric.length, 1));
  const wanted = 8 + 2 * numeric.length + Math.min(combinations, 24);
  const starts: number[][] = [];
  for (let n = 0; n < ranked.length && starts.length < wanted; n++) {
    const { position } = ranked[n];
    await pacer.tick(1);
    if (n < SURE_STARTS || range(n).every((m) => gapIn(space, ranked[m].position, position) > reach))
      starts.push(position);
  }
  pacer.begin('descending', end);
  const fits = await pacer.map(starts, async (position) => {
    const start = await fitAt(residualsAt, position);
    return descend(residualsAt, start, numeric, 1e-5 * start.cost);
  });
  return distinctMinima(space, fits);
}
