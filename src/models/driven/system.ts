// dz/dt = Θ(z, u) Ξ(μ), and coordinates = Θ(z, u) C(μ). Time is in steps of the data, and each input spans -1 to 1.
import { combine, rowRange, type Matrix } from '../../numerics/matrix';
import { phiFunctions } from '../../numerics/phiFunctions';
import { multiply } from '../../numerics/products';
import { range } from '../../numerics/vector';
import type { Dependence } from './dependence';
import type { DrivenLibrary } from './library';

/** The matrices at one point. */
export interface Coefficients {
  /** Ξ, [terms, states]. Its first rows are the linear part A. */
  rates: Matrix;
  /** [units, states + inputs + 1] */
  units: Matrix;
  /** C, [terms, coordinates] */
  readout: Matrix;
  /** [1, states]: where a run begins unless it is told otherwise. */
  start: Matrix;
}

/** Each matrix is a stack of blocks, one for each of the `dependence`'s factors. */
export interface DrivenSystem extends Coefficients {
  library: DrivenLibrary;
  dependence: Dependence;
}

/** Σ factors[b] · block b. */
export function blend(blocks: Matrix, factors: number[]): Matrix {
  const height = blocks.rows / factors.length;
  return combine(
    factors,
    range(factors.length).map((b) => rowRange(blocks, b * height, (b + 1) * height)),
  );
}

export function coefficientsAt(
  { rates, units, readout, start }: Coefficients,
  factors: number[],
): Coefficients {
  return {
    rates: blend(rates, factors),
    units: blend(units, factors),
    readout: blend(readout, factors),
    start: blend(start, factors),
  };
}

/**
 * One step of Cox and Matthews's second-order exponential integrator, which is exact for the linear part however stiff.
 * With f the terms other than z: z' = z `carry` + f `onTerms` + (f' - f) `onChange`.
 */
export interface StepMatrices {
  carry: Matrix;
  onTerms: Matrix;
  onChange: Matrix;
}

export function stepMatrices(
  rates: Matrix,
  dt: number,
): StepMatrices & { phi: ReturnType<typeof phiFunctions> } {
  const scaled = combine([dt], [rates]);
  const [phi, others] = [
    phiFunctions(rowRange(scaled, 0, rates.columns)),
    rowRange(scaled, rates.columns, rates.rows),
  ];
  const [carry, first, second] = phi.values;
  return { carry, onTerms: multiply(others, first), onChange: multiply(others, second), phi };
}
