import type { Vector } from '../../numerics/vector';
import { wholePower } from '../../numerics/wholePower';
import type { ParameterRanges } from '../../parameters/ranges';
import { simplexCorner } from '../../regress/categories';

/**
 * Coefficients shared by all samples: Ξ(μ) = Σ φ_k(μ) Ξ_k. This takes the place of the paper's equation (25),
 * and comes from parametric operator inference. Each feature φ_k is a product of powers of the parameters,
 * which is how they enter most equations of physics.
 */
export interface SharedDynamics {
  kind: 'shared';
  /** [features][parameters]: whole numbers or halves. For categories, k > 0 stands for coordinate k of their simplex. */
  powers: number[][];
}

function raised(base: number, power: number): number {
  const size = Number.isInteger(power)
    ? wholePower(base, Math.abs(power))
    : wholePower(Math.sqrt(base), Math.abs(2 * power));
  return power < 0 ? 1 / size : size;
}

/** The φ_k at a position in unit coordinates. Each parameter is taken relative to the larger end of its range. */
export function featuresAt(powers: number[][], ranges: ParameterRanges, position: Vector): Float64Array {
  const spans = Object.values(ranges);
  const values = spans.map(
    ({ min, max }, j) => (min + position[j] * (max - min)) / Math.max(Math.abs(min), Math.abs(max)),
  );
  const corners = spans.map(
    (span, j) => span.values && [1, ...simplexCorner(span.values.length, position[j])],
  );
  return Float64Array.from(powers, (line) =>
    line.reduce((total, power, j) => total * (corners[j]?.[power] ?? raised(values[j], power)), 1),
  );
}

/** Such as "k/capacity" or "speed^2". */
function featureName(powers: number[], names: string[]): string {
  const factors = (sign: number): string[] =>
    powers.flatMap((power, j) =>
      sign * power > 0 ? [sign * power === 1 ? names[j] : `${names[j]}^${sign * power}`] : [],
    );
  return [factors(1).join('·') || '1', ...factors(-1)].join('/');
}

/** A category's contrasts all go by its name. */
export function featureNames(powers: number[][], ranges: ParameterRanges): string[] {
  const spans = Object.values(ranges);
  const named = powers.map((line) => line.map((power, j) => (spans[j].values ? Math.sign(power) : power)));
  return [...new Set(named.map((line) => featureName(line, Object.keys(ranges))))];
}
