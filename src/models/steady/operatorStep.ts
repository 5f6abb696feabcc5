// One step of operatorFit.ts: its least-squares problem at some A_q, with b eliminated.
import { conjugateGradients } from '../../numerics/conjugateGradients';
import { solveSymmetric } from '../../numerics/linearSystems';
import {
  adjoin,
  column,
  combine,
  identity,
  row,
  rowsOf,
  stack,
  transpose,
  withScaledRows,
  type Matrix,
} from '../../numerics/matrix';
import { columnProducts, multiply, rowGram } from '../../numerics/products';
import {
  addView,
  addViewProduct,
  entriesOf,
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
import { addScaled, dot, range, rootMeanSquare } from '../../numerics/vector';

/** The samples, as the steps need them. */
export interface Equations {
  /** [samples, latent] */
  states: Matrix;
  /** [samples, operators] and [samples, loads]: the f_q, and the terms of b. */
  features: Matrix;
  loadTerms: Matrix;
  /** [samples, latent]: what turns a miss of z into a scaled error. */
  weights: Matrix;
}

/** The k-th of a stack of square matrices. */
const blockOf = (blocks: View, k: number): View =>
  rowsIn(blocks, k * blocks.columns, (k + 1) * blocks.columns);

/** Row i times block i. */
function timesOwnBlocks(vectors: View, blocks: View): View {
  const result = zeroView(vectors.rows, vectors.columns);
  for (let i = 0; i < vectors.rows; i++)
    addViewProduct(rowsIn(result, i, i + 1), rowsIn(vectors, i, i + 1), blockOf(blocks, i));
  return result;
}

/** Entry by entry, in place. */
function weighted(vectors: View, { data: weights }: Matrix): View {
  const entries = entriesOf(vectors);
  for (let k = 0; k < weights.length; k++) entries[k] *= weights[k];
  return vectors;
}

export class Linearised {
  /** [samples, latent]: the e_i. */
  readonly misses: Matrix;
  readonly loads: Matrix;
  /** The A(μ_i)⁻¹, stacked. With the weights they make the W_i. */
  private readonly inverses: Matrix;
  /** [loads, samples]: from the A(μ_i) z_i to the b that fits them best. */
  private readonly loadFit: Matrix;
  /** [samples, operators · latent]: the f_q(μ_i) z_i L_q, side by side. */
  private readonly inFactors: Matrix;

  constructor(
    private readonly equations: Equations,
    private readonly factors: Matrix[],
  ) {
    const { states, features, loadTerms, weights } = equations;
    const operators = factors.map(rowGram);
    const inverses = rowsOf(features).map((own) =>
      solveSymmetric(combine(own, operators), identity(states.columns)),
    );
    const sizes = inverses.map((inverse, i) => {
      const { data } = withScaledRows(inverse, row(weights, i));
      return dot(data, data);
    });
    const weightedTerms = withScaledRows(loadTerms, sizes);
    this.inverses = stack(inverses);
    this.loadFit = solveSymmetric(columnProducts(loadTerms, weightedTerms), transpose(weightedTerms));
    this.inFactors = adjoin(
      factors.map((factor, q) => withScaledRows(multiply(states, factor), column(features, q))),
    );
    const forces = multiply(this.inFactors, stack(factors.map(transpose)));
    this.loads = multiply(this.loadFit, forces);
    const unexplained = combine([1, -1], [forces, multiply(loadTerms, this.loads)]);
    this.misses = withViews(() =>
      matrixOf(weighted(timesOwnBlocks(viewOf(unexplained), viewOf(this.inverses)), weights)),
    );
  }

  /** The Δ_q that add least to `pull` and fit the samples, damped by the present error (Levenberg and Marquardt). */
  step(pull: Matrix[], iterations: number): Matrix[] {
    const { misses } = this;
    const [damping, image] = [rootMeanSquare(misses.data) ** 2, new Float64Array(misses.data.length)];
    return withViews(() => {
      const { effectOf, adjointOf } = this.derivative();
      const normal = (x: Float64Array): Float64Array => {
        withViews(() => image.set(entriesOf(effectOf(adjointOf(viewOf({ ...misses, data: x }))))));
        addScaled(image, damping, x);
        return image;
      };
      const wanted = combine([-1, -1], [misses, matrixOf(effectOf(viewOf(stack(pull))))]);
      const multipliers = conjugateGradients(normal, wanted.data, { iterations, tolerance: 1e-3 });
      const changes = adjointOf(viewOf({ ...misses, data: multipliers }));
      return pull.map((own, q) => combine([1, 1], [matrixOf(blockOf(changes, q)), own]));
    });
  }

  /** What the stacked Δ_q add to the e_i, and the adjoint of that, which overwrites its argument. */
  private derivative(): Record<'effectOf' | 'adjointOf', (values: View) => View> {
    const { loadTerms: terms, weights } = this.equations;
    const [inverses, loadFit, loadTerms, inFactors] = [
      this.inverses,
      this.loadFit,
      terms,
      this.inFactors,
    ].map((a) => viewOf(a));
    const [factors, turned] = [this.factors, this.factors.map(transpose)].map((all) => viewOf(stack(all)));
    const operators = range(this.factors.length);
    return {
      effectOf(changes): View {
        const inStates = zeroView(changes.rows, changes.columns);
        for (const q of operators)
          addViewProduct(blockOf(inStates, q), blockOf(changes, q), blockOf(turned, q));
        const forces = viewProduct(inFactors, inStates);
        addViewProduct(forces, loadTerms, viewProduct(loadFit, forces), -1);
        return weighted(timesOwnBlocks(forces, inverses), weights);
      },
      adjointOf(misses): View {
        const forces = timesOwnBlocks(weighted(misses, weights), inverses);
        addViewProduct(forces, flipped(loadFit), viewProduct(flipped(loadTerms), forces), -1);
        const [all, changes] = [
          viewProduct(flipped(inFactors), forces),
          zeroView(factors.rows, factors.columns),
        ];
        for (const q of operators) {
          const half = addViewProduct(blockOf(changes, q), blockOf(all, q), blockOf(factors, q), 0.5);
          addView(half, 1, transposed(half));
        }
        return changes;
      },
    };
  }
}
