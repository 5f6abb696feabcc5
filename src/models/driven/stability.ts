// A linear part whose poles all decay, with bounded terms beside it, gives bounded runs of any length. Short cases cannot
// show a pole that grows slowly, so training pays for one, all over the ranges of the parameters.
import { functionsOf, spectralAbscissa } from '../../numerics/eigenvalues';
import { copy, rowRange, transpose, zeros, type Matrix } from '../../numerics/matrix';
import { isSeenToDecay } from '../../numerics/phiFunctions';
import { Random } from '../../numerics/random';
import { addScaled, maximum, range } from '../../numerics/vector';
import type { ParameterRanges } from '../../parameters/ranges';
import { factorsAt } from './dependence';
import { blend, type DrivenSystem } from './system';

type Linear = Pick<DrivenSystem, 'library' | 'dependence' | 'rates'>;

const MOST_CORNERS = 8;
/** In a step. A pure integrator then loses 1 % in 100,000 steps. */
export const SLOWEST_DECAY = 1e-7;

/** The factors at the corners of the ranges, or at some of them, and in the middle. */
export function watchedFactors(
  { dependence }: Pick<Linear, 'dependence'>,
  ranges: ParameterRanges,
): number[][] {
  const [spans, random] = [Object.values(ranges), new Random(0, 'corners')];
  const hasAll = 2 ** spans.length <= MOST_CORNERS;
  const corners = range(hasAll ? 2 ** spans.length : MOST_CORNERS).map((bits) =>
    spans.map((_, j) => (hasAll ? (bits >> j) & 1 : Math.round(random.uniform()))),
  );
  const categories = spans.flatMap(({ values = [] }, j) =>
    values.map((_, k) => corners[0].with(j, k / (values.length - 1))),
  );
  const all = [...corners, ...categories, spans.map(() => 0.5)].map((position) =>
    factorsAt(dependence, ranges, position),
  );
  return [...new Map(all.map((factors) => [String(factors), factors])).values()];
}

const linearPart = ({ rates, library }: Linear, factors: number[]): Matrix =>
  rowRange(blend(rates, factors), 0, library.states);

/** A product of states can hold a growing pole in check, as in a limit cycle. */
export const mustDecay = ({ library }: Pick<Linear, 'library'>): boolean =>
  library.products.every((factors) => factors[1] >= library.states);

/** Σ log(1 + (horizon · Re λ)²) over the growing poles λ, and its gradient with respect to the rates. */
export function growthPenalty(
  system: Linear,
  watched: number[][],
  horizon: number,
): { value: number; gradient: Matrix } {
  const [gradient, size] = [zeros(system.rates.rows, system.rates.columns), system.library.states];
  let value = 0;
  for (const factors of watched) {
    const a = linearPart(system, factors);
    if (isSeenToDecay(a) || spectralAbscissa(a) <= 0) continue;
    // The gradient of Σ h(λ) is h'(A)ᵀ.
    const slopes = functionsOf(a)(([real]) => {
      const growth = horizon * Math.max(real, 0);
      value += Math.log1p(growth ** 2);
      return [(2 * horizon * growth) / (1 + growth ** 2), 0];
    });
    const height = gradient.rows / factors.length;
    factors.forEach((factor, b) =>
      addScaled(rowRange(gradient, b * height, b * height + size).data, factor, transpose(slopes).data),
    );
  }
  return { value, gradient };
}

const fastestGrowth = (system: Linear, watched: number[][]): number =>
  maximum(watched.map((factors) => spectralAbscissa(linearPart(system, factors))));

/** Whether a pole grows e-fold within so many steps. */
export const growsWithin = (system: Linear, watched: number[][], steps: number): boolean =>
  watched.some((factors) => {
    const a = linearPart(system, factors);
    return !isSeenToDecay(a) && spectralAbscissa(a) * steps > 1;
  });

/** All poles moved left by the least that makes them decay. */
export function stabilised<System extends Linear>(system: System, watched: number[][]): System {
  const [shift, rates] = [fastestGrowth(system, watched) + SLOWEST_DECAY, copy(system.rates)];
  for (let k = 0; shift > 0 && k < rates.columns; k++) rates.data[k * (rates.columns + 1)] -= shift;
  return { ...system, rates };
}
