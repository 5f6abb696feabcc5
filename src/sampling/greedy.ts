import { isBuiltIn } from '../config/problemSchema';
import type { Config } from '../config/schema';
import type { ErrorRange } from '../data/errorMeasures';
import { maximum, range } from '../numerics/vector';
import { NINE_IN_TEN } from '../outputs/outputRanges';
import { candidateIndex } from '../parameters/candidates';
import { unitCoordinates, type Point } from '../parameters/ranges';
import type { Model } from '../rom/model';
import { errorParts, remoteness } from '../validate/estimate';
import { isNearFailure } from '../validate/failedSolves';
import { openCandidates } from './candidates';
import { bestPicks } from './picks';

/**
 * The picks are chosen among so many of the scored candidates, those with the largest indicators. `Posterior`
 * holds a covariance for each pair of them.
 */
const SHORTLIST = 1024;
/**
 * Each pick of a batch is made without the others' results, and a quarter of the shortlist leaves them a
 * choice.
 */
const LARGEST_BATCH = 256;
/**
 * A range's factor is the 90 % quantile, 1.645 standard deviations of a log-normal error. Raised to this power
 * it is 3 standard deviations, which hold at some forty places together nine times in ten.
 */
const TAIL_POWER = 3 / NINE_IN_TEN;

export interface RoundOutcome {
  /** The candidates scored, as indices into the grid, by a model of so many samples. */
  round: { samples: number; candidates: number[]; indicators: number[]; estimatedMaxError: number };
  /** Best first. There are none when every candidate meets the target error, or none is left. */
  picks: { parameters: Point; origin: 'greedy'; indicator: number }[];
  isTargetMet: boolean;
  /** The largest estimated error of those candidates, in the measure that leads. */
  largestError: number;
  /** The subset size that later rounds start from. */
  subset: number;
}

/** The indicator at a point, with the estimated relative error, and the scaled one. */
export type Score = ErrorRange & { indicator: number; scaled?: ErrorRange };

export interface RoundRequest {
  config: Config;
  /** This round's, with its estimates. */
  model: Model;
  hasResidual: boolean;
  /** The samples, the test cases, and the points at which the solver failed. */
  taken: Point[];
  subset: number;
  /** See `marginFrom`. Without it, the target cannot be met. */
  margin?: number;
  score(points: Point[]): Promise<Score[]>;
  /** The cases of a problem that cannot be solved anywhere else. */
  pool?: Point[];
}

const inLeadingMeasure = ({ errors }: Model, score: Score): ErrorRange =>
  (errors?.leading === 'scaled' ? score.scaled : undefined) ?? score;

/**
 * The figure that `sampling.targetError` bounds: the top of the range in the leading measure, or the estimated
 * relative error if that is more, times the margin. A range holds at nine places in ten, but the target must
 * hold at all of them, so the gaps' part is widened by `TAIL_POWER`.
 */
export function errorToMeet(model: Model, point: Point, score: Score, margin: number = 1): number {
  const measure = model.errors?.leading ?? 'relative';
  const { ofGaps } = errorParts(model, unitCoordinates(model.ranges, point), measure);
  const inTail = ofGaps * (model.errors?.[measure]?.spread ?? NaN) ** TAIL_POWER || 0;
  return margin * Math.max(Math.hypot(inLeadingMeasure(model, score).high, inTail), score.error);
}

/**
 * The number of picks in a round; the paper's is 1. It does not depend on this machine's cores, so that the
 * model does not either. A built-in problem is solved sooner than a model is fitted, so its samples grow by
 * half, unless the config follows the paper's rule or gives networks of its own, which train on from pick to pick as the paper's do.
 */
export function batchSize(config: Config, samples: number): number {
  const [{ problem, sampling }, half] = [config, Math.min(Math.ceil(samples / 2), LARGEST_BATCH)];
  const { hidden } = config.autoencoder;
  if (isBuiltIn(problem))
    return sampling.spacing > 0 && (hidden === 'auto' || hidden.length === 0) ? half : 1;
  if (problem.type !== 'command') return 1;
  return Math.min(problem.parallel ?? (problem.launcher === 'local' ? 1 : half), LARGEST_BATCH);
}

/**
 * The indices of the scored points to solve next. With a residual and a `spacing` of 0 this is the rule of the
 * paper's section 3.4: the largest indicator. Otherwise `bestPicks` chooses.
 */
function choose(
  { config, model, hasResidual }: RoundRequest,
  points: Point[],
  indicators: number[],
): number[] {
  const [{ spacing }, { errors, samples }] = [config.sampling, model];
  const count = batchSize(config, samples.rows);
  let ranked = range(points.length).sort((a, b) => indicators[b] - indicators[a] || 0);
  if (hasResidual && spacing === 0) return ranked.slice(0, count);
  if (hasResidual && errors) {
    // With noisy data the residual has a floor that more samples do not lower, and would draw picks to where that is highest.
    const gaps = points.map((point) =>
      remoteness(errors.process, samples, unitCoordinates(model.ranges, point)),
    );
    // At least four candidates for each pick are left to choose among, however large the batch.
    const narrowest = Math.min(spacing * maximum(gaps), gaps.toSorted((a, b) => b - a).at(4 * count) ?? 0);
    ranked = ranked.filter((k) => gaps[k] >= narrowest);
  }
  const shortlist = ranked.slice(0, SHORTLIST);
  const candidates = shortlist.map((k) => points[k]);
  const residuals = hasResidual ? shortlist.map((k) => indicators[k]) : undefined;
  return bestPicks({ config, model, candidates, residuals, count }).map((c) => shortlist[c]);
}

/** Scores a seeded random subset of the open candidates, doubling it for as long as it meets the target error, and picks. */
export async function greedyRound(request: RoundRequest): Promise<RoundOutcome> {
  const { config, model, taken, pool, margin } = request;
  const { parameters, sampling } = config;
  const order = openCandidates(config, taken, pool).filter(
    (point) => !isNearFailure(model, unitCoordinates(model.ranges, point)),
  );
  const target = (margin === undefined ? undefined : sampling.targetError) ?? -1;
  const scores: Score[] = [];
  for (let subset = request.subset; ; subset *= 2) {
    const points = order.slice(0, subset);
    if (points.length > scores.length)
      for (const score of await request.score(points.slice(scores.length))) scores.push(score);
    const isTargetMet =
      points.length > 0 && scores.every((score, k) => errorToMeet(model, points[k], score, margin) <= target);
    if (isTargetMet && points.length < order.length) continue;

    const indicators = scores.map(({ indicator }) => indicator);
    const chosen = isTargetMet || points.length === 0 ? [] : choose(request, points, indicators);
    return {
      round: {
        samples: model.samples.rows,
        // A candidate off the grid is charted at the nearest point of it.
        candidates: points.map((point) => candidateIndex(parameters, point).index),
        indicators,
        estimatedMaxError: maximum(scores.map(({ error }) => error)),
      },
      picks: chosen.map((k) => ({ parameters: points[k], origin: 'greedy', indicator: indicators[k] })),
      isTargetMet,
      largestError: maximum(scores.map((score) => inLeadingMeasure(model, score).error)),
      subset,
    };
  }
}
