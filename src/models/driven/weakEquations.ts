// The paper's weak form, equation (13), with inputs in the library, from states that are known at each step.
import { columnsOf, stack, type Matrix } from '../../numerics/matrix';
import { remembered } from '../../numerics/memoised';
import {
  addLowerProduct,
  addMatrix,
  addView,
  columnsIn,
  flipped,
  matrixOf,
  pairProducts,
  pairTable,
  rowByRow,
  rowsIn,
  viewOf,
  viewProduct,
  withViews,
  zeroView,
  type View,
} from '../../numerics/tape';
import { mean, norm, range, sum } from '../../numerics/vector';
import { inputTermsOf, productPlaces, termCount, type DrivenLibrary } from './library';
import type { Block } from './readout';
import type { Stretch } from './states';

/** The states scaled to a mean of 0 and a spread of 1, with each one's spread as a share of the first's. */
export const standardised = remembered((stretches: Stretch[]): { stretches: Stretch[]; shares: number[] } => {
  const columns = columnsOf(stack(stretches.map(({ states }) => states)));
  const [count, means] = [columns.length, columns.map(mean)];
  const spreads = columns.map(
    (values, j) => norm(values.map((value) => value - means[j])) / Math.sqrt(values.length) || 1,
  );
  const scaled = (one: Matrix): Matrix => ({
    ...one,
    data: one.data.map((value, k) => (value - means[k % count]) / spreads[k % count]),
  });
  return {
    stretches: stretches.map((stretch) => ({ ...stretch, states: scaled(stretch.states) })),
    shares: spreads.map((spread) => spread / spreads[0]),
  };
});

const productTable = remembered((library: DrivenLibrary) =>
  Int32Array.from(productPlaces(library, library.states + library.products.length + 1).flat()),
);

/** Θ at each row of the states, for a library without units. */
export function termsOf(library: DrivenLibrary, states: View, inputs: Matrix): View {
  const terms = zeroView(states.rows, termCount(library));
  addView(columnsIn(terms, 0, library.states), 1, columnsIn(states, 0, library.states));
  addMatrix(
    columnsIn(terms, library.states + library.products.length, terms.columns),
    inputTermsOf(library, inputs),
  );
  rowByRow([pairProducts(terms, pairTable(productTable(library)))]);
  return terms;
}

/** The columns of Θ that vary with the inputs alone. */
export const varyingIn = ({ inputTerms }: DrivenLibrary, terms: View): View =>
  columnsIn(terms, terms.columns - inputTerms.length + 1, terms.columns);

/** Adds ∫ φ f dt by the trapezoidal rule, or -∫ φ' f dt, for a bump φ at each place where one fits. */
function addTested(tested: View, values: View, isDerivative: boolean): View {
  const support = values.rows - tested.rows;
  const bump = range(support).map((k) => (1 - ((2 * k + 1) / support - 1) ** 2) ** 2);
  for (let k = 0; k <= support; k++) {
    const [before, after] = [k > 0 ? bump[k - 1] : 0, k < support ? bump[k] : 0];
    addView(
      tested,
      (isDerivative ? before - after : (before + after) / 2) / sum(bump),
      rowsIn(values, k, values.rows),
    );
  }
  return tested;
}

/** A stretch's part of the regression. Its terms are Θ, and then the rate of each term of the inputs. */
export function weakProducts(
  { states, inputs }: Stretch,
  library: DrivenLibrary,
  support: number,
  weight: number,
): Omit<Block, 'factors'> {
  return withViews(() => {
    const [all, rows] = [termsOf(library, viewOf(states), inputs), states.rows - support];
    const terms = zeroView(rows, all.columns + library.inputTerms.length - 1);
    addTested(columnsIn(terms, 0, all.columns), all, false);
    addTested(columnsIn(terms, all.columns, terms.columns), varyingIn(library, all), true);
    const targets = addTested(zeroView(rows, library.states), columnsIn(all, 0, library.states), true);
    return {
      own: matrixOf(addLowerProduct(zeroView(terms.columns, terms.columns), terms, terms, weight)),
      crossed: matrixOf(viewProduct(flipped(terms), targets, weight)),
    };
  });
}
