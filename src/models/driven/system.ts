// dz/dt = Θ(z, u) Ξ(μ), and coordinates = Θ(z, u) C(μ). Time is in steps of the data, and each input spans -1 to 1.
import { combine, rowRange, type Matrix } from '../../numerics/matrix';
import { phiFunctions } from '../../numerics/phiFunctions';
import {
  addView,
  addViewProduct,
  flipped,
  matrixOf,
  rowsIn,
  transposed,
  viewOf,
  viewProduct,
  withViews,
  zeroView,
  type View,
} from '../../numerics/tape';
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
export interface StepMatrices<Held = Matrix> {
  carry: Held;
  onTerms: Held;
  onChange: Held;
}

/** `pullBack` turns a cost's gradients with respect to them into that with respect to Ξ, which has no gaps. */
export function stepViews(
  rates: View,
  dt: number,
): StepMatrices<View> & { pullBack: (gradients: StepMatrices<View>) => View } {
  const size = rates.columns;
  const scaled = addView(zeroView(rates.rows, size), dt, rates);
  const [phi, others] = [phiFunctions(rowsIn(scaled, 0, size)), rowsIn(scaled, size, rates.rows)];
  const [carry, first, second] = phi.values;
  return {
    carry,
    onTerms: viewProduct(others, first),
    onChange: viewProduct(others, second),
    pullBack({ carry: ofCarry, onTerms, onChange }): View {
      const gradient = zeroView(rates.rows, size);
      const [ofFirst, ofSecond] = [
        viewProduct(flipped(others), onTerms),
        viewProduct(flipped(others), onChange),
      ];
      addView(rowsIn(gradient, 0, size), dt, phi.pullBack([ofCarry, ofFirst, ofSecond]));
      const ofOthers = rowsIn(gradient, size, rates.rows);
      addViewProduct(ofOthers, onTerms, transposed(first), dt);
      addViewProduct(ofOthers, onChange, transposed(second), dt);
      return gradient;
    },
  };
}

export function stepMatrices(rates: Matrix, dt: number): StepMatrices {
  return withViews(() => {
    const { carry, onTerms, onChange } = stepViews(viewOf(rates), dt);
    return { carry: matrixOf(carry), onTerms: matrixOf(onTerms), onChange: matrixOf(onChange) };
  });
}
