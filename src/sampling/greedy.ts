import { candidateIndex, candidatePoints, gapBetween, pointKey } from '../config/parameterSpace';
import type { Config, Point } from '../config/schema';
import { Random } from '../numerics/random';
import { maximum, minimumBy, range } from '../numerics/vector';

export interface RoundOutcome {
  /** The candidates scored, as indices into the grid, by a model of so many samples. */
  round: { samples: number; candidates: number[]; indicators: number[]; estimatedMaxError: number };
  /** Absent when every candidate meets the target error. */
  pick?: { parameters: Point; origin: 'greedy'; indicator: number };
  /** The subset size that later rounds start from. */
  subset: number;
}

/** Gives the indicator and the estimated relative error at each point. */
export type Judge = (points: Point[]) => Promise<{ indicator: number; error: number }[]>;

/**
 * The index of the largest indicator among points that are not crowding a sample. With noisy data the indicator has a
 * floor that more samples do not lower, and the plain maximum would pile samples up wherever that floor is highest.
 */
function pickIndex(
  { parameters, sampling }: Config,
  samples: Point[],
  points: Point[],
  indicators: number[],
): number {
  const gaps = points.map((point) =>
    Math.min(...samples.map((sample) => gapBetween(parameters, sample, point))),
  );
  const narrowest = sampling.spacing * maximum(gaps);
  // Widest gap first, which settles ties, as between diverged candidates.
  const eligible = range(points.length)
    .filter((k) => gaps[k] >= narrowest)
    .sort((a, b) => gaps[b] - gaps[a]);
  return minimumBy(eligible, (k) => -indicators[k]);
}

/** Scores a seeded random subset of the unsampled candidates, doubling it for as long as it meets the target error. */
export async function greedyRound(
  config: Config,
  samples: Point[],
  firstSubset: number,
  judge: Judge,
  candidates: Point[] = candidatePoints(config.parameters),
): Promise<RoundOutcome> {
  const taken = new Set(samples.map(pointKey));
  const unsampled = range(candidates.length).filter((index) => !taken.has(pointKey(candidates[index])));
  const order = new Random(config.seed, `subset after ${samples.length} samples`).shuffled(unsampled);
  const indicators: number[] = [];
  let estimatedMaxError = -Infinity;
  for (let subset = firstSubset; ; subset *= 2) {
    const scored = order.slice(0, subset);
    const points = scored.map((index) => candidates[index]);
    for (const { indicator, error } of await judge(points.slice(indicators.length))) {
      indicators.push(indicator);
      estimatedMaxError = Math.max(estimatedMaxError, error);
    }
    // A case of a pool is charted at the nearest point of the grid.
    const onGrid = points.map((point) => candidateIndex(config.parameters, point).index);
    const round = { samples: samples.length, candidates: onGrid, indicators, estimatedMaxError };
    if (!(estimatedMaxError <= (config.sampling.targetError ?? -1))) {
      const k = pickIndex(config, samples, points, indicators);
      return { round, subset, pick: { parameters: points[k], origin: 'greedy', indicator: indicators[k] } };
    }
    if (scored.length === order.length) return { round, subset };
  }
}
