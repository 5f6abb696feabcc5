import { addToDiagonal, diagonal, solveSymmetric } from '../../../numerics/linearSystems';
import { fromRows, row, transpose, type Matrix } from '../../../numerics/matrix';
import { multiply, rowProducts } from '../../../numerics/products';
import { distance, range, rootMeanSquare } from '../../../numerics/vector';
import type { SampleSet } from '../../../preprocess/sampleSet';
import { atRate, integrateLatent } from '../../../rom/latentOde';
import { termCount } from '../../../rom/library';
import { ratesOf } from '../../interpolation/phaseTable';
import { encodeAll, type LatentFit, type Hyperparameters } from '../../latentFit';

/** Each unknown costs one integration in every Gauss-Newton step. This admits a linear ODE of 12 variables. */
const MAX_UNKNOWNS = 170;
/** The weak form's solution is a close start, and Gauss-Newton converges quickly from one. */
const GAUSS_NEWTON_STEPS = 3;
/**
 * A penalty on leaving the weak-form values, relative to the diagonal of JᵀJ. It holds the unknowns that one
 * trajectory does not determine.
 */
const ANCHOR = 1e-4;

/** Gauss-Newton on ‖simulate(θ) - target‖², anchored at `first`. A step that does not help ends it. */
function matchTrajectory(
  simulate: (unknowns: Float64Array) => Float64Array,
  first: Float64Array,
  target: Float64Array,
): Float64Array {
  // The step of a forward difference: near the square root of the machine's precision.
  const nudge = 1e-7 * (rootMeanSquare(first) || 1);
  let [unknowns, current] = [first, simulate(first)];
  for (let step = 0; step < GAUSS_NEWTON_STEPS; step++) {
    const [at, here] = [unknowns, current];
    const slopes = fromRows(
      range(at.length).map((k) =>
        simulate(at.with(k, at[k] + nudge)).map((value, i) => (value - here[i]) / nudge),
      ),
    );
    const gram = rowProducts(slopes, slopes);
    const anchor = diagonal(gram).map((energy) => ANCHOR * energy);
    const rightSide = multiply(slopes, transpose(fromRows([target.map((value, i) => value - here[i])])));
    rightSide.data.forEach((value, k) => (rightSide.data[k] = value + anchor[k] * (first[k] - at[k])));
    const change = solveSymmetric(addToDiagonal(gram, anchor), rightSide).data;
    const next = at.map((value, k) => value + change[k]);
    const outcome = simulate(next);
    if (!(distance(outcome, target) < distance(here, target))) break;
    [unknowns, current] = [next, outcome];
  }
  return unknowns;
}

export function canMatchTrajectories({ dynamics, library }: Hyperparameters): boolean {
  return dynamics.kind === 'perSample' && (termCount(library) + 1) * library.size <= MAX_UNKNOWNS;
}

/**
 * Single shooting, which is not in the paper: each sample's coefficients and start are moved until the
 * integrated ODE follows the encoded trajectory. The weak form sees only short stretches, and over many periods
 * its small error in a frequency adds up.
 */
export function fitTrajectories(fit: LatentFit, set: SampleSet): LatentFit {
  const { rows, columns } = fit.coefficients[0];
  const count = rows * columns;
  const [{ library }, rates] = [fit, ratesOf(fit.clock, set)];
  const stepping = { library, times: set.times, isTrapezoidal: fit.tests === 'steps' };
  const coefficientsIn = (unknowns: Float64Array): Matrix => ({
    rows,
    columns,
    data: unknowns.slice(0, count),
  });
  const simulate = (unknowns: Float64Array, rate: number): Float64Array =>
    integrateLatent(
      { ...stepping, coefficients: atRate(library, coefficientsIn(unknowns), rate) },
      unknowns.subarray(count),
    ).data;
  const fitted = encodeAll(fit, set).map((latent, i) =>
    matchTrajectory(
      (unknowns) => simulate(unknowns, rates[i]),
      Float64Array.from([...fit.coefficients[i].data, ...row(latent, 0)]),
      latent.data,
    ),
  );
  return {
    ...fit,
    coefficients: fitted.map(coefficientsIn),
    starts: fromRows(fitted.map((unknowns) => unknowns.subarray(count))),
  };
}
