import * as z from 'zod';
import { solveSymmetric } from '../../numerics/linearSystems';
import { combine, fromRows, transpose, type Matrix } from '../../numerics/matrix';
import { multiply } from '../../numerics/products';
import type { Vector } from '../../numerics/vector';
import type { Design, ParameterRanges } from '../../parameters/ranges';
import { storedMatrix } from '../../regress/storedRules';

/**
 * The form that a linear finite-element problem has: A(μ) z = b(μ), with A and b affine in μ, and A symmetric and
 * positive definite. Its solution is rational in μ, which a smooth kernel fits badly across decades.
 */
export interface AffineOperator {
  /** The parameters in A. Each is positive, such as a conductivity or a modulus. */
  parameters: number[];
  /** The A_q of A(μ) = Σ f_q(μ) A_q, each [latent, latent]. See `operatorFeatures`. */
  operators: Matrix[];
  /** [1 + all parameters, latent]: b(μ) = (1, unit coordinates) · loads. */
  loads: Matrix;
  /** [latent + 1, coordinates]: c = (z, 1) · decoder. */
  decoder: Matrix;
}

/** Below this fraction of its range's lower end, a parameter is held there, so that A stays positive definite. */
export const LEAST_SHARE = 0.01;

/** The f_q: 1, and each parameter in A over the geometric mean of its range. */
export function operatorFeatures(parameters: number[], ranges: ParameterRanges, position: Vector): number[] {
  const spans = Object.values(ranges);
  return [
    1,
    ...parameters.map((j) => {
      const { min, max } = spans[j];
      return Math.max(min + position[j] * (max - min), LEAST_SHARE * min) / Math.sqrt(min * max);
    }),
  ];
}

/** [1, latent + 1]: (z, 1) at a position in unit coordinates. */
export function solvedState(
  { parameters, operators, loads }: Omit<AffineOperator, 'decoder'>,
  ranges: ParameterRanges,
  position: Vector,
): Matrix {
  const load = transpose(multiply(fromRows([[1, ...Array.from(position)]]), loads));
  const z = solveSymmetric(combine(operatorFeatures(parameters, ranges, position), operators), load);
  return fromRows([[...z.data, 1]]);
}

export function operatorSolver(
  operator: AffineOperator,
  ranges: ParameterRanges,
): (position: Vector) => Matrix {
  return (position) => multiply(solvedState(operator, ranges, position), operator.decoder);
}

export function storedOperator({ ranges }: Design): z.ZodType<AffineOperator> {
  const spans = Object.values(ranges);
  return z
    .object({
      parameters: z.array(
        z
          .int()
          .min(0)
          .refine((j) => spans[j]?.min > 0),
      ),
      operators: z.array(storedMatrix()),
      loads: storedMatrix(1 + spans.length),
      decoder: storedMatrix(),
    })
    .refine(
      ({ parameters, operators, loads: { columns: size }, decoder }) =>
        operators.length === 1 + parameters.length &&
        operators.every(({ rows, columns }) => rows === size && columns === size) &&
        decoder.rows === size + 1,
    );
}
