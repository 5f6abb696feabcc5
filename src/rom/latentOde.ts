import { exponential } from '../numerics/exponential';
import { at, tabulate, zeros, type Matrix } from '../numerics/matrix';
import { rungeKutta4, type RateFunction, type Stepper } from '../numerics/rungeKutta';
import { clamp, norm, type Vector } from '../numerics/vector';
import { termEvaluator, type Library } from './library';

/** The longest RK4 step, times the size of the coefficients (which bounds a linear system's fastest rate). */
const STEP_TIMES_RATE = 0.3;
/** Bounds the work that hopelessly stiff coefficients can cause; they then diverge. */
const MAX_SUBSTEPS = 16;

/** dz/dt = Θ(z) Ξ, with Ξ [terms, latent]. */
export function latentRate(library: Library, coefficients: Matrix): RateFunction {
  const evaluate = termEvaluator(library);
  const terms = new Float64Array(coefficients.rows);
  const { data, columns } = coefficients;
  return (z, rate) => {
    evaluate(z, terms);
    for (let j = 0; j < columns; j++) {
      let total = 0;
      for (let k = 0; k < terms.length; k++) total += terms[k] * data[k * columns + j];
      rate[j] = total;
    }
  };
}

/** Exact for a linear library: (1, z) advances by the exponential of Ξ with a column of zeros before it. */
function exactStepper(coefficients: Matrix): Stepper {
  const size = coefficients.columns;
  const generator = tabulate(size + 1, size + 1, (k, j) => (j === 0 ? 0 : at(coefficients, k, j - 1)));
  const before = new Float64Array(size);
  let known = { interval: NaN, flow: generator.data };
  return (z, interval) => {
    // Even steps differ by round-off, and share one exponential.
    if (!(Math.abs(interval - known.interval) <= 1e-9 * interval))
      known = { interval, flow: exponential(generator, interval).data };
    const { flow } = known;
    for (let k = 0; k < size; k++) before[k] = z[k];
    for (let j = 0; j < size; j++) {
      let total = flow[j + 1];
      for (let k = 0; k < size; k++) total += before[k] * flow[(k + 1) * (size + 1) + j + 1];
      z[j] = total;
    }
  };
}

function rungeKuttaStepper(library: Library, coefficients: Matrix): Stepper {
  const step = rungeKutta4(library.size, latentRate(library, coefficients));
  const longestStep = STEP_TIMES_RATE / norm(coefficients.data.subarray(library.size));
  return (z, interval) => {
    const substeps = clamp(Math.ceil(interval / longestStep) || 1, 1, MAX_SUBSTEPS);
    for (let k = 0; k < substeps; k++) step(z, interval / substeps);
  };
}

/** [times, latent]: the solution from `start` at the first time. A diverging one holds non-finite values. */
export function integrateLatent(
  library: Library,
  coefficients: Matrix,
  start: Vector,
  times: Vector,
): Matrix {
  const { size, degree, trigonometric } = library;
  const advance =
    degree === 1 && !trigonometric ? exactStepper(coefficients) : rungeKuttaStepper(library, coefficients);
  const trajectory = zeros(times.length, size);
  const z = Float64Array.from(start);
  for (let n = 0; n < times.length; n++) {
    if (n > 0) advance(z, times[n] - times[n - 1]);
    for (let j = 0; j < size; j++) trajectory.data[n * size + j] = z[j];
  }
  return trajectory;
}
