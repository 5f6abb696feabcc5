// Picks the samples that should lower the error most over the whole parameter space. The paper picks the
// largest indicator instead. This is the design by integrated variance (Cohn's active learning): a pick c
// maximises
// novelty(c) · Σ_j weight_j cov(c, j)² / var(c)
// over test points j, each weighted by how wrong the model is known to be there.
import type { Config } from '../config/schema';
import { rowsOf } from '../numerics/matrix';
import { Random } from '../numerics/random';
import { distance, maximum, minimumBy, norm, product, range, sum } from '../numerics/vector';
import { startsAtCorners } from '../parameters/lattices';
import { unitCoordinates, type Point } from '../parameters/ranges';
import { spreadPositions } from '../parameters/spreadPositions';
import { axisOwners } from '../regress/categories';
import { onAxes, type GaussianProcessRule } from '../regress/interpolation';
import type { Model } from '../rom/model';
import { gapsTo, localMean } from '../validate/estimate';
import { isNearFailure } from '../validate/failedSolves';
import { samplingRatios } from './candidates';
import { Posterior } from './posterior';

/** The variance is summed over so many test points. The cost of a pick grows in proportion. */
const TEST_POINTS = 256;
/**
 * Added to each gap, as a fraction of a range, so that a value which a sample has already does not rule a
 * candidate out.
 */
const LEAST_GAP = 0.02;

/** The model's own process, with a logarithmic axis also where too few samples have yet shown it. */
function samplingProcess(config: Config, process: GaussianProcessRule): GaussianProcessRule {
  const logRatios = samplingRatios(config).map((ratio, j) => Math.max(ratio, process.logRatios?.[j] ?? 1));
  return { ...process, logRatios };
}

/**
 * How new a candidate's values are: the geometric mean, weighted by `shares`, of each parameter's gap to its
 * nearest sampled value. A process that was fitted to a few values of a parameter cannot know what lies between
 * them, and would go on sampling the same ones.
 */
function novelty(gaps: number[], shares: number[]): number {
  return product(gaps.map((gap, j) => (LEAST_GAP + gap) ** shares[j]));
}

/** How fast the solution varies with each parameter, as shares of one. Categories have no values between theirs. */
function relevance({ metric, categories }: GaussianProcessRule, parameters: number): number[] {
  const owners = axisOwners(parameters, categories);
  const rates = range(parameters).map((j) =>
    categories?.[j] ? 0 : norm(metric.map((line) => line[owners.indexOf(j)])),
  );
  return rates.map((rate) => rate / sum(rates) || 0);
}

/** Scaled so that the largest is 1. Where nothing is known, all are. */
function normalised(weights: number[]): number[] {
  const largest = maximum(weights);
  return weights.map((weight) => (largest > 0 && largest < Infinity ? weight / largest : 1));
}

export interface PickRequest {
  config: Config;
  /** With its estimates. */
  model: Model;
  candidates: Point[];
  /** At each candidate, if the problem has a residual. */
  residuals?: number[];
  count: number;
}

/** The indices of up to `count` candidates, best first. Each is taken as solved before the next is chosen. */
export function bestPicks({ config, model, candidates, residuals, count }: PickRequest): number[] {
  const { errors, samples } = model;
  if (!errors) throw new Error('Picks need a model with estimates.');
  const process = samplingProcess(config, errors.process);
  const positions = candidates.map((point) => unitCoordinates(model.ranges, point));
  const random = new Random(config.seed, `test points after ${samples.rows} samples`);
  const tests = spreadPositions(config.parameters, samplingRatios(config), TEST_POINTS, random);
  const [known, places, testPlaces] = [rowsOf(samples), positions, tests].map((some) =>
    some.map((position) => onAxes(process, position)),
  );

  // A test point's weight is the folds' ratio of error to remoteness there, times the residual at the nearest
  // candidate. Although it multiplies a variance, the ratio is not squared: it rests on a few misses, and on
  // none at the ends of the ranges.
  const { ratios } = errors[errors.leading] ?? errors.relative;
  const ofFolds = normalised(tests.map((test) => localMean(ratios, gapsTo(errors.process, samples, test))));
  const worstFinite = maximum([0, ...(residuals ?? []).filter(Number.isFinite)]);
  const residualNear = (place: number[]): number =>
    Math.min(
      residuals?.[minimumBy(range(places.length), (c) => distance(places[c], place))] ?? 1,
      worstFinite,
    );
  const ofResidual = normalised(testPlaces.map((place) => (residuals ? residualNear(place) : 1)));
  const weights = tests.map((test, j) => (isNearFailure(model, test) ? 0 : ofFolds[j] * ofResidual[j]));

  const posterior = new Posterior(process, known, places, testPlaces);
  const onOwnAxes = (position: ArrayLike<number>): number[] =>
    onAxes({ logRatios: process.logRatios }, Array.from(position));
  const values = positions.map(onOwnAxes);
  const gaps = values.map((own) => own.map(() => Infinity));
  const narrowGaps = (taken: number[]): void =>
    gaps.forEach((own, c) =>
      own.forEach((gap, j) => (own[j] = Math.min(gap, Math.abs(values[c][j] - taken[j])))),
    );
  rowsOf(samples).map(onOwnAxes).forEach(narrowGaps);

  // A Latin hypercube starts with many values of each parameter, and then needs samples at the ends more than new values.
  const shares = relevance(process, samples.columns).map((share) =>
    startsAtCorners(model.ranges) ? share : 0,
  );
  const picks: number[] = [];
  for (let open = range(candidates.length); picks.length < count && open.length > 0;) {
    // A prediction that diverges is the first to be mended.
    const diverged = picks.length === 0 ? open.filter((c) => residuals?.[c] === Infinity) : [];
    const best = minimumBy(
      diverged.length > 0 ? diverged : open,
      (c) => -posterior.varianceRemovedBy(c, weights) * novelty(gaps[c], shares),
    );
    picks.push(best);
    posterior.take(best);
    narrowGaps(values[best]);
    open = open.filter((c) => c !== best);
  }
  return picks;
}
