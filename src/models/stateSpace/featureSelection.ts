import { minimumBy, range } from '../../numerics/vector';
import type { ParameterRanges } from '../../parameters/ranges';
import type { SharedProblem } from './sharedFit';

/** Each feature adds a whole Ξ_k to the unknowns of one linear system. */
const MAX_FEATURES = 8;
/** Light enough not to hide what a feature explains. */
const RIDGE = 1e-9;
/**
 * The search ends at a feature that lowers the residual by less than this share of what the one before did. It
 * is lenient, since the folds then choose how many to keep.
 */
const LEAST_IMPROVEMENT = 1e-3;
/** Ends the growth of a feature by one factor after another. A parameter seldom enters an equation in a higher power. */
const HIGHEST_POWER = 4;
/** Pairs grow with the square of the parameters. Of more than this many, a product is reached only by growing a chosen feature. */
const MOST_PAIRED = 8;

const areNumeric = (powers: number[], ranges: ParameterRanges): boolean =>
  Object.values(ranges).every(({ values }, j) => !values || powers[j] === 0);

/** 1, and each numeric parameter by itself. */
export function affineFeatures(ranges: ParameterRanges): number[][] {
  const parameters = Object.keys(ranges).length;
  return range(parameters + 1)
    .map((k) => range(parameters).map((j) => Number(j === k - 1)))
    .filter((powers) => areNumeric(powers, ranges));
}

/** The features, and each again times every contrast of the categories, so that each category has coefficients of its own. */
export function inEachCategory(features: number[][], ranges: ParameterRanges): number[][] {
  const contrasted = Object.values(ranges).flatMap(({ values = [] }, j) =>
    values.slice(1).flatMap((_, k) => features.map((powers) => powers.with(j, k + 1))),
  );
  return [...features, ...contrasted];
}

/** A power of each parameter, and each product and ratio of two, simplest first. Only a positive one has roots and inverses. */
function factorsOf(ranges: ParameterRanges): number[][] {
  const isPositive = Object.values(ranges).map(({ min }) => min > 0);
  const all = range(isPositive.length);
  const single = (power: number): number[][] => all.map((j) => all.map((k) => (k === j ? power : 0)));
  const pairs = (all.length > MOST_PAIRED ? [] : all).flatMap((i) =>
    range(i).flatMap((j) =>
      [
        [1, 1],
        [1, -1],
        [-1, 1],
      ].map(([p, q]) => all.map((k) => (k === i ? p : k === j ? q : 0))),
    ),
  );
  return [...single(1), ...single(-1), ...pairs, ...[2, -2, 0.5, -0.5].flatMap(single)].filter(
    (powers) =>
      areNumeric(powers, ranges) &&
      powers.every((power, j) => isPositive[j] || (power >= 0 && Number.isInteger(power))),
  );
}

/**
 * Features in the order in which they best lower the weak residual (forward selection), starting with 1. Each is a simple
 * factor, or a chosen one times a parameter or its inverse. The folds then say how many of them to keep.
 */
export function rankedFeatures(problem: SharedProblem, ranges: ParameterRanges, samples: number): number[][] {
  const [factors, [constant]] = [factorsOf(ranges), affineFeatures(ranges)];
  const steps = factors.filter((powers) => powers.reduce((total, power) => total + power * power, 0) === 1);
  const chosen = [constant];
  const explainedBy = (features: number[][]): number =>
    problem.solve(inEachCategory(features, ranges), RIDGE).explained;
  let [explained, lastImprovement] = [explainedBy(chosen), 0];
  while (chosen.length < MAX_FEATURES && inEachCategory([...chosen, constant], ranges).length < samples) {
    const grown = chosen.flatMap((powers) => steps.map((step) => step.map((power, j) => power + powers[j])));
    const open = [
      ...new Map([...factors, ...grown].map((powers) => [String(powers), powers])).values(),
    ].filter(
      (powers) =>
        powers.every((power) => Math.abs(power) <= HIGHEST_POWER) &&
        !chosen.some((one) => String(one) === String(powers)),
    );
    if (open.length === 0) break;
    const tried = open.map((powers) => ({
      powers,
      improvement: explainedBy([...chosen, powers]) - explained,
    }));
    const { powers, improvement } = minimumBy(tried, (one) => -one.improvement);
    if (!(improvement > LEAST_IMPROVEMENT * lastImprovement)) break;
    chosen.push(powers);
    [explained, lastImprovement] = [explained + improvement, improvement];
  }
  return chosen;
}
