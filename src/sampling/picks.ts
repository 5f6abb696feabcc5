// Picks the samples that should lower the largest errors most. The paper picks the largest indicator instead. This is the
// design by integrated variance (Cohn's active learning), with squares so that the worst places count most: a pick c
// maximises
// novelty(c)^p · Σ_k trust_k · log(Σ_j (weight_j var_k(j))² / Σ_j (weight_j var_k(j | c))²)
// over test points j, each weighted by how wrong the model is known to be there, and over the two Gaussian processes k
// of priors.ts.
import type { Config } from '../config/schema';
import { rowsOf } from '../numerics/matrix';
import { Random } from '../numerics/random';
import { distance, maximum, minimumBy, range, sum } from '../numerics/vector';
import { unitCoordinates, type Point } from '../parameters/ranges';
import { spreadPositions } from '../parameters/spreadPositions';
import { onAxes, type GaussianProcessRule } from '../regress/interpolation';
import type { Model } from '../rom/model';
import { gapsTo, localMean } from '../validate/estimate';
import { isNearFailure } from '../validate/failedSolves';
import { samplingRatios } from './candidates';
import { Novelty } from './novelty';
import { Posterior } from './posterior';
import { learntPrior, neutralPrior } from './priors';

/** The variance is summed over so many test points. The cost of a pick grows in proportion. */
const TEST_POINTS = 256;
/** So many of them lie in corners, where the largest error often lies, and an even spread has none. */
const TESTS_IN_CORNERS = 16;
/**
 * A variance calls for the square of the folds' ratio. But where a model is still far off everywhere, that ratio is
 * largest among the densest samples, and at full strength would draw ever more picks to them.
 */
const RATIO_POWER = 0.5;
/** The power p. At 1, a new value would count for as much as the gain. */
const NOVELTY_POWER = 0.7;
/** The neutral process's share of the trust after a start. It falls as the samples grow. */
const FIRST_NEUTRAL_TRUST = 0.7;

/** The model's own process, with a logarithmic axis also where too few samples have yet shown it. */
function samplingProcess(config: Config, process: GaussianProcessRule): GaussianProcessRule {
  const logRatios = samplingRatios(config).map((ratio, j) => Math.max(ratio, process.logRatios?.[j] ?? 1));
  return { ...process, logRatios };
}

/** In unit coordinates. */
function testPositions(config: Config, samples: number): number[][] {
  const [{ parameters, seed }, ratios] = [config, samplingRatios(config)];
  const random = new Random(seed, `test points after ${samples} samples`);
  const spans = Object.values(parameters);
  const corners = spreadPositions(
    parameters,
    ratios.map(() => 1),
    TESTS_IN_CORNERS,
    random,
  ).map((position) => position.map((unit, j) => (spans[j].values ? unit : Math.round(unit))));
  return [...corners, ...spreadPositions(parameters, ratios, TEST_POINTS - TESTS_IN_CORNERS, random)];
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
  const tests = testPositions(config, samples.rows);
  const [known, places, testPlaces] = [rowsOf(samples), positions, tests].map((some) =>
    some.map((position) => onAxes(process, position)),
  );

  // A test point's weight is the folds' ratio of error to remoteness there, times the residual at the nearest
  // candidate. A miss speaks for the whole gap around its sample, or picks would crowd beside the worst one.
  const { ratios } = errors[errors.leading] ?? errors.relative;
  const usualGap = samples.rows ** (-1 / samples.columns);
  const ratioNear = (test: number[]): number =>
    localMean(
      ratios,
      gapsTo(errors.process, samples, test).map((gap) => Math.hypot(gap, usualGap)),
    );
  const ofFolds = normalised(tests.map((test) => ratioNear(test) ** RATIO_POWER));
  const worstFinite = maximum([0, ...(residuals ?? []).filter(Number.isFinite)]);
  const residualNear = (place: number[]): number =>
    Math.min(
      residuals?.[minimumBy(range(places.length), (c) => distance(places[c], place))] ?? 1,
      worstFinite,
    );
  const ofResidual = normalised(testPlaces.map((place) => (residuals ? residualNear(place) : 1)));
  const weights = tests.map((test, j) => (isNearFailure(model, test) ? 0 : ofFolds[j] * ofResidual[j]));

  const neutral = Math.min((FIRST_NEUTRAL_TRUST * (samples.columns + 2)) / samples.rows, 1);
  const [trusts, all] = [
    [1 - neutral, neutral],
    [...testPlaces, ...places, ...known],
  ];
  const counts = { tests: tests.length, candidates: places.length, samples: samples.rows };
  const posteriors = [
    learntPrior(process, all),
    neutralPrior(all, { parameters: samples.columns, samples: samples.rows, categories: process.categories }),
  ].map((prior) => new Posterior(prior, counts));
  const novelty = new Novelty(process, rowsOf(samples), positions);
  const worthOf = (c: number): number =>
    novelty.of(c) ** NOVELTY_POWER * sum(posteriors.map((one, k) => trusts[k] * one.gainOf(c, weights)));

  const picks: number[] = [];
  for (let open = range(candidates.length); picks.length < count && open.length > 0;) {
    // A prediction that diverges is the first to be mended.
    const diverged = picks.length === 0 ? open.filter((c) => residuals?.[c] === Infinity) : [];
    const best = minimumBy(diverged.length > 0 ? diverged : open, (c) => -worthOf(c));
    picks.push(best);
    for (const one of [...posteriors, novelty]) one.take(best);
    open = open.filter((c) => c !== best);
  }
  return picks;
}
