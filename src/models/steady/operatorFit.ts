// Identifies the A_q and b of an `AffineOperator` from samples z_i, by least squares on
//
//   e_i = W_i (A(μ_i) z_i - b(μ_i)),
//
// where W_i holds the last A(μ_i)⁻¹, so that e_i is about the sample's scaled error (Sanathanan and Koerner's iteration).
// Each A_q is held as L_q L_qᵀ, and a step takes it to L_q (I + Δ_q) L_qᵀ. That keeps it positive definite. The samples
// seldom determine every entry, so each step is the smallest in this measure that fits them.
import type { SampleSet } from '../../data/sampleSet';
import { addToDiagonal, solveSymmetric } from '../../numerics/linearSystems';
import {
  adjoin,
  average,
  combine,
  fromRows,
  identity,
  ones,
  outerProduct,
  rowRange,
  rowsOf,
  stack,
  transpose,
  withScaledRows,
  type Matrix,
} from '../../numerics/matrix';
import { columnProducts, rowGram, rowProducts } from '../../numerics/products';
import { leadingSingularPairs } from '../../numerics/svd';
import { symmetricEigenpairs } from '../../numerics/symmetricEigen';
import { allFinite, clamp, dot, maximum, norm, range } from '../../numerics/vector';
import { operatorFeatures, solvedState, type AffineOperator } from './affineOperator';
import { Linearised, type Equations } from './operatorStep';

/** The widest latent space. A step costs about its cube. */
const MAX_LATENT_SIZE = 32;
/** The first steps pull each A_q toward low rank by this much, as a material acts only on its own part of the domain. */
const [PULLING_STEPS, PULL] = [8, 0.1];
/** A step may multiply an A_q by between these in any direction. */
const [LEAST_FACTOR, MOST_FACTOR] = [0.2, 5];
/** The steps end when this many in a row have not lowered the error by a twentieth. */
const PATIENCE = 6;

/**
 * Few samples barely determine the operator, and need long and exact steps. Many determine it in a few rough ones. So the
 * steps, and the iterations of the solver in each, fall as the equations grow.
 */
function effortFor(equations: number): { steps: number; iterations: number } {
  return {
    steps: clamp(Math.round(40_000 / equations), 8, 30),
    iterations: clamp(Math.round(500_000 / equations), 60, 200),
  };
}

/** Toward low rank: each A_q grows where it has more than its share of their sum, and shrinks elsewhere. */
function pullOn(factors: Matrix[], strength: number): Matrix[] {
  const mean = average(factors.map(rowGram));
  return factors.map((factor) =>
    combine([strength], [addToDiagonal(columnProducts(factor, solveSymmetric(mean, factor)), -1)]),
  );
}

function stepped(factors: Matrix[], changes: Matrix[]): Matrix[] {
  const eigens = changes.map(symmetricEigenpairs);
  const length = Math.min(
    1,
    (MOST_FACTOR - 1) / maximum(eigens.flatMap(({ values }) => values.map(Math.abs))),
  );
  return eigens.map(({ values, vectors }, q) => {
    const roots = values.map((value) => Math.sqrt(Math.max(1 + length * value, LEAST_FACTOR)));
    return rowProducts(factors[q], withScaledRows(vectors, roots));
  });
}

/**
 * The leading principal directions of the samples, each weighted as the scaled error weighs it. A direction that is s
 * times as strong as the first is scaled to √s, which is about how an energy sees it.
 */
function equationsOf({ coordinates, scales, samples, ranges }: SampleSet, parameters: number[]): Equations {
  const weights = scales.map(([scale]) => 1 / scale);
  const centre = combine(
    weights.map((weight) => weight ** 2 / dot(weights, weights)),
    coordinates,
  );
  const centred = stack(coordinates.map((one) => combine([1, -1], [one, centre])));
  // Each A_q has about latent² / 2 unknowns, and each sample gives `latent` equations. The constant one is
  // not counted, as many problems have none.
  const most = Math.min(MAX_LATENT_SIZE, Math.floor((2 * samples.rows) / parameters.length));
  const { values, vectors } = leadingSingularPairs(transpose(withScaledRows(centred, weights)), most);
  const levels = values
    .filter((value) => value > 1e-6 * values[0])
    .map((value) => Math.sqrt(value / values[0]));
  return {
    states: rowProducts(
      centred,
      withScaledRows(
        rowRange(vectors, 0, levels.length),
        levels.map((level) => 1 / level),
      ),
    ),
    features: fromRows(rowsOf(samples).map((position) => operatorFeatures(parameters, ranges, position))),
    loadTerms: adjoin([ones(samples.rows), samples]),
    weights: outerProduct(weights, levels),
  };
}

/** For a set of one part. A fold gets the effort of the study's `allSamples`, whose fit it tests. `onStep` is called before each step. */
export async function fitOperator(
  set: SampleSet,
  parameters: number[],
  allSamples: number,
  onStep: () => void | Promise<void>,
): Promise<AffineOperator> {
  const equations = equationsOf(set, parameters);
  const { steps, iterations } = effortFor(allSamples * equations.states.columns);
  // The constant term starts weak, since many problems have none.
  let factors = range(parameters.length + 1).map((q) =>
    combine([q === 0 ? 0.3 : 1], [identity(equations.states.columns)]),
  );
  let problem = new Linearised(equations, factors);
  let best = { factors, loads: problem.loads, error: Infinity };
  for (let step = 0, idle = 0; step < steps && idle < PATIENCE; step++) {
    await onStep();
    const changes = problem.step(pullOn(factors, step < PULLING_STEPS ? PULL : 0), iterations);
    if (!changes.every(({ data }) => allFinite(data))) break;
    problem = new Linearised(equations, (factors = stepped(factors, changes)));
    const error = norm(problem.misses.data);
    idle = error < 0.95 * best.error ? 0 : idle + 1;
    if (error < best.error) best = { factors, loads: problem.loads, error };
  }
  const operator = { parameters, operators: best.factors.map(rowGram), loads: best.loads };
  // The decoder is fitted to the solutions rather than to the z_i, and so makes up for some of their error.
  const weights = set.scales.map(([scale]) => 1 / scale);
  const solutions = withScaledRows(
    stack(rowsOf(set.samples).map((position) => solvedState(operator, set.ranges, position))),
    weights,
  );
  const decoder = solveSymmetric(
    columnProducts(solutions, solutions),
    columnProducts(solutions, withScaledRows(stack(set.coordinates), weights)),
  );
  return { ...operator, decoder };
}
